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
}

// decodeEntry reads a neighbour message. It reports false for all but a
// bridge's own unicast entries: ARP, and the address lists of port devices.
func decodeEntry(m message) (event entryEvent, relevant bool, err error) {
	var d decoder
	head, rest := d.take(m.body, unix.SizeofNdMsg)
	state, flags := d.uint16(head[8:]), head[10]
	if head[0] != unix.AF_BRIDGE || flags&unix.NTF_SELF != 0 {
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
		}
	}
	event.deleted = m.kind == unix.RTM_DELNEIGH
	event.IfIndex = d.int32(head[4:])
	event.Sticky, event.External = flags&neighbourSticky != 0, flags&unix.NTF_EXT_LEARNED != 0
	switch {
	case state&unix.NUD_PERMANENT != 0:
		event.Kind = bridge.Own
	case state&unix.NUD_NOARP != 0:
		event.Kind = bridge.Static
	case event.External:
		event.Kind = bridge.Learned
	case event.Sticky: // learning never makes a sticky entry
		event.Kind = bridge.Expiring
	}
	return event, d.err == nil && event.master != 0 && event.Address.IsHost() && event.VID <= bridge.MaxVID, d.err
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
