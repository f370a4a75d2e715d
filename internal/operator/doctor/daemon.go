package doctor

import (
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"bridgemibd/agentx"
	"bridgemibd/internal/control"
	"bridgemibd/internal/feature"
	"bridgemibd/internal/linux/initsystem"
	"bridgemibd/internal/linux/process"
	"bridgemibd/internal/operator/service"
)

// reconnectPatience lets the daemon find an snmpd that has just been restarted.
const reconnectPatience = 3 * time.Second

func (e *examination) checkDaemon(ctx context.Context, snmpdAnswers bool) {
	ours := slices.IndexFunc(e.processes, e.isOurDaemon)
	err := e.askDaemon(ctx, ours >= 0 && snmpdAnswers)
	var running *process.Process
	if e.status != nil {
		running = &process.Process{PID: e.status.PID}
	} else if ours >= 0 {
		running = &e.processes[ours]
	}
	missing := e.unregistered()
	switch {
	case err != nil:
		e.stuck = true
		e.report("daemon", feature.Problem, []string{restartDaemon()}, "%v", err)
		return
	case running == nil:
		e.report("daemon", feature.Problem, []string{initsystem.Running().Enable("bridgemibd")}, "bridgemibd is not running")
	case e.status != nil && !e.isOurSocket(e.status.AgentX):
		e.report("daemon", feature.Problem, []string{restartDaemon()}, "bridgemibd was started with --agentx %s, not %s", e.status.AgentX, e.options.AgentX)
		return
	case len(missing) == 0:
		e.report("daemon", feature.OK, nil, "bridgemibd is running, and snmpd has accepted its subtrees")
		return
	}
	if snmpdAnswers && e.checkPermissions(running) {
		e.checkHolder(ctx, running, missing)
	}
}

func isDaemon(p process.Process) bool {
	return p.Name == "bridgemibd" && slices.Contains(p.Args, "run")
}

func (e *examination) isOurDaemon(p process.Process) bool {
	dir := service.StateDir
	for at, arg := range p.Args {
		if value, joined := strings.CutPrefix(arg, "--state-dir="); joined {
			dir = value
		} else if arg == "--state-dir" && at+1 < len(p.Args) {
			dir = p.Args[at+1]
		}
	}
	return isDaemon(p) && filepath.Clean(dir) == filepath.Clean(e.options.StateDir)
}

func (e *examination) askDaemon(ctx context.Context, wait bool) error {
	ctx, cancel := context.WithTimeout(ctx, answerPatience)
	defer cancel()
	for deadline := time.Now().Add(reconnectPatience); ; time.Sleep(reconnectPatience / 30) {
		response, err := control.Ask(ctx, e.options.StateDir, control.Request{Status: true})
		if e.status = response.Status; errors.Is(err, control.ErrNoDaemon) {
			err = nil
		} else if err != nil && ctx.Err() != nil {
			return fmt.Errorf("bridgemibd does not answer within %v", answerPatience)
		}
		if err != nil || !wait || len(e.unregistered()) == 0 || time.Now().After(deadline) {
			return err
		}
	}
}

// unregistered returns the subtrees that our daemon is not known to hold.
func (e *examination) unregistered() []agentx.OID {
	return slices.DeleteFunc(slices.Clone(e.subtrees), func(subtree agentx.OID) bool {
		return e.status != nil && slices.ContainsFunc(e.status.Registered, subtree.HasPrefix)
	})
}

// checkHolder finds out why our daemon, if it runs, lacks some subtrees.
func (e *examination) checkHolder(ctx context.Context, running *process.Process, missing []agentx.OID) {
	taken, err := e.probe(ctx, missing)
	if err != nil {
		e.report("snmpd", feature.Problem, []string{restartSnmpd()}, "%v", err)
		return
	}
	if e.status != nil && e.askDaemon(ctx, false) == nil && len(e.unregistered()) == 0 {
		e.report("daemon", feature.OK, nil, "bridgemibd is running, and snmpd has just accepted its subtrees")
		return
	}
	known, others := e.suspects(running)
	switch {
	case len(taken) > 0 && len(known) > 0:
		e.reportRival(taken[0], known)
	case running != nil && e.status == nil && len(taken) == len(missing):
		e.report("daemon", feature.OK, nil, "bridgemibd is running and the subtrees are served; it holds no store, so cannot be asked whether by itself")
	case len(taken) > 0:
		e.reportRival(taken[0], others)
	case running != nil:
		e.report("daemon", feature.Problem, []string{restartDaemon()}, `bridgemibd is running but has not registered %s; see its log (%s)`, missing[0], initsystem.Running().Log())
	}
}

// suspects returns the other subagents: those that are known to serve the bridge MIBs, and the rest. snmpd does not tell who holds a subtree.
func (e *examination) suspects(running *process.Process) (known, others []process.Process) {
	candidates := slices.DeleteFunc(slices.Clone(e.processes), func(p process.Process) bool {
		return running != nil && p.PID == running.PID || p.Name == "lldpd" || p.Name == "snmptrapd"
	})
	if network, socket := e.options.AgentX.Endpoint(); network == "unix" {
		if connected, err := process.ConnectedTo(candidates, socket); err == nil && len(connected) > 0 {
			candidates, others = connected, connected
		}
	}
	return slices.DeleteFunc(slices.Clone(candidates), func(p process.Process) bool { return !isDaemon(p) && p.Name != "snmp-bridge-mib" }), others
}

func (e *examination) reportRival(subtree agentx.OID, suspects []process.Process) {
	var names, remedy []string
	for _, p := range suspects {
		names = append(names, fmt.Sprintf("%s (process %d)", p.Name, p.PID))
	}
	if len(suspects) == 1 {
		remedy = []string{fmt.Sprint("kill ", suspects[0].PID), restartDaemon()}
	}
	who := ""
	if names != nil {
		who = ", probably " + strings.Join(names, " or ")
	}
	e.report("subtree", feature.Problem, remedy, "another subagent serves %s%s; stop it, and disable whatever starts it", subtree, who)
}
