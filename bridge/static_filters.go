package bridge

import (
	"iter"
	"slices"
)

// Filters is the state of the filtering that the kernel's bridge cannot do by
// itself. A unicast address whose only static entry names one port is pinned
// in the kernel's database; every other static entry is ruled, by nftables.
type Filters struct {
	// Unsupported is set when the kernel has no nftables for bridges.
	Unsupported bool
	// Registered is what of GMRP is in effect.
	Registered *GroupRegistrations
	// Transient are the ruled entries that are not permanent.
	Transient StaticSettings
	Claims

	index *staticIndex
}

// Claims are the agent's own changes to the kernel's multicast state, which it takes back when they are no longer needed.
type Claims struct {
	// Listeners has a bit for the Alias of each entry that was added.
	Listeners map[GroupPort]uint32
	// Routers has the former mode of each port that was made a router port, by ifIndex.
	Routers map[int32]RouterMode
}

// GroupPort is a port in a group.
type GroupPort struct {
	VID     VID   `json:"vlan"`
	Address MAC   `json:"address"`
	IfIndex int32 `json:"ifIndex"`
}

// Owns reports whether the agent added the listener.
func (c Claims) Owns(l Listener) bool {
	return l.Permanent && !l.Source.IsValid() && !l.IP.Is6() && c.Listeners[GroupPort{l.VID, l.Address, l.IfIndex}]>>l.Alias()&1 != 0
}

type staticIndex struct {
	// What the index was made from.
	retained, transient StaticSettings
	registrations       *GroupRegistrations

	// ruled has the entries of each address under its general key, the general entry first.
	ruled map[StaticKey][]StaticEntry
	// hosts and groups are the addresses in ruled, and gmrpGroups those in registered.
	hosts, groups, gmrpGroups orderedEntries
	registered                map[GroupRegistration]bool
}

var noFilters = Filters{Unsupported: true, index: &staticIndex{}}

func (b *Bridge) filters() *Filters {
	if b.Filters == nil || b.Filters.index == nil {
		return &noFilters
	}
	return b.Filters
}

// SetFilters gives an unpublished bridge these filters, or a copy if they or its settings have changed since they were last set.
func (b *Bridge) SetFilters(f *Filters) {
	same := func(s, t StaticSettings) bool { return len(s) == len(t) && (len(s) == 0 || &s[0] == &t[0]) }
	if i := f.index; i == nil || !same(i.retained, b.Settings.Static) || !same(i.transient, f.Transient) || i.registrations != f.Registered {
		f = new(*f)
		f.index = newStaticIndex(b.Settings.Static, f.Transient, f.Registered)
	}
	b.Filters = f
}

func newStaticIndex(retained, transient StaticSettings, registrations *GroupRegistrations) *staticIndex {
	index := &staticIndex{
		retained: retained, transient: transient, registrations: registrations,
		ruled: map[StaticKey][]StaticEntry{}, registered: map[GroupRegistration]bool{},
	}
	all := slices.Concat(retained, transient)
	slices.SortStableFunc(all, func(a, b StaticEntry) int { return a.compare(b.StaticKey) })
	for _, entry := range slices.CompactFunc(all, func(a, b StaticEntry) bool { return a.StaticKey == b.StaticKey }) {
		index.ruled[entry.general()] = append(index.ruled[entry.general()], entry)
	}
	for key, entries := range index.ruled {
		switch address := (Entry{key.VID, key.Address, Destination{Kind: Static}}); {
		case pinnable(entries) && entries[0].Lifetime == Permanent:
			delete(index.ruled, key)
		case key.Address.IsGroup():
			index.groups.put(address)
		default:
			index.hosts.put(address)
		}
	}
	for _, r := range valueOr(registrations, GroupRegistrations{}).List {
		index.registered[r] = true
		if r.Service == OneGroup && r.Address.IsGroup() {
			index.gmrpGroups.put(Entry{VID: r.VID, Address: r.Address})
		}
	}
	return index
}

// pinnable reports whether one entry of the kernel's database can stand for all the entries of an address.
func pinnable(entries []StaticEntry) bool {
	return len(entries) == 1 && !entries[0].Address.IsGroup() && entries[0].ReceivePort == "" && len(entries[0].Ports) == 1
}

func (b *Bridge) isRuled(key StaticKey) bool { return len(b.RuledEntries(key.VID, key.Address)) > 0 }

// RuledEntries returns the entries of a ruled address, the general one first.
func (b *Bridge) RuledEntries(vid VID, address MAC) []StaticEntry {
	return b.filters().index.ruled[StaticKey{VID: vid, Address: address}]
}

// RuledAddresses yields each ruled address that is in use, with its entries, the hosts first.
func (b *Bridge) RuledAddresses() iter.Seq2[StaticKey, []StaticEntry] {
	return func(yield func(StaticKey, []StaticEntry) bool) {
		index := b.filters().index
		for _, key := range slices.Concat(b.keysOf(&index.hosts), b.keysOf(&index.groups)) {
			if !yield(key, index.ruled[key]) {
				return
			}
		}
	}
}

// RegisteredGroups returns the groups that GMRP has in effect.
func (b *Bridge) RegisteredGroups() []StaticKey { return b.keysOf(&b.filters().index.gmrpGroups) }

func (b *Bridge) keysOf(addresses *orderedEntries) (keys []StaticKey) {
	addresses.byVLAN.Scan(func(key uint64, to Destination) bool {
		if entry := fromVLANFirst(key, to); b.uses(entry.VID) {
			keys = append(keys, StaticKey{VID: entry.VID, Address: entry.Address})
		}
		return true
	})
	return keys
}

// listedPorts returns the ports that any of the entries lists.
func listedPorts(entries []StaticEntry) (names []string) {
	for _, entry := range entries {
		names = append(names, entry.Ports...)
	}
	return names
}

// PortsIn returns the ports that the frames of a VID can use.
func (b *Bridge) PortsIn(vid VID) []*Port {
	return slices.DeleteFunc(slices.Clone(b.Ports), func(port *Port) bool { return !b.carries(port, vid) })
}

func (b *Bridge) carries(port *Port, vid VID) bool {
	return b.uses(vid) && (vid == 0 || port.Member.Has(vid))
}

// FiltersByReceivePort reports whether static entries can depend on the receive port.
func (b *Bridge) FiltersByReceivePort() bool { return !b.filters().Unsupported && !b.Offloaded() }

// NeedsFilters reports whether anything may call for more than pinned entries.
func (b *Bridge) NeedsFilters() bool {
	index := b.filters().index
	return len(index.ruled)+len(index.registered)+len(b.Settings.Filter) > 0
}
