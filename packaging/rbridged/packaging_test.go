// Package rbridged holds the quick checks of the engine's package. The slow ones are in the script inspect.
package rbridged

import (
	"os"
	"os/exec"
	"regexp"
	"strings"
	"testing"
)

func read(t *testing.T, path string) string {
	t.Helper()
	text, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

func TestUnitIsSandboxed(t *testing.T) {
	read(t, "rbridged.service") // or go test would reuse its result after a change
	if report, err := exec.Command("systemd-analyze", "security", "--offline=true", "--threshold=25", "./rbridged.service").CombinedOutput(); err != nil {
		t.Errorf("%v\n%s", err, report)
	}
}

func TestTheManPageHasEveryCommandAndFlag(t *testing.T) {
	page := strings.ReplaceAll(read(t, "rbridged.8"), `\-`, "-")
	source := read(t, "../../cmd/rbridged/main.go") + read(t, "../../cmd/rbridged/commands.go")
	names := regexp.MustCompile(`Use: +"(\w+)|String(?:Var)?\((?:&[\w.]+, )?"([\w-]+)"`).FindAllStringSubmatch(source, -1)
	for _, name := range names {
		if !strings.Contains(page, "\n.B "+name[1]+"\n") && !strings.Contains(page, "\n.BI --"+name[2]+" ") {
			t.Errorf("it lacks %s%s", name[1], name[2])
		}
	}
	if len(names) < 9 {
		t.Errorf("only %v were found in the source", names)
	}
}
