package daemon

import (
	"cmp"
	"context"
	"maps"
	"slices"
	"time"

	"bridgemibd/bridge"
	"bridgemibd/internal/feature"
	"bridgemibd/internal/linux/bootfile"
	"bridgemibd/internal/support/nudge"
	"bridgemibd/persist"
)

// departureCheck is how often a device that has left its bridge is looked for, since its deletion changes no bridge.
const departureCheck = 5 * time.Second

// deviceOwners ties the settings of an ephemeral name to one device. But for observe, it is for the holder of the write lock.
type deviceOwners struct {
	*daemon
	wake  chan struct{}
	notes *bootfile.Notes[map[string]int32]
	// owners holds an ifIndex by "BRIDGE" or "BRIDGE/PORT". It is nil until the notes are read.
	owners map[string]int32
}

func newDeviceOwners(d *daemon) *deviceOwners {
	return &deviceOwners{daemon: d, wake: make(chan struct{}, 1), notes: bootfile.NewNotes[map[string]int32](d.options.StateDir, "ephemeral.json")}
}

func (o *deviceOwners) idle() bool { return len(o.options.Ephemeral) == 0 || o.options.ReadOnly }

func (o *deviceOwners) hooks() feature.Hooks {
	switch {
	case o.options.ReadOnly:
		return feature.Hooks{}
	case o.idle():
		// Settings now go by name, so an earlier run's notes would mislead a later one.
		return feature.Hooks{Run: func(context.Context) {
			o.notes.Load()
			_ = o.notes.Save(nil) // a disk that cannot be written takes no settings either
		}}
	}
	return feature.Hooks{Observe: o.observe, Run: o.run}
}

func (o *deviceOwners) observe(before, after *bridge.Bridge) {
	if before == nil || before.Settings == noSettings {
		return
	}
	if after == nil || slices.ContainsFunc(before.Ports, func(p *bridge.Port) bool {
		now := after.PortByIfIndex(p.IfIndex)
		return now == nil || now.Name != p.Name
	}) {
		nudge.Send(o.wake)
	}
}

func (o *deviceOwners) run(ctx context.Context) {
	for o.writing.lock(ctx) {
		_, strays := o.dropOrphans()
		o.writing.unlock()
		var again <-chan time.Time
		if strays {
			again = time.After(departureCheck)
		}
		select {
		case <-ctx.Done():
			return
		case <-o.wake:
		case <-again:
		}
		// A device leaves its bridge a moment before it is deleted, and a host may end many machines at once.
		select {
		case <-ctx.Done():
			return
		case <-time.After(departureCheck / 20):
		}
	}
}

// dropOrphans forgets the settings whose device has gone, and notes the owner of any others. It returns the settings
// that are left, even if the store cannot be written, and whether any wait for a device that is outside its bridge.
func (o *deviceOwners) dropOrphans() (kept persist.Bridges, strays bool) {
	if o.idle() || o.store.problem != nil {
		return o.store.bridges, false
	}
	if o.owners == nil {
		o.loadOwners()
	}
	owners := map[string]int32{}
	// belongs judges a name that the device with this ifIndex has now, or with 0 none.
	belongs := func(key string, ifIndex int32, b *bridge.Bridge) bool {
		owner := cmp.Or(o.owners[key], ifIndex)
		outside := ifIndex == 0 && b != nil && b.PortByIfIndex(owner) == nil && o.mirror.HasDevice(owner)
		if owner != 0 && owner == ifIndex || outside {
			owners[key], strays = owner, strays || outside
		}
		return owners[key] != 0
	}
	kept = persist.Bridges{}
	for name, settings := range o.store.bridges {
		b, ifIndex := o.views.get(name), int32(0)
		if b != nil {
			ifIndex = b.IfIndex
		}
		if settings.IsZero() || o.options.Ephemeral.Match(name) && !belongs(name, ifIndex, nil) {
			continue
		}
		for _, portName := range namedPorts(settings) {
			if o.options.Ephemeral.Match(portName) && !belongs(name+"/"+portName, ifIndexOfPort(b, portName), b) {
				settings = settings.WithoutPort(portName)
			}
		}
		kept[name] = settings
	}
	if err := o.dropUnless(kept); err != nil {
		o.log.Warn("cannot forget the settings of devices that have gone (retrying)", "error", err)
		return kept, true
	}
	if o.owners = owners; o.notes.Save(owners) != nil {
		o.log.Warn("cannot note which devices own their settings; after a restart, each goes by its name", "dir", o.options.StateDir)
	}
	return kept, strays
}

// claim notes the owners of settings before they are retained, so that no crash leaves one to the name's next device.
func (o *deviceOwners) claim(bridges persist.Bridges) {
	if o.owners == nil {
		return
	}
	note := func(name, key string, ifIndex int32) {
		if ifIndex != 0 && o.owners[key] == 0 && o.options.Ephemeral.Match(name) {
			o.owners[key] = ifIndex
		}
	}
	for name, settings := range bridges {
		if b := o.views.get(name); b != nil && !settings.IsZero() {
			note(name, name, b.IfIndex)
			for _, port := range namedPorts(settings) {
				note(port, name+"/"+port, ifIndexOfPort(b, port))
			}
		}
	}
	_ = o.notes.Save(o.owners) // dropOrphans tries again, and warns
}

// loadOwners gives what another boot has noted an owner that cannot exist.
func (o *deviceOwners) loadOwners() {
	noted, current := o.notes.LoadAny()
	o.owners = map[string]int32{}
	for key, ifIndex := range noted {
		if o.owners[key] = ifIndex; !current {
			o.owners[key] = -1
		}
	}
}

func (o *deviceOwners) dropUnless(kept persist.Bridges) error {
	for name, settings := range o.store.bridges {
		if kept[name] != settings && !settings.IsZero() {
			o.log.Info("forgetting the settings of ephemeral devices that have gone", "bridge", name)
			return o.retainOnly(kept)
		}
	}
	return nil
}

func ifIndexOfPort(b *bridge.Bridge, name string) int32 {
	if b != nil {
		if port := b.PortByName(name); port != nil {
			return port.IfIndex
		}
	}
	return 0
}

// namedPorts lists each port that the settings mention.
func namedPorts(settings *bridge.Settings) []string {
	names := slices.Collect(maps.Keys(settings.Ports))
	for _, entry := range settings.Static {
		if names = append(append(names, entry.Ports...), entry.Forbidden...); entry.ReceivePort != "" {
			names = append(names, entry.ReceivePort)
		}
	}
	for _, lists := range settings.Filter {
		names = slices.Concat(names, lists.All.Ports, lists.All.Forbidden, lists.Unregistered.Ports, lists.Unregistered.Forbidden)
	}
	slices.Sort(names)
	return slices.Compact(names)
}
