package daemon

import (
	"context"
	"os"

	"bridgemibd/agentx"
)

// Status is how a running daemon stands with snmpd.
type Status struct {
	PID    int
	AgentX string
	// Registered are the subtrees that snmpd has accepted in the default context.
	Registered []agentx.OID
	// Bridge is served in the default context, unless it is empty.
	Bridge string
}

func (d *daemon) status() *Status {
	status := &Status{PID: os.Getpid(), AgentX: d.options.AgentX.String(), Registered: d.subagent.Registered()}
	if b := d.views.get(""); b != nil {
		status.Bridge = b.Name
	}
	return status
}

// AskStatus asks the daemon that holds a store. With no such daemon, it returns nil and no error.
func AskStatus(ctx context.Context, stateDir string) (*Status, error) {
	connection, err := dialControl(ctx, stateDir)
	if err != nil {
		return nil, nil
	}
	defer context.AfterFunc(ctx, func() { _ = connection.Close() })()
	response, err := ask(connection, Request{Status: true})
	return response.Status, err
}
