package kernel

import (
	"errors"
	"fmt"

	"bridgemibd/bridge"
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

// removeStranded has no undo: that would need the port in the VLAN for a moment, and so leak frames.
func (m *Mirror) removeStranded(b *bridge.Bridge, entry bridge.Entry) bridge.Step {
	what := fmt.Sprintf("remove stranded static entry %v", bridge.StaticKey{VID: entry.VID, Address: entry.Address})
	return bridge.Step{What: what, Do: func() error {
		// Any member can take the entry over: without it, it would get those frames by flooding.
		for _, port := range b.Ports {
			if port.Member.Has(entry.VID) {
				moved := entry
				moved.Destination = bridge.Destination{IfIndex: port.IfIndex, Kind: bridge.Static}
				if err := m.replaceEntry(b.IfIndex, &entry, &moved); err != nil {
					return err
				}
				return m.replaceEntry(b.IfIndex, &moved, nil)
			}
		}
		// With no port in the VLAN, there is none for frames to leak to.
		outside, inside := bridge.Membership{}, bridge.Membership{Member: bridge.VLANSet{}.With(entry.VID, true)}
		if err := m.moveMembership(entry.IfIndex, outside, inside); err != nil {
			return err
		}
		return errors.Join(m.replaceEntry(b.IfIndex, &entry, nil), m.moveMembership(entry.IfIndex, inside, outside))
	}}
}
