package mstpd

import (
	"context"
	"errors"
	"time"

	"bridgemibd/bridge"
	"bridgemibd/internal/mstpderr"
)

// Plan returns mstpd's share of a change. With an error it still returns the steps for what mstpd can take.
func (m *Monitor) Plan(change bridge.Change) ([]bridge.Step, error) {
	m.mu.Lock()
	w := m.watchers[identify(change.Before)]
	m.mu.Unlock()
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
	return (&commit{watcher: w}).steps(commands), err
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
	// silent is set once mstpd has let a command time out.
	silent bool
}

// steps makes whichever step comes last, forwards or backwards, read the result, for a GET that follows at once.
func (c *commit) steps(commands []command) []bridge.Step {
	steps := make([]bridge.Step, len(commands))
	for i, command := range commands {
		steps[i] = bridge.Step{
			What: command.what,
			Do: func() error {
				if c.owed.first() != nil {
					return errTooSlow // what is owed would come later, and overwrite this
				}
				defer c.readIf(i == len(commands)-1)
				err := c.run(command.do)
				if errors.Is(err, mstpderr.ErrSilent) {
					// The command waits in mstpd's socket, and will take effect unless its opposite follows.
					_ = c.takeBack(command)
				}
				return err
			},
			Undo: func() error {
				defer c.readIf(i == 0)
				return c.takeBack(command)
			},
		}
	}
	return steps
}

func (c *commit) takeBack(command command) error {
	if command.undo == nil {
		return nil
	}
	err := c.run(command.undo)
	if errors.Is(err, mstpderr.ErrSilent) {
		c.owed.add(command.undo)
	}
	return err
}

func (c *commit) run(words []string) error {
	patience := timeout
	if c.silent {
		patience = pollGap // often enough to queue the command, which then outlives the agent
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
