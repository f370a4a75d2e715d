package mstpd

import (
	"context"
	"errors"
	"sync"
)

// owedCommands take back a failed change. A silent mstpd may not have received
// them, so they are repeated, in order, before it is next read or changed.
type owedCommands struct {
	mu       sync.Mutex // guards commands
	commands [][]string
}

func (o *owedCommands) add(command []string) {
	o.mu.Lock()
	defer o.mu.Unlock()
	o.commands = append(o.commands, command)
}

// first returns nil if nothing is owed.
func (o *owedCommands) first() []string {
	o.mu.Lock()
	defer o.mu.Unlock()
	if len(o.commands) == 0 {
		return nil
	}
	return o.commands[0]
}

// settle has one caller at a time. Any answer settles a command: an mstpd that
// has ended, or has let the bridge or port go, has lost the change as well.
func (o *owedCommands) settle(ctx context.Context, program control) error {
	for command := o.first(); command != nil; command = o.first() {
		if _, err := program.run(ctx, command...); errors.Is(err, errSilent) || errors.Is(err, errNoProgram) {
			return err
		}
		o.mu.Lock()
		o.commands = o.commands[1:]
		o.mu.Unlock()
	}
	return nil
}
