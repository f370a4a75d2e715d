package daemon

import (
	"context"
	"errors"

	"bridgemibd/bridge"
	"bridgemibd/internal/mstpderr"
)

// reload reads the store again and applies it.
func (d *daemon) reload(ctx context.Context) {
	if !d.writing.lock(ctx) {
		return
	}
	problem := d.readStore()
	d.writing.unlock()
	if problem != nil {
		d.log.Error("cannot reload; serving reads only", "reason", problem)
		return
	}
	d.restoreAll(ctx)
	d.log.Info("reloaded")
}

func (d *daemon) restoreAll(ctx context.Context) {
	for _, b := range d.views.all() {
		d.restore(ctx, b.Name, b.Everything())
	}
}

// restore applies retained settings. One that fails does not stop the others.
func (d *daemon) restore(ctx context.Context, name string, scope bridge.Scope) {
	if d.options.ReadOnly || !d.writing.lock(ctx) {
		return
	}
	defer d.writing.unlock()
	if d.store.bridges[name] == nil {
		return
	}
	b := d.current(name)
	if b == nil {
		return
	}
	defer d.changing(b)()
	steps, err := d.plan(b.Restore(scope))
	if !b.STP.Known() || mstpderr.Kind(err) != nil {
		d.missed.note(b, scope)
	}
	if err != nil {
		d.log.Warn("cannot restore a retained setting", "bridge", name, "error", err)
	}
	for _, step := range steps {
		if err := step.Do(); err != nil {
			if errors.Is(err, mstpderr.ErrSilent) || errors.Is(err, mstpderr.ErrNoProgram) {
				d.missed.note(b, scope)
			}
			d.log.Warn("cannot restore a retained setting", "bridge", name, "setting", step.What, "error", err)
		} else if !step.Reaffirms {
			d.log.Info("restored", "bridge", name, "setting", step.What)
		}
	}
}
