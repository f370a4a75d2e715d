package lab

import "path/filepath"

// Agent is the bridgemibd under test. The test fails if it ends by itself, unless Wait expects that.
type Agent struct {
	*Process
	// StateDir is its --state-dir, which does not exist at first.
	StateDir string

	snmpd *Snmpd
	flags []string
}

func newAgent(ns *Namespace, snmpd *Snmpd) *Agent {
	a := &Agent{Process: newProcess(ns, "bridgemibd"), StateDir: filepath.Join(ns.Dir, "state"), snmpd: snmpd}
	ns.t.Cleanup(func() {
		if err := a.died(); err != nil {
			ns.t.Errorf("%v", err)
		}
	})
	return a
}

// Start starts `bridgemibd run` with the lab's --agentx and --state-dir, then these flags.
// It does not wait; Client.AwaitServed does.
func (a *Agent) Start(flags ...string) {
	a.ns.t.Helper()
	a.flags = flags
	a.start(Binary(), append([]string{"run", "--agentx", a.snmpd.AgentX, "--state-dir", a.StateDir}, flags...)...)
}

// Restart stops the agent, if it runs, and starts it with the same flags. It does not wait either.
func (a *Agent) Restart() {
	a.ns.t.Helper()
	if a.Running() {
		if status := a.Stop(); status != 0 {
			a.ns.t.Errorf("bridgemibd exited with status %d on SIGTERM", status)
		}
	}
	a.Start(a.flags...)
}

// Exec runs bridgemibd with exactly these arguments, and Env, to its end.
func (a *Agent) Exec(args ...string) Result {
	a.ns.t.Helper()
	cmd := a.ns.Command(Binary(), args...)
	cmd.Env = append(cmd.Env, a.Env...)
	result, err := a.ns.TryExec(cmd)
	must(a.ns.t, err)
	return result
}
