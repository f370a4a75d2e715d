package bridge

import (
	"maps"
	"slices"
)

type staticEdits struct {
	asked map[StaticKey]StaticEntry
	// listed marks the entries whose ports were given.
	listed  map[StaticKey]bool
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

// SetStaticPorts sets where a static entry lets frames go.
func (d *Draft) SetStaticPorts(entry StaticEntry, ports PortNames) {
	d.EditStatic(entry, func(e *StaticEntry) { e.Ports = append([]string{}, ports.sorted()...) })
	d.static.listed = with(d.static.listed, entry.StaticKey, true)
}

// SetStaticForbidden sets the ports that must not get a group.
func (d *Draft) SetStaticForbidden(entry StaticEntry, ports PortNames) {
	d.EditStatic(entry, func(e *StaticEntry) { e.Forbidden = ports.sorted() })
}

func (p PortNames) sorted() []string { return slices.Sorted(maps.Keys(p)) }

func (d *Draft) settleStatic() {
	filters := *d.before.filters()
	for vid := range d.vlans.destroyed.All() {
		d.removeStaticOfVLAN(vid)
		filters.Transient = filters.Transient.withoutVLAN(vid)
	}
	touched := map[StaticKey]bool{}
	for key, entry := range d.static.asked {
		touched[key.general()] = true
		if _, existed := StaticSettings(d.before.RuledEntries(key.VID, key.Address)).get(key); !existed && !d.static.listed[key] {
			// The default of every port yields to a forbidden list.
			entry.Ports = slices.DeleteFunc(slices.Clone(entry.Ports), func(name string) bool { return slices.Contains(entry.Forbidden, name) })
			d.static.asked[key] = entry
		}
		d.settings.Static, filters.Transient = d.settings.Static.withoutKey(key), filters.Transient.withoutKey(key)
		if entry.Lifetime == Permanent {
			d.settings.Static = d.settings.Static.with(entry)
		} else if entry.Lifetime != Removed {
			filters.Transient = filters.Transient.with(entry)
		}
	}
	for _, key := range slices.SortedFunc(maps.Keys(touched), StaticKey.compare) {
		filters.Transient = d.place(key, filters.Transient)
	}
	d.after.SetFilters(&filters)

	// The kernel takes an entry only once its port is in the VLAN, which may be now.
	for _, entry := range d.settings.Static {
		if !touched[entry.general()] && entry.VID != 0 && !d.after.isRuled(entry.StaticKey) {
			if port := d.before.PortByName(entry.Ports[0]); port != nil && !port.Member.Has(entry.VID) {
				d.install(entry)
			}
		}
	}
}

// place moves an edited address between the kernel's database and the rules. It returns the transient entries that result.
func (d *Draft) place(key StaticKey, transient StaticSettings) StaticSettings {
	entries := slices.DeleteFunc(slices.Concat(d.settings.Static, transient), func(e StaticEntry) bool { return e.general() != key })
	general, asked := d.static.asked[key]
	wasRuled := d.before.isRuled(key)
	switch {
	case len(entries) == 0:
		if asked {
			d.install(general)
		}
	case pinnable(entries):
		if asked || wasRuled {
			d.install(entries[0])
		}
		return transient.withoutKey(key)
	default:
		d.install(StaticEntry{StaticKey: key, Lifetime: Removed})
		// The kernel's entry stays as the general one beside the first for a receive port.
		if _, retained := entries.get(key); !retained && !asked && !wasRuled {
			if pinned, found := d.before.pinnedEntry(key); found {
				return transient.with(pinned)
			}
		}
	}
	return transient
}

// removeStaticOfVLAN is needed because static entries outlive their port's membership.
func (d *Draft) removeStaticOfVLAN(vid VID) {
	d.before.FDB.configured.byVLAN.Ascend(vlanFirst(vid, MAC{}), func(key uint64, to Destination) bool {
		entry := fromVLANFirst(key, to)
		if _, touched := d.static.asked[StaticKey{VID: entry.VID, Address: entry.Address}]; entry.VID == vid && !touched {
			d.static.entries = append(d.static.entries, EntryChange{Before: &entry})
		}
		return entry.VID == vid
	})
}

func (d *Draft) restoreStatic(scope Scope) {
	d.after.SetFilters(d.before.filters())
	for _, entry := range d.settings.Static {
		if !d.after.isRuled(entry.StaticKey) && scope.Ports[entry.Ports[0]] && d.after.uses(entry.VID) {
			d.install(entry)
		}
	}
	if scope.Bridge {
		for key := range d.after.RuledAddresses() {
			d.install(StaticEntry{StaticKey: key, Lifetime: Removed})
		}
	}
}

// Repin returns the kernel entries for the addresses that rules covered before, and that need none any more.
func (b *Bridge) Repin(before *Bridge) Change {
	d := b.Draft()
	for _, entry := range b.Settings.Static {
		if before.isRuled(entry.StaticKey) && !b.isRuled(entry.StaticKey) && b.uses(entry.VID) {
			d.install(entry)
		}
	}
	return d.Change()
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
	if d.before.isOwn(static.StaticKey) {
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
