package daemon

import (
	"context"
	"errors"

	"bridgemibd/bridge"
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
	if d.store.bridges[name] == nil || d.current(name) == nil {
		return
	}
	kept, _ := d.devices.dropOrphans()
	b := d.views.get(name)
	if b == nil || kept[name] == nil {
		return
	} else if kept[name] != b.Settings {
		b = b.WithSettings(kept[name])
	}
	d.warnOfBypassed(b)
	defer d.changing(b)()
	steps, refusal := d.plan(b.Restore(scope))
	if refusal != nil {
		d.log.Warn("cannot restore a retained setting", "bridge", name, "error", refusal)
	}
	var failure error
	for _, step := range steps {
		if err := step.Do(); err != nil {
			failure = errors.Join(failure, err)
			d.log.Warn("cannot restore a retained setting", "bridge", name, "setting", step.What, "error", err)
		} else if !step.Reaffirms {
			d.log.Info("restored", "bridge", name, "setting", step.What)
		}
	}
	for _, f := range d.features {
		if f.Restored != nil {
			f.Restored(b, scope, refusal, failure)
		}
	}
}
