package bridge

import "slices"

// SeekGroup returns the first group, by database and then address, that is not
// below the given pair and has a listener, a static entry or a registration.
func (b *Bridge) SeekGroup(id DatabaseID, from MAC) (DatabaseID, MAC, bool) {
	index := b.filters().index
	first, found := b.seekByVLAN(id, from, &index.groups, &index.gmrpGroups)
	if b.Snooping {
		for l := range b.ListenersFrom(id, from) {
			first, found = earlierEntry(first, found, Entry{VID: l.VID, Address: l.Address}, vlanFirst), true
			break
		}
	}
	return first.VID.Database(), first.Address, found
}

// Interest says why a port is in a group. It is a set.
type Interest uint8

// The reasons.
const (
	// ByEntry is a static entry's, for any receive port.
	ByEntry Interest = 1 << iota
	// ByHand is a permanent entry that someone else put in the kernel's database.
	ByHand
	BySnooping
	ByGMRP
)

// Interests returns the reasons of each port that is in a group, by ifIndex.
func (b *Bridge) Interests(vid VID, group MAC) map[int32]Interest {
	interests := map[int32]Interest{}
	for l := range b.ListenersFrom(vid.Database(), group) {
		if !b.Snooping || l.VID != vid || l.Address != group {
			break
		}
		if !l.Permanent {
			interests[l.IfIndex] |= BySnooping
		} else if !b.filters().Owns(l) {
			interests[l.IfIndex] |= ByHand
		}
	}
	listed := listedPorts(b.RuledEntries(vid, group))
	for _, port := range b.Ports {
		if !b.carries(port, vid) || b.forbidsGroup(port, vid, group) {
			delete(interests, port.IfIndex)
		} else if b.isRegistered(port, vid, OneGroup, group) {
			interests[port.IfIndex] |= ByGMRP
		}
		if b.carries(port, vid) && slices.Contains(listed, port.Name) {
			interests[port.IfIndex] |= ByEntry
		}
	}
	return interests
}
