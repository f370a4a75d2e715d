package daemon

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"reflect"
	"slices"

	"bridgemibd/bridge"
	"bridgemibd/internal/control"
	"bridgemibd/persist"
)

func (d *daemon) diff(ctx context.Context, request control.DiffRequest) ([]control.Difference, error) {
	if !d.writing.lock(ctx) {
		return nil, ctx.Err()
	}
	defer d.writing.unlock()
	// Not readStore, which would put a file that was edited by hand into effect.
	stored, err := persist.Read(d.store.dir)
	if err != nil {
		return nil, err
	}
	if name := request.Bridge; name != "" && stored[name] == nil && d.views.get(name) == nil {
		return nil, fmt.Errorf("there is no bridge %q, in the kernel or in the store", name)
	}
	var differences []control.Difference
	for _, name := range slices.Sorted(maps.Keys(stored)) {
		if (request.Bridge == "" || request.Bridge == name) && !stored[name].IsZero() {
			differences = append(differences, d.diffBridge(name, stored[name])...)
		}
	}
	return differences, nil
}

func (d *daemon) diffBridge(name string, stored *bridge.Settings) (differences []control.Difference) {
	b := d.current(name)
	if b == nil {
		return []control.Difference{{Bridge: name, Change: "the bridge is absent", Absent: true}}
	}
	b = b.WithSettings(stored)
	steps, err := d.plan(b.Restore(b.Everything()))
	for _, step := range steps {
		if !step.Reaffirms {
			differences = append(differences, control.Difference{Bridge: name, Change: step.What})
		}
	}
	if err != nil {
		differences = append(differences, control.Difference{Bridge: name, Change: err.Error()})
	}
	for _, setting := range d.bypassed(b) {
		differences = append(differences, control.Difference{Bridge: name, Change: setting + ": not enforced on a switch chip", Absent: true})
	}
	if !b.VLANAware && b.Settings.HasVLANs() {
		differences = append(differences, control.Difference{Bridge: name, Change: "VLAN settings wait for vlan_filtering", Absent: true})
	}
	for _, port := range slices.Sorted(maps.Keys(b.Settings.Ports)) {
		if b.PortByName(port) == nil {
			differences = append(differences, control.Difference{Bridge: name, Change: port + ": the port is absent", Absent: true})
		}
	}
	return differences
}

// forget drops a port's settings, a VLAN's, or all.
func (d *daemon) forget(ctx context.Context, request control.ForgetRequest) error {
	changed, err := d.forgetBy(ctx, request.Bridge, func(_ string, settings *bridge.Settings) *bridge.Settings {
		switch {
		case request.Port != "":
			return settings.WithoutPort(request.Port)
		case request.VLAN != 0:
			return settings.WithoutVLAN(request.VLAN)
		}
		return &bridge.Settings{}
	})
	if changed {
		d.log.Info("forgot retained settings", "bridge", request.Bridge, "port", request.Port, "vlan", request.VLAN)
	} else if err == nil && request != (control.ForgetRequest{}) {
		return errors.New(`nothing is retained for that; see "bridgemibd state show"`)
	}
	return err
}

// forgetAbsent drops the settings of each bridge and port that is not there.
func (d *daemon) forgetAbsent(ctx context.Context, request control.ForgetAbsentRequest) error {
	changed, err := d.forgetBy(ctx, request.Bridge, func(name string, settings *bridge.Settings) *bridge.Settings {
		b := d.current(name)
		if b == nil {
			return &bridge.Settings{}
		}
		for _, port := range namedPorts(settings) {
			if b.PortByName(port) == nil {
				settings = settings.WithoutPort(port)
			}
		}
		return settings
	})
	if changed {
		d.log.Info("forgot the retained settings of what is absent", "bridge", request.Bridge)
	}
	return err
}

// forgetBy keeps what less leaves of one bridge's settings, or with "" of each.
func (d *daemon) forgetBy(ctx context.Context, only string, less func(name string, settings *bridge.Settings) *bridge.Settings) (changed bool, err error) {
	if !d.writing.lock(ctx) {
		return false, ctx.Err()
	}
	defer d.writing.unlock()
	if err := d.readStore(); err != nil {
		return false, err
	}
	kept := maps.Clone(d.store.bridges)
	for name, settings := range kept {
		if only == "" || only == name {
			if left := less(name, settings); !reflect.DeepEqual(left, settings) {
				kept[name], changed = left, true
			}
		}
	}
	if changed {
		err = d.retainOnly(kept)
	}
	return changed && err == nil, err
}

// retainOnly leaves the kernel's bridge as it is. What the agent installed to
// enforce a forgotten setting goes with it, since nothing would remove it later.
func (d *daemon) retainOnly(kept persist.Bridges) error {
	var steps []bridge.Step
	for name, settings := range d.store.bridges {
		if kept[name] == settings {
			continue
		}
		if b := d.current(name); b != nil {
			share, err := d.plan(bridge.Change{Before: b, After: b.WithSettings(cmp.Or(kept[name], noSettings))})
			if err != nil {
				return fmt.Errorf("%s: %w", name, err)
			}
			defer d.changing(b)()
			steps = append(steps, share...)
		}
	}
	steps = d.thenSave(steps, kept)
	if done, err := bridge.Apply(steps); err != nil {
		return errors.Join(err, bridge.Revert(steps[:done]))
	}
	return nil
}
