package bridge

import (
	"errors"
	"fmt"
	"maps"
	"slices"
)

type staticEdits struct {
	asked   map[StaticKey]StaticEntry
	entries []EntryChange
}

// EditStatic changes a static entry, starting from the given one if the draft has not touched it yet.
func (d *Draft) EditStatic(entry StaticEntry, edit func(*StaticEntry)) {
	if earlier, touched := d.static.asked[entry.StaticKey]; touched {
		entry = earlier
	}
	edit(&entry)
	d.static.asked = with(d.static.asked, entry.StaticKey, entry)
}

// CheckStatic refuses a settled draft whose static entry the kernel cannot hold.
func (d *Draft) CheckStatic(key StaticKey) error {
	entry := d.static.asked[key]
	if entry.Lifetime == Removed {
		return nil
	}
	if old, found := d.before.FDB.Get(key.VID, key.Address); found && old.Kind == Own {
		return fmt.Errorf("%v is an address of the switch itself", key.Address)
	}
	if len(entry.Ports) != 1 {
		return errors.New("a static entry must name exactly one port")
	}
	port := d.after.PortByName(entry.Ports[0])
	if key.VID != 0 && !port.Member.Has(key.VID) {
		return fmt.Errorf("%s is not in VLAN %d", port.Name, key.VID)
	}
	if learns := port.STP.State == Learning || port.STP.State == Forwarding; entry.Lifetime == UntilTimeout && !(learns && port.Enabled) {
		return fmt.Errorf("%s is not forwarding, so it cannot hold an entry that ages", port.Name)
	}
	return nil
}

func (d *Draft) settleStatic() {
	for vid := range d.vlans.destroyed.All() {
		d.removeStaticOfVLAN(vid)
	}
	for _, key := range slices.SortedFunc(maps.Keys(d.static.asked), StaticKey.compare) {
		entry := d.static.asked[key]
		if entry.Lifetime == Permanent {
			d.settings.Static = d.settings.Static.with(entry)
		} else {
			d.settings.Static = d.settings.Static.without(func(e StaticEntry) bool { return e.StaticKey == key })
		}
		d.install(entry)
	}
	// The kernel takes an entry only once its port is in the VLAN, which may be now.
	for _, entry := range d.settings.Static {
		if _, touched := d.static.asked[entry.StaticKey]; !touched && entry.VID != 0 {
			if port := d.before.PortByName(entry.Ports[0]); port != nil && !port.Member.Has(entry.VID) {
				d.install(entry)
			}
		}
	}
}

// removeStaticOfVLAN is needed because static entries outlive their port's membership.
func (d *Draft) removeStaticOfVLAN(vid VID) {
	d.before.FDB.configured.byVLAN.Ascend(vlanFirst(vid, MAC{}), func(key uint64, to Destination) bool {
		entry := fromVLANFirst(key, to)
		if _, touched := d.static.asked[StaticKey{entry.VID, entry.Address}]; entry.VID == vid && !touched {
			d.static.entries = append(d.static.entries, EntryChange{Before: &entry})
		}
		return entry.VID == vid
	})
}

func (d *Draft) restoreStatic(scope Scope) {
	for _, entry := range d.settings.Static {
		if scope.Ports[entry.Ports[0]] && d.after.uses(entry.VID) {
			d.install(entry)
		}
	}
}

// install asks for the kernel entry that a static entry stands for, if the kernel can hold it now.
func (d *Draft) install(static StaticEntry) {
	var change EntryChange
	if old, found := d.before.FDB.Get(static.VID, static.Address); found {
		change.Before = &old
	}
	if static.Lifetime == Removed {
		if change.Before != nil && change.Before.Kind.Configured() {
			d.static.entries = append(d.static.entries, change)
		}
		return
	}
	if len(static.Ports) != 1 || change.Before != nil && change.Before.Kind == Own {
		return
	}
	port := d.after.PortByName(static.Ports[0])
	if port == nil || static.VID != 0 && !port.Member.Has(static.VID) {
		return
	}
	// Without Sticky the kernel would move even a static entry to wherever the address shows up.
	change.After = &Entry{static.VID, static.Address, Destination{IfIndex: port.IfIndex, Kind: Static, Sticky: true}}
	if static.Lifetime == UntilTimeout {
		change.After.Kind = Expiring
	}
	if change.Before == nil || *change.Before != *change.After {
		d.static.entries = append(d.static.entries, change)
	}
}
