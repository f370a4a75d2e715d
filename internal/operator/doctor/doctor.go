// Package doctor checks the path from a manager through snmpd and the daemon to the bridges. It changes nothing.
package doctor

import (
	"cmp"
	"context"
	"fmt"

	"bridgemibd/agentx"
	"bridgemibd/internal/catalog"
	"bridgemibd/internal/control"
	"bridgemibd/internal/daemon"
	"bridgemibd/internal/feature"
	"bridgemibd/internal/linux/process"
	"bridgemibd/internal/linux/release"
	"bridgemibd/internal/operator/service"
	"bridgemibd/internal/operator/snmpdconf"
)

// examination is what the checks share.
type examination struct {
	options     daemon.Options
	environment service.Environment
	subtrees    []agentx.OID
	processes   []process.Process
	snmpd       *process.Process
	config      *snmpdconf.Config
	manager     manager
	// status is the running daemon's, or nil.
	status *control.Status
	// stuck is set if the daemon listens but does not answer.
	stuck bool
	// unchecked says why nobody's access could be confirmed.
	unchecked string
	findings  []feature.Finding
}

// Examine judges a service that has these options.
func Examine(ctx context.Context, options daemon.Options, environment service.Environment) ([]feature.Finding, error) {
	processes, err := process.Neighbours()
	if err != nil {
		return nil, fmt.Errorf("cannot list the processes: %w", err)
	}
	e := &examination{
		options: options, environment: environment, processes: processes, snmpd: process.Named(processes, "snmpd"),
		subtrees: catalog.Subtrees(catalog.Options{NoRBridge: options.NoRBridge}),
	}
	e.config = snmpdconf.Read(snmpdconf.StartOf(e.snmpd))
	e.checkDaemon(ctx, e.checkSnmpd(ctx))
	e.checkHandlers()

	if e.status != nil {
		options.Bridge = cmp.Or(options.Bridge, e.status.Bridge) // its choice sticks, so may differ from a fresh one
		options.TRILLSocket = e.status.TRILLSocket
	}
	agent, err := daemon.Look(ctx, options)
	if err != nil {
		return nil, err
	}
	defer agent.Close()
	e.checkAccess(ctx, agent.Bridges(), agent.Bridge(""))
	e.checkPasswords()
	e.checkServices()
	if problem := release.Problem(); problem != "" {
		e.report("kernel", feature.Warning, nil, "%s", problem)
	}
	e.checkBridges(ctx, agent)
	e.reportUnchecked()
	for _, doubt := range environment.Doubts {
		e.report("flags", feature.Warning, nil, "%s: %s", environment.Path, doubt)
	}
	e.checkProfile()
	e.checkStateDir()
	e.checkStore(ctx)
	return e.findings, ctx.Err()
}

func (e *examination) report(check string, level feature.Level, remedy []string, format string, args ...any) {
	e.findings = append(e.findings, feature.Finding{Check: check, Level: level, Message: fmt.Sprintf(format, args...), Remedy: append([]string{}, remedy...)})
}
