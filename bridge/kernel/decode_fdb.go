package kernel

import (
	"golang.org/x/sys/unix"

	"bridgemibd/bridge"
)

// entryEvent says that an entry is in a bridge's forwarding database, or has left it.
type entryEvent struct {
	bridge.Entry
	master  int32
	deleted bool
	// offloaded is set if a chip has taken the entry.
	offloaded bool
}

// decodeEntry reads a neighbour message. It reports false for all but a
// bridge's own unicast entries: ARP, and the address lists of port devices.
func decodeEntry(m message) (event entryEvent, relevant bool, err error) {
	event, self, err := decodeAnyEntry(m)
	return event, !self && event.master != 0 && event.Address.IsHost(), err
}

// decodeAnyEntry also reads what a device keeps for itself. The address is zero in a message that is neither.
func decodeAnyEntry(m message) (event entryEvent, self bool, err error) {
	var d decoder
	head, rest := d.take(m.body, unix.SizeofNdMsg)
	state, flags, locked := d.uint16(head[8:]), head[10], false
	if head[0] != unix.AF_BRIDGE {
		return event, false, d.err
	}
	for kind, value := range d.attributes(rest) {
		switch {
		case kind == unix.NDA_LLADDR && len(value) == len(event.Address):
			event.Address = bridge.MAC(value)
		case kind == unix.NDA_MASTER:
			event.master = d.int32(value)
		case kind == unix.NDA_VLAN:
			event.VID = bridge.VID(d.uint16(value))
		case kind == neighbourExtendedFlags:
			locked = d.uint32(value)&neighbourLocked != 0
		}
	}
	event.deleted, event.offloaded = m.kind == unix.RTM_DELNEIGH, flags&unix.NTF_OFFLOADED != 0
	event.IfIndex = d.int32(head[4:])
	event.Sticky, event.External = flags&neighbourSticky != 0, flags&unix.NTF_EXT_LEARNED != 0
	switch {
	case state&unix.NUD_PERMANENT != 0:
		event.Kind = bridge.Own
	case state&unix.NUD_NOARP != 0:
		event.Kind = bridge.Static
	case locked:
		event.Kind = bridge.Locked
	case event.External:
		event.Kind = bridge.Learned
	case event.Sticky: // learning never makes a sticky entry
		event.Kind = bridge.Expiring
	}
	if d.err != nil || event.VID > bridge.MaxVID {
		return entryEvent{}, false, d.err
	}
	return event, flags&unix.NTF_SELF != 0, nil
}

// applyTo reports whether the event removed or moved an entry.
func (e entryEvent) applyTo(fdb *bridge.FDB) (displaced bool) {
	if e.deleted {
		fdb.Delete(e.VID, e.Address)
		return true
	}
	old, replaced := fdb.Put(e.Entry)
	return replaced && old.IfIndex != e.IfIndex
}
