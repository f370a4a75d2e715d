package kernel

import (
	"maps"
	"slices"

	"bridgemibd/bridge"
)

// Some drivers never tell the bridge what their chip has learned. Its table then shows only
// in a dump of each port, as that device's own entries, and the bridge's may be stale.

type entryKey struct {
	vid     bridge.VID
	address bridge.MAC
}

// chipEntry is where a chip has learned an address. device is the port itself, or a member of it.
type chipEntry struct{ device, port int32 }

// chipTable lays the addresses that chips have learned over one bridge's forwarding database.
type chipTable struct {
	entries map[entryKey]chipEntry
	// merged is nil until a chip has shown an address.
	merged *bridge.FDB
}

// resolve brings one address of merged up to date. What was configured wins, then the chip.
func (t *chipTable) resolve(software *bridge.FDB, key entryKey) {
	entry, found := software.Get(key.vid, key.address)
	if learned, onChip := t.entries[key]; onChip && (!found || entry.Kind == bridge.Learned && entry.IfIndex != learned.port) {
		entry.Destination, found = bridge.Destination{IfIndex: learned.port}, true
	}
	if found {
		t.merged.Put(entry)
	} else {
		t.merged.Delete(key.vid, key.address)
	}
}

// follow takes in an event that software has just had, which is newer than the last reading.
func (t *chipTable) follow(software *bridge.FDB, event entryEvent) {
	if t.merged == nil {
		return
	}
	key := entryKey{event.VID, event.Address}
	if event.Kind != bridge.Learned || !event.deleted && event.IfIndex != t.entries[key].port {
		delete(t.entries, key)
	}
	t.resolve(software, key)
}

// rebuild follows a change to software that came with no events.
func (t *chipTable) rebuild(software *bridge.FDB) {
	if t.merged != nil {
		t.merged = software.Snapshot()
		for key := range t.entries {
			t.resolve(software, key)
		}
	}
}

// noteChipPort follows a device's switch ID and its master, which may be a bond that is a port.
func (s *state) noteChipPort(ifIndex int32, onChip bool, master int32) {
	former, was := s.chipPorts[ifIndex]
	if was == onChip && (!was || former == master) {
		return
	}
	if s.chipPorts[ifIndex] = master; !onChip {
		delete(s.chipPorts, ifIndex)
	}
	for _, affected := range []int32{ifIndex, former, master} {
		if p := s.ports[affected]; p != nil {
			s.dropChipEntries(p.bridge, func(e chipEntry) bool { return e.device == ifIndex })
			s.touchPorts(p.bridge)
		}
	}
}

func (s *state) noteMark(event entryEvent) {
	if p := s.ports[event.IfIndex]; event.offloaded && p != nil && !p.marked {
		p.marked = true
		s.touchPorts(p.bridge)
	}
}

func (s *state) isOffloaded(p *portState) bool {
	_, itself := s.chipPorts[p.link.ifIndex]
	return itself || p.marked || slices.Contains(slices.Collect(maps.Values(s.chipPorts)), p.link.ifIndex)
}

// portOver returns the bridge port that a chip's device is, or is a member of, or nil.
func (s *state) portOver(device int32) *portState {
	master, onChip := s.chipPorts[device]
	if p := s.ports[device]; p != nil && onChip {
		return p
	}
	return s.ports[master]
}

// bridgedChipPorts returns the devices whose dump reads a chip, and tells of a bridge's hosts.
func (s *state) bridgedChipPorts() []int32 {
	return slices.DeleteFunc(slices.Sorted(maps.Keys(s.chipPorts)), func(device int32) bool { return s.portOver(device) == nil })
}

// putChipReading replaces what is known of the hosts on one device. own are the entries that it keeps for itself.
func (s *state) putChipReading(device int32, own []bridge.Entry) {
	p := s.portOver(device)
	if p == nil || p.bridge.link.bridge == nil {
		return
	}
	b, read := p.bridge, make(map[entryKey]bool, len(own))
	for _, entry := range own {
		if !b.link.bridge.vlanAware {
			entry.VID = 0 // some chips use a VLAN of their own for such a bridge
		}
		read[entryKey{entry.VID, entry.Address}] = true
	}
	if len(read) > 0 && b.chip.merged == nil {
		b.chip = chipTable{entries: map[entryKey]chipEntry{}, merged: b.fdb.Snapshot()}
	}
	here := chipEntry{device, p.link.ifIndex}
	for key, entry := range b.chip.entries {
		if entry.device == device && !read[key] {
			delete(b.chip.entries, key)
			b.chip.resolve(b.fdb, key)
			s.touchFDB(b)
		}
	}
	for key := range read {
		if b.chip.entries[key] != here {
			b.chip.entries[key] = here
			b.chip.resolve(b.fdb, key)
			s.touchFDB(b)
		}
	}
}

func (s *state) dropChipEntries(b *bridgeState, drop func(chipEntry) bool) {
	for key, entry := range b.chip.entries {
		if drop(entry) {
			delete(b.chip.entries, key)
			b.chip.resolve(b.fdb, key)
			s.touchFDB(b)
		}
	}
}
