package kernel

import (
	"fmt"
	"slices"
	"strings"

	"bridgemibd/bridge"
	"bridgemibd/internal/linux/vlanoptions"
)

// planVLANs orders the ports' changes so that no state on the way forwards a frame that neither the
// old nor the new state would. All ports leave VLANs, then change their tagging, and only then join.
func (m *Mirror) planVLANs(change bridge.Change) (leaving, joining []bridge.Step) {
	// widened are the VLANs whose frames will go somewhere new, or look new there.
	var widened bridge.VLANSet
	mover := mover{Mirror: m, master: change.After.IfIndex, held: change.After.OwnVLANs}
	mover.keepsStates = change.Restored == nil && change.Before.STP.Mode == bridge.STPKernel
	for i, port := range change.After.Ports {
		before := change.Before.Ports[i].Membership
		widened = widened.Union(reflagged(before, port.Membership))
		mover.held = mover.held.Union(before.Member.Intersect(port.Member))
	}
	var retagging []bridge.Step
	for i, port := range change.After.Ports {
		before, after := change.Before.Ports[i].Membership, port.Membership
		left := withoutVLANs(before, before.Member.Minus(after.Member))
		if left.PVID != after.PVID && (after.PVID == 0 || widened.Has(left.PVID)) {
			left.PVID = 0
		}
		retagged := left
		retagged.Untagged = after.Untagged.Intersect(left.Member)
		leaving = append(leaving, mover.plan(change.Before, port, before, left)...)
		retagging = append(retagging, mover.plan(change.Before, port, left, retagged)...)
		joining = append(joining, mover.plan(change.Before, port, retagged, after)...)
	}
	return leaving, slices.Concat(retagging, joining, m.planForgetting(change))
}

func (m mover) plan(b *bridge.Bridge, port *bridge.Port, before, after bridge.Membership) []bridge.Step {
	if before.Equal(after) {
		return nil
	}
	return []bridge.Step{{
		What: port.Name + ": " + describeMembership(before, after), Setting: port.Name + ": VLANs",
		Do: func() error { return m.move(port, before, after) },
		Undo: func() error {
			err := m.move(port, after, before)
			if err == nil {
				m.relearn(b, port, before.Member.Minus(after.Member))
			}
			return err
		},
	}}
}

// planForgetting clears the shelf of the VLANs that cease to exist, so that one which is made again is new.
func (m *Mirror) planForgetting(change bridge.Change) []bridge.Step {
	all := func(b *bridge.Bridge) bridge.VLANSet { return b.VLANs().Union(b.StaticVLANs()) }
	gone := all(change.Before).Minus(all(change.After))
	if gone.IsZero() {
		return nil
	}
	forgotten := map[int32]vlanoptions.ByVLAN{change.After.IfIndex: nil}
	for _, port := range change.After.Ports {
		forgotten[port.IfIndex] = nil
	}
	return []bridge.Step{{
		What: fmt.Sprintf("forget the options of VLAN %v", gone), Reaffirms: true,
		Do: func() error {
			for ifIndex := range forgotten {
				forgotten[ifIndex] = m.shelf.Get(ifIndex, gone)
				m.shelf.Put(ifIndex, gone, nil)
			}
			return nil
		},
		Undo: func() error {
			for ifIndex, options := range forgotten {
				m.shelf.Put(ifIndex, gone, options)
			}
			return nil
		},
	}}
}

// reflagged returns the VLANs of to that are new, or whose tagging differs.
func reflagged(from, to bridge.Membership) bridge.VLANSet {
	return to.Member.Minus(from.Member).Union(from.Untagged.Differences(to.Untagged).Intersect(to.Member))
}

func describeMembership(before, after bridge.Membership) string {
	var parts []string
	note := func(format string, vlans bridge.VLANSet) {
		if !vlans.IsZero() {
			parts = append(parts, fmt.Sprintf(format, vlans))
		}
	}
	note("leave VLAN %v", before.Member.Minus(after.Member))
	note("tagged in VLAN %v", reflagged(before, after).Minus(after.Untagged))
	note("untagged in VLAN %v", reflagged(before, after).Intersect(after.Untagged))
	if after.PVID != before.PVID && after.PVID != 0 {
		parts = append(parts, fmt.Sprintf("PVID %d", after.PVID))
	} else if after.PVID != before.PVID {
		parts = append(parts, "no PVID")
	}
	return strings.Join(parts, ", ")
}
