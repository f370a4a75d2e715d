package mstpd

import (
	"context"
	"errors"
	"fmt"
	"time"

	"bridgemibd/bridge"
	"bridgemibd/internal/support/mstpderr"
)

// Plan returns mstpd's share of a change. With an error it still returns the steps for what mstpd can take.
func (m *Monitor) Plan(change bridge.Change) ([]bridge.Step, error) {
	w := m.watcherOf(change.Before)
	if w == nil || !asksAnything(change) {
		return nil, nil
	}
	if !change.Before.STP.Rapid.Known {
		if change.Restored == nil || change.Restored.OnlySTP {
			return nil, nil // only the ageing time can be set now, and the log has told of mstpd's absence
		}
		return nil, errors.New("spanning-tree settings wait for mstpd")
	}
	now, err := w.readFor(change.Before)
	if err != nil {
		return nil, err
	}
	commands, err := planCommands(change, now)
	if change.Restored != nil {
		// A retained value is wanted however late mstpd takes it.
		for i := range commands {
			commands[i].undo = nil
		}
	}
	return (&commit{watcher: w, mstpd: now.mstpd, commands: commands}).steps(), err
}

// Differences is Plan against the last reading, for steps that are only described. It does no I/O.
func (m *Monitor) Differences(change bridge.Change) (steps []bridge.Step) {
	w := m.watcherOf(change.Before)
	if w == nil || !change.Before.STP.Rapid.Known || w.latest.Load() == nil {
		return nil
	}
	commands, _ := planCommands(change, w.latest.Load()) // each restore logs what mstpd cannot take
	for _, command := range commands {
		steps = append(steps, bridge.Step{What: command.what})
	}
	return steps
}

// plannedReading is kept because a failed SET is planned again for each of its varbinds.
type plannedReading struct {
	before *bridge.Bridge
	at     time.Time
	status *status
	err    error
}

// readFor reads afresh: against an old reading, a plan could skip a command or put timers in the wrong order.
func (w *watcher) readFor(before *bridge.Bridge) (*status, error) {
	w.planning.Lock()
	defer w.planning.Unlock()
	if w.planned.before != before || time.Since(w.planned.at) > 2*timeout {
		s, err := w.read(context.Background())
		w.planned = plannedReading{before, time.Now(), s, err}
	}
	return w.planned.status, w.planned.err
}

// commit runs the commands of one change.
type commit struct {
	*watcher
	mstpd    instance
	commands []command
	// silent is set once mstpd has let a command time out.
	silent bool
}

// steps makes whichever step comes last, forwards or backwards, read the result, for a GET that follows at once.
func (c *commit) steps() []bridge.Step {
	steps := make([]bridge.Step, len(c.commands))
	for i, command := range c.commands {
		steps[i] = bridge.Step{
			What: command.what,
			Do: func() error {
				if c.silent || c.ledger.owes(c.ifIndex) {
					return errTooSlow // what is owed would come later, and overwrite this
				}
				defer c.readIf(i == len(c.commands)-1)
				return c.do(i)
			},
			Undo: func() error {
				defer c.readIf(i == 0)
				return c.takeBack(i)
			},
		}
	}
	return steps
}

// do notes a command's undo first, since the agent may be killed while the command waits.
func (c *commit) do(i int) error {
	if err := c.risk(i + 1); err != nil && c.commands[i].undo != nil {
		_ = c.risk(i)
		return fmt.Errorf("cannot note how to take it back: %w", err)
	}
	err := c.run(c.commands[i].do)
	switch {
	case errors.Is(err, mstpderr.ErrSilent):
		// The command waits in mstpd's socket, and will take effect unless its opposite follows.
		_ = c.takeBack(i)
	case err != nil:
		// mstpctl may have failed after mstpd took the command. The next reading tells.
		if c.commands[i].undo != nil {
			c.ledger.owe(c.ifIndex, debtOf(c.commands[i]))
		}
		_ = c.risk(i)
	case i == len(c.commands)-1:
		_ = c.risk(0)
	}
	return err
}

// takeBack goes ahead even if the disk fails, which may be why it is called.
func (c *commit) takeBack(i int) (err error) {
	if command := c.commands[i]; command.undo != nil {
		_ = c.risk(i + 1)
		if err = c.run(command.undo); err != nil {
			c.ledger.owe(c.ifIndex, debtOf(command))
		}
	}
	_ = c.risk(i)
	return err
}

// risk notes that the first count commands are to be taken back if the agent ends. The ledger logs a failure, and retries.
func (c *commit) risk(count int) error {
	return c.ledger.risk(c.ifIndex, c.mstpd, c.commands[:count])
}

func (c *commit) run(words []string) error {
	patience := timeout
	if c.silent {
		patience = pollGap // often enough to queue the command behind the one that it takes back
	}
	ctx, cancel := context.WithTimeout(context.Background(), patience)
	defer cancel()
	_, err := control(c.config.Program).run(ctx, words...)
	c.silent = c.silent || errors.Is(err, mstpderr.ErrSilent)
	return err
}

func (c *commit) readIf(last bool) {
	if last && !c.silent {
		_, _ = c.read(context.Background()) // after a failure the objects are absent, not stale
	}
}
