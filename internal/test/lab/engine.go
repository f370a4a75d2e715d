package lab

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"

	"bridgemibd/internal/test/standard"
)

const engineVariable = "LAB_ENGINE"

// BuildEngine builds rbridged for NewEngine. Call it before Main or Enter.
func BuildEngine() {
	if Inside() {
		return
	}
	root, err := standard.ProjectRoot()
	exitOn(err)
	built, race, cgo := filepath.Join(root, "bin", "lab", "rbridged"), "-race=false", "CGO_ENABLED=0"
	if os.Getenv(raceVariable) != "" {
		built, race, cgo = built+"-race", "-race", "CGO_ENABLED=1"
	}
	exitOn(os.MkdirAll(filepath.Dir(built), 0o755))
	build := exec.Command("flock", built+".lock", "go", "build", "-trimpath", race, "-o", built, "./cmd/rbridged")
	build.Dir, build.Env = root, append(os.Environ(), cgo)
	if output, err := build.CombinedOutput(); err != nil {
		exitOn(fmt.Errorf("building the engine: %w\n%s", err, output))
	}
	exitOn(os.Setenv(engineVariable, built))
}

// Engine is the rbridged under test. The test fails if it ends by itself, unless Wait expects that.
type Engine struct {
	*Process
	// Socket is its --trill-socket. Give the agent the same.
	Socket string
}

// NewEngine returns an engine that does not run yet.
func (l *Lab) NewEngine() *Engine {
	e := &Engine{Process: newProcess(l.Namespace, "rbridged"), Socket: filepath.Join(l.Dir, "trill.sock")}
	l.t.Cleanup(func() {
		if err := e.died(); err != nil {
			l.t.Errorf("%v", err)
		}
	})
	return e
}

// Start starts `rbridged run` with its socket, then these flags. It does not wait.
func (e *Engine) Start(flags ...string) {
	e.ns.t.Helper()
	e.start(os.Getenv(engineVariable), append([]string{"run", "--run-dir", e.runDir(), "--trill-socket", e.Socket}, flags...)...)
}

// Exec runs another of its commands to its end.
func (e *Engine) Exec(args ...string) Result {
	e.ns.t.Helper()
	return e.ns.Exec(os.Getenv(engineVariable), append(args, "--run-dir", e.runDir())...)
}

func (e *Engine) runDir() string { return filepath.Join(e.ns.Dir, "rbridged") }
