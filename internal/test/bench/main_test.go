package bench

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"bridgemibd/internal/test/lab"
	"bridgemibd/internal/test/standard"
)

const floorVariable = "BENCH_FLOOR"

// Only the trunk needs VLAN filtering; all else runs on the host's kernel, whose timings mean more.
func TestMain(m *testing.M) {
	arguments := strings.Join(os.Args, " ")
	if !strings.Contains(arguments, "-test.bench") {
		return
	}
	if !lab.Inside() {
		if err := buildFloor(); err != nil {
			fmt.Fprintln(os.Stderr, "building the floor:", err)
			os.Exit(1)
		}
	}
	if strings.Contains(arguments, "Trunk") {
		lab.Main(m)
	}
	lab.MainWith(m, lab.PlainBridge)
}

func buildFloor() error {
	root, err := standard.ProjectRoot()
	if err != nil {
		return err
	}
	floor := filepath.Join(root, "bin", "floor")
	if err := os.MkdirAll(filepath.Dir(floor), 0o755); err != nil {
		return err
	}
	if output, err := exec.Command("cc", "-O2", "-o", floor, "testdata/floor.c").CombinedOutput(); err != nil {
		return fmt.Errorf("%w: %s", err, output)
	}
	return os.Setenv(floorVariable, floor)
}
