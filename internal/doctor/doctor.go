// Package doctor checks the path from a manager through snmpd and the daemon to the bridges. It changes nothing.
package doctor

import (
	"context"
	"fmt"

	"bridgemibd/agentx"
	"bridgemibd/internal/catalog"
	"bridgemibd/internal/daemon"
	"bridgemibd/internal/process"
	"bridgemibd/internal/service"
	"bridgemibd/internal/snmpdconf"
)

// Level says how much a finding matters.
type Level string

// With a warning managers are served, but miss something. With a problem they are not, or not truly.
const (
	OK      Level = "ok"
	Warning Level = "warning"
	Problem Level = "problem"
)

// Finding is the result of a check. Its JSON is a promise.
type Finding struct {
	Check   string `json:"check"`
	Level   Level  `json:"level"`
	Message string `json:"message"`
	// Remedy holds lines for root's shell.
	Remedy []string `json:"remedy"`
}

// examination is what the checks share.
type examination struct {
	options     daemon.Options
	environment service.Environment
	subtrees    []agentx.OID
	processes   []process.Process
	snmpd       *process.Process
	config      *snmpdconf.Config
	// status is the running daemon's, or nil.
	status *daemon.Status
	// stuck is set if the daemon listens but does not answer.
	stuck    bool
	findings []Finding
}

// Examine judges a service that has these options.
func Examine(ctx context.Context, options daemon.Options, environment service.Environment) ([]Finding, error) {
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

	if e.status != nil && options.Bridge == "" {
		options.Bridge = e.status.Bridge // its choice sticks, so may differ from a fresh one
	}
	bridges, chosen, err := daemon.Bridges(ctx, options)
	if err != nil {
		return nil, err
	}
	e.checkAccess(bridges, chosen)
	e.checkPasswords()
	e.checkServices()
	e.checkBridges(ctx, bridges, chosen)
	e.checkStore(ctx)
	return e.findings, ctx.Err()
}

func (e *examination) report(check string, level Level, remedy []string, format string, args ...any) {
	e.findings = append(e.findings, Finding{check, level, fmt.Sprintf(format, args...), append([]string{}, remedy...)})
}
