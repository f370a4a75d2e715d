package lab

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"

	"golang.org/x/sys/unix"
)

// buildAgent writes the agent to path. It builds in bin/lab, where go skips the link if nothing has
// changed, and copies from there, so that a later build cannot replace the binary under running tests.
func buildAgent(root, path string) error {
	dir := filepath.Join(root, "bin", "lab")
	if err := os.MkdirAll(dir, 0o755); err != nil {
		return err
	}
	lock, err := os.Open(dir)
	if err != nil {
		return err
	}
	defer lock.Close()
	if err := unix.Flock(int(lock.Fd()), unix.LOCK_EX); err != nil {
		return fmt.Errorf("locking %s: %w", dir, err)
	}

	built, race, cgo := filepath.Join(dir, "bridgemibd"), "-race=false", "CGO_ENABLED=0"
	if os.Getenv(raceVariable) != "" {
		built, race, cgo = built+"-race", "-race", "CGO_ENABLED=1"
	}
	build := exec.Command("go", "build", "-trimpath", race, "-o", built, "./cmd/bridgemibd")
	build.Dir, build.Env = root, append(os.Environ(), cgo)
	if output, err := build.CombinedOutput(); err != nil {
		return fmt.Errorf("building the agent:\n%s", append(output, err.Error()...))
	}
	program, err := os.ReadFile(built)
	if err != nil {
		return err
	}
	return os.WriteFile(path, program, 0o755)
}
