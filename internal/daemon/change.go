package daemon

import (
	"context"
	"errors"
	"fmt"
	"log/slog"

	"bridgemibd/bridge"
)

// What follows is for the holder of the write lock.

// current returns a bridge as the kernel has it at this instant, or nil.
func (d *daemon) current(context string) *bridge.Bridge {
	if b := d.views.get(context); b != nil {
		d.mirror.Sync(b.IfIndex)
	}
	return d.views.get(context)
}

// plan returns everyone's share of a change. With an error, it still returns the steps of the others.
func (d *daemon) plan(change bridge.Change) (steps []bridge.Step, err error) {
	steps = d.mirror.Plan(change)
	for _, f := range d.features {
		if f.plan != nil {
			share, refusal := f.plan(change)
			steps, err = append(steps, share...), errors.Join(err, refusal)
		}
	}
	return steps, err
}

// runEach logs the steps that succeed, and goes on after one that fails.
func (d *daemon) runEach(b *bridge.Bridge, steps []bridge.Step, level slog.Level, done string) (failures error) {
	for _, step := range steps {
		if err := step.Do(); err != nil {
			failures = errors.Join(failures, fmt.Errorf("%s: %w", step.What, err))
		} else {
			d.log.Log(context.Background(), level, done, "bridge", b.Name, "step", step.What)
		}
	}
	return failures
}

// changing brackets the running of steps. Once finish returns, readers see the result.
func (d *daemon) changing(b *bridge.Bridge) (finish func()) {
	release := d.views.hold(b.Name)
	return func() {
		d.mirror.Sync(b.IfIndex)
		release()
	}
}
