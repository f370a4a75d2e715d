package daemon

import (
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

func forgetting(r control.ForgetRequest, settings *bridge.Settings) *bridge.Settings {
	switch {
	case r.Port != "":
		return settings.WithoutPort(r.Port)
	case r.VLAN != 0:
		return settings.WithoutVLAN(r.VLAN)
	}
	return &bridge.Settings{}
}

// forget leaves the kernel's bridge as it is. What the agent installed to
// enforce a forgotten setting goes with it, since nothing would remove it later.
func (d *daemon) forget(ctx context.Context, request control.ForgetRequest) error {
	if !d.writing.lock(ctx) {
		return ctx.Err()
	}
	defer d.writing.unlock()
	if err := d.readStore(); err != nil {
		return err
	}
	kept := persist.Bridges{}
	var steps []bridge.Step
	for name, settings := range d.store.bridges {
		kept[name] = settings
		if request.Bridge != "" && request.Bridge != name {
			continue
		}
		if less := forgetting(request, settings); !reflect.DeepEqual(less, settings) {
			kept[name] = less
			if b := d.current(name); b != nil {
				share, err := d.plan(bridge.Change{Before: b, After: b.WithSettings(less)})
				if err != nil {
					return fmt.Errorf("%s: %w", name, err)
				}
				defer d.changing(b)()
				steps = append(steps, share...)
			}
		}
	}
	if maps.Equal(kept, d.store.bridges) {
		if request == (control.ForgetRequest{}) {
			return nil
		}
		return errors.New(`nothing is retained for that; see "bridgemibd state show"`)
	}
	steps = d.thenSave(steps, kept)
	if done, err := bridge.Apply(steps); err != nil {
		return errors.Join(err, bridge.Revert(steps[:done]))
	}
	d.log.Info("forgot retained settings", "bridge", request.Bridge, "port", request.Port, "vlan", request.VLAN)
	return nil
}
