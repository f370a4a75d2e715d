package lab

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"time"
)

// Process is a daemon that can be started again and again. It is killed when the test ends.
type Process struct {
	// Env holds NAME=VALUE additions to the environment, for the next start.
	Env []string

	ns      *Namespace
	name    string
	logFile string // of all its runs
	logFrom int    // where the latest run's log begins
	cmd     *exec.Cmd
	ended   chan struct{}
	awaited bool // the test knows that the latest run has ended
}

// Spawn starts any other daemon in the namespace.
func (ns *Namespace) Spawn(program string, args ...string) *Process {
	ns.t.Helper()
	p := newProcess(ns, filepath.Base(program))
	p.start(program, args...)
	return p
}

func newProcess(ns *Namespace, name string) *Process {
	p := &Process{ns: ns, name: name, logFile: filepath.Join(scratch(ns.t), name+".log")}
	ns.t.Cleanup(func() {
		if p.cmd == nil {
			return
		}
		p.Kill()
		log := p.wholeLog()
		if strings.Contains(log, "WARNING: DATA RACE") || strings.Contains(log, "\ngoroutine ") {
			ns.t.Errorf("%s crashed or raced", name)
		}
		if ns.t.Failed() {
			const limit = 16 << 10
			ns.t.Logf("log of %s:\n%s", name, log[max(0, len(log)-limit):])
		}
	})
	return p
}

func (p *Process) start(program string, args ...string) {
	t := p.ns.t
	t.Helper()
	if p.Running() {
		t.Fatalf("%s is already running", p.name)
	}
	log, err := os.OpenFile(p.logFile, os.O_CREATE|os.O_WRONLY|os.O_APPEND, 0o600)
	must(t, err)
	defer log.Close()
	p.logFrom = len(p.wholeLog())

	cmd, ended := p.ns.Command(program, args...), make(chan struct{})
	cmd.Env = append(cmd.Env, p.Env...)
	cmd.Stdout, cmd.Stderr = log, log
	p.ns.Do(cmd.Start)
	p.cmd, p.ended, p.awaited = cmd, ended, false
	go func() {
		_ = cmd.Wait() // Wait reads the status from ProcessState
		close(ended)
	}()
}

// PID returns the process ID of the latest run.
func (p *Process) PID() int { return p.cmd.Process.Pid }

// Running reports whether the process has started and not ended.
func (p *Process) Running() bool {
	select {
	case <-p.ended:
		return false
	default:
		return p.cmd != nil
	}
}

// Signal sends a signal, such as SIGHUP.
func (p *Process) Signal(signal syscall.Signal) {
	p.ns.t.Helper()
	if err := p.cmd.Process.Signal(signal); err != nil {
		p.ns.t.Fatalf("sending %s the signal %q: %v", p.name, signal, err)
	}
}

// Wait waits for the process to end and returns its exit status, or -1 if a signal ended it.
func (p *Process) Wait() int {
	p.ns.t.Helper()
	select {
	case <-p.ended:
	case <-time.After(Patience):
		p.ns.t.Fatalf("%s did not end", p.name)
	}
	p.awaited = true
	return p.cmd.ProcessState.ExitCode()
}

// Stop sends SIGTERM and returns the exit status.
func (p *Process) Stop() int {
	p.ns.t.Helper()
	p.Signal(syscall.SIGTERM)
	return p.Wait()
}

// Kill is kill -9, and waits for the end.
func (p *Process) Kill() {
	p.ns.t.Helper()
	_ = p.cmd.Process.Kill() // fails only if it has ended already
	p.Wait()
}

// Freeze stops the process until Thaw, and returns once all its threads stand still.
func (p *Process) Freeze() {
	p.ns.t.Helper()
	p.Signal(syscall.SIGSTOP)
	Eventually(p.ns.t, func() error {
		threads, err := filepath.Glob(fmt.Sprintf("/proc/%d/task/*/stat", p.PID()))
		for _, thread := range threads {
			if stat, _ := os.ReadFile(thread); !strings.Contains(string(stat), ") T ") {
				return fmt.Errorf("%s has not stopped: %s", p.name, stat)
			}
		}
		return err
	})
}

// Thaw lets a frozen process go on.
func (p *Process) Thaw() {
	p.ns.t.Helper()
	p.Signal(syscall.SIGCONT)
}

// Log returns what the latest run has written to standard output and error.
func (p *Process) Log() string { return p.wholeLog()[p.logFrom:] }

func (p *Process) wholeLog() string {
	log, _ := os.ReadFile(p.logFile) // absent before the first start
	return string(log)
}

// AwaitLog waits for a line of the latest run's log that holds all the parts, and returns it.
func (p *Process) AwaitLog(parts ...string) (found string) {
	p.ns.t.Helper()
	Eventually(p.ns.t, func() error {
		running := p.Running()
	lines:
		for line := range strings.Lines(p.Log()) {
			for _, part := range parts {
				if !strings.Contains(line, part) {
					continue lines
				}
			}
			found = strings.TrimSpace(line)
			return nil
		}
		err := fmt.Errorf("%s logged no line with %q", p.name, parts)
		if !running {
			return hopeless(err)
		}
		return err
	})
	return found
}

// AwaitLogged waits until the latest run's log holds a text so many times.
func (p *Process) AwaitLogged(times int, text string) {
	p.ns.t.Helper()
	Eventually(p.ns.t, func() error {
		if got := strings.Count(p.Log(), text); got < times {
			return fmt.Errorf("%s logged %q %d times, want %d", p.name, text, got, times)
		}
		return nil
	})
}

// died reports an end that the test did not ask or wait for.
func (p *Process) died() error {
	if p.cmd != nil && !p.Running() && !p.awaited {
		return fmt.Errorf("%s ended by itself: %s", p.name, p.cmd.ProcessState)
	}
	return nil
}
