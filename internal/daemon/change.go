package daemon

import (
	"errors"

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
		if f.Plan != nil {
			share, refusal := f.Plan(change)
			steps, err = append(steps, share...), errors.Join(err, refusal)
		}
	}
	return steps, err
}

// changing brackets the running of steps. Once finish returns, readers see the result.
func (d *daemon) changing(b *bridge.Bridge) (finish func()) {
	release := d.views.hold(b.Name)
	return func() {
		d.mirror.Sync(b.IfIndex)
		release()
	}
}
