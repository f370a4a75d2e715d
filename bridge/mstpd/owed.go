package mstpd

import (
	"context"
	"errors"
	"sync"

	"bridgemibd/internal/mstpderr"
)

// maxRefusals tells a command that mstpd cannot take, as for a port that has gone, from a mishap of mstpctl's.
const maxRefusals = 3

// owedCommands take back a failed change. A silent mstpd may not have received
// them, so they are repeated, in order, before it is next read or changed.
type owedCommands struct {
	mu       sync.Mutex // guards commands
	commands [][]string
	// refusals counts those of the first command. It belongs to settle.
	refusals int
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

// settle has one caller at a time.
func (o *owedCommands) settle(ctx context.Context, program control, giveUp func(error)) error {
	for command := o.first(); command != nil; command = o.first() {
		switch _, err := program.run(ctx, command...); {
		case err == nil, errors.Is(err, mstpderr.ErrStopped), errors.Is(err, mstpderr.ErrUnmanaged): // then the change is gone too
		case !errors.Is(err, mstpderr.ErrRefused):
			return err
		default:
			if o.refusals++; o.refusals < maxRefusals {
				return err
			}
			giveUp(err)
		}
		o.mu.Lock()
		o.commands, o.refusals = o.commands[1:], 0
		o.mu.Unlock()
	}
	return nil
}
