package release

import (
	"bytes"
	"io/fs"
	"os"
)

// Lacks reports whether the running kernel is known to be without a module. It loads nothing.
func Lacks(module string) bool { return lacks(os.DirFS("/"), running(), module) }

// lacks cannot tell without the lists that modprobe reads.
func lacks(root fs.FS, release, module string) bool {
	if _, err := fs.Stat(root, "sys/module/"+module); err == nil {
		return false
	}
	for _, name := range []string{"modules.builtin", "modules.dep"} {
		list, err := fs.ReadFile(root, "lib/modules/"+release+"/"+name)
		if err != nil || bytes.Contains(list, []byte("/"+module+".ko")) {
			return false
		}
	}
	return true
}
