package kernel

import (
	"errors"
	"fmt"

	"github.com/vishvananda/netlink/nl"
	"golang.org/x/sys/unix"

	"bridgemibd/bridge"
	"bridgemibd/internal/linux/vlanoptions"
)

// planEntriesAroundVLANs splits the changes to entries into those before any port leaves a VLAN, and those after
// all have joined. A static entry outlives its port's membership, but the kernel then refuses to remove or restore it.
func (m *Mirror) planEntriesAroundVLANs(change bridge.Change) (early, late []bridge.Step) {
	plan := func(c bridge.EntryChange) []bridge.Step {
		one := change
		one.Entries = []bridge.EntryChange{c}
		return m.planEntries(one)
	}
	for _, c := range change.Entries {
		if old := c.Before; old != nil && old.Kind.Configured() && isStranded(change.After, old) {
			if isStranded(change.Before, old) {
				early = append(early, m.removeStranded(change.Before, *old))
			} else {
				early = append(early, plan(bridge.EntryChange{Before: old})...)
			}
			if c.Before = nil; c.After == nil {
				continue
			}
		}
		late = append(late, plan(c)...)
	}
	return early, late
}

// isStranded reports whether an entry's port is outside the entry's VLAN.
func isStranded(b *bridge.Bridge, entry *bridge.Entry) bool {
	port := b.PortByIfIndex(entry.IfIndex)
	return b.VLANAware && entry.VID != 0 && port != nil && !port.Member.Has(entry.VID)
}

func (m *Mirror) removeStranded(b *bridge.Bridge, entry bridge.Entry) bridge.Step {
	what := fmt.Sprintf("remove stranded static entry %v", bridge.StaticKey{VID: entry.VID, Address: entry.Address})
	do := func() error {
		// Any member can take the entry over: without it, it would get those frames by flooding.
		for _, port := range b.Ports {
			if port.Member.Has(entry.VID) {
				moved := entry
				moved.Destination = bridge.Destination{IfIndex: port.IfIndex, Kind: bridge.Static}
				if err := m.replaceEntry(b, nil, &moved); err != nil {
					return err
				}
				return m.replaceEntry(b, &moved, nil)
			}
		}
		return m.visitVLAN(entry, func() error { return m.replaceEntry(b, &entry, nil) })
	}
	undo := func() error {
		return m.visitVLAN(entry, func() error { return m.replaceEntry(b, nil, &entry) })
	}
	return bridge.Step{What: what, Do: do, Undo: undo}
}

// visitVLAN puts an entry's port into the entry's VLAN for as long as work takes. It is blocked
// there, unless a spanning tree owns the states, in which case it is a tagged member for that moment.
func (m *Mirror) visitVLAN(entry bridge.Entry, work func() error) error {
	err := m.sendOptions(entry.IfIndex, vlanoptions.Blocked.Attribute(vlanoptions.OfPort, entry.VID, 0))
	if err == nil || errors.Is(err, unix.EBUSY) {
		err = work()
	}
	return errors.Join(err, m.sendVLANs(unix.RTM_DELLINK, entry.IfIndex, []*nl.RtAttr{vlanAttribute(entry.VID, 0)}))
}
