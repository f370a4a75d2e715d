package bridge

import "slices"

// SeekStatic returns the first unicast entry, by database, address and receive port, that is not below the given ones.
func (b *Bridge) SeekStatic(id DatabaseID, from MAC, receivePort PortNumber) (StaticEntry, bool) {
	return b.seekStaticByVLAN(id, from, receivePort, &b.FDB.configured, &b.filters().index.hosts)
}

// SeekStaticGroup is SeekStatic for groups.
func (b *Bridge) SeekStaticGroup(id DatabaseID, from MAC, receivePort PortNumber) (StaticEntry, bool) {
	return b.seekStaticByVLAN(id, from, receivePort, &b.filters().index.groups, &noEntries)
}

func (b *Bridge) seekStaticByVLAN(id DatabaseID, from MAC, receivePort PortNumber, first, second *orderedEntries) (StaticEntry, bool) {
	for {
		at, found := b.seekByVLAN(id, from, first, second)
		if !found {
			return StaticEntry{}, false
		}
		if at.VID.Database() != id || at.Address != from {
			receivePort = 0
		}
		if entry, found := b.staticFrom(at, receivePort); found {
			return entry, true
		}
		id, from, receivePort = at.VID.Database(), macFromNumber(at.Address.number()+1), 0
		if at.Address == broadcast {
			id++
		}
	}
}

// SeekStaticAddress is SeekAddress for static entries of both kinds.
func (b *Bridge) SeekStaticAddress(from MAC, receivePort PortNumber) (StaticEntry, bool) {
	index := b.filters().index
	for {
		at, found := b.seekByAddress(from, &b.FDB.configured, &index.hosts)
		if group, there := b.seekByAddress(from, &index.groups, &noEntries); there {
			at, found = earlierEntry(at, found, group, addressFirst), true
		}
		if !found {
			return StaticEntry{}, false
		}
		if at.Address != from {
			receivePort = 0
		}
		if entry, found := b.staticFrom(at, receivePort); found || at.Address == broadcast {
			return entry, found
		}
		from, receivePort = macFromNumber(at.Address.number()+1), 0
	}
}

// staticFrom returns an address's entry with the lowest receive port that is not below the given one.
// An entry whose receive port is absent has no number, and waits unseen.
func (b *Bridge) staticFrom(at Entry, receivePort PortNumber) (first StaticEntry, found bool) {
	entries := b.RuledEntries(at.VID, at.Address)
	if len(entries) == 0 && receivePort == 0 {
		return b.pinnedEntry(StaticKey{VID: at.VID, Address: at.Address})
	}
	var lowest PortNumber
	for _, entry := range entries {
		number := b.ReceivePortOf(entry)
		if (number != 0 || entry.ReceivePort == "") && number >= receivePort && (!found || number < lowest) {
			first, lowest, found = entry, number, true
		}
	}
	return first, found
}

// ReceivePortOf returns the number of an entry's receive port, or 0.
func (b *Bridge) ReceivePortOf(entry StaticEntry) PortNumber {
	if port := b.PortByName(entry.ReceivePort); port != nil {
		return port.Number
	}
	return 0
}

// pinnedEntry returns the static entry that the kernel's database holds.
func (b *Bridge) pinnedEntry(key StaticKey) (StaticEntry, bool) {
	entry, found := b.FDB.Get(key.VID, key.Address)
	if !found || !entry.Kind.Configured() {
		return StaticEntry{}, false
	}
	static := StaticEntry{StaticKey: key, Ports: []string{}, Lifetime: UntilReset}
	if port := b.PortByIfIndex(entry.IfIndex); port != nil {
		static.Ports = []string{port.Name}
	}
	if entry.Kind == Expiring {
		static.Lifetime = UntilTimeout
	} else if retained, found := b.Settings.Static.get(key); found && slices.Equal(retained.Ports, static.Ports) {
		static.Lifetime = Permanent
	}
	return static, true
}
