package release

import (
	"bytes"
	"io/fs"
	"os"
)

// Lacks reports whether the running kernel is known to be without a module. It loads nothing.
func Lacks(module string) bool { return lacks(os.DirFS("/"), Running(), module) }

// Loaded reports whether a module is in the running kernel now.
func Loaded(module string) bool { return loaded(os.DirFS("/"), module) }

func loaded(root fs.FS, module string) bool {
	_, err := fs.Stat(root, "sys/module/"+module)
	return err == nil
}

// lacks cannot tell without the lists that modprobe reads.
func lacks(root fs.FS, release, module string) bool {
	if loaded(root, module) {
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
