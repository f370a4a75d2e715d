package kernel

import (
	"errors"
	"fmt"
	"strings"

	"github.com/vishvananda/netlink/nl"
	"golang.org/x/sys/unix"

	"bridgemibd/bridge"
)

// planVLANs orders the ports' changes so that no state on the way forwards a frame that neither the
// old nor the new state would. All ports leave VLANs, then change their tagging, and only then join.
func (m *Mirror) planVLANs(change bridge.Change) (leaving, joining []bridge.Step) {
	// widened are the VLANs whose frames will go somewhere new, or look new there.
	var widened bridge.VLANSet
	for i, port := range change.After.Ports {
		widened = widened.Union(reflagged(change.Before.Ports[i].Membership, port.Membership))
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
		leaving = append(leaving, m.planMembership(port, before, left)...)
		retagging = append(retagging, m.planMembership(port, left, retagged)...)
		joining = append(joining, m.planMembership(port, retagged, after)...)
	}
	return leaving, append(retagging, joining...)
}

func (m *Mirror) planMembership(port *bridge.Port, before, after bridge.Membership) []bridge.Step {
	if before.Equal(after) {
		return nil
	}
	// The kernel stops at the first VLAN that fails, and keeps the ones before it.
	wholeOrNot := func(from, to bridge.Membership) func() error {
		return func() error {
			err := m.moveMembership(port.IfIndex, from, to)
			if err != nil {
				if back := m.moveMembership(port.IfIndex, to, from); back != nil && back.Error() != err.Error() {
					return errors.Join(err, back)
				}
			}
			return err
		}
	}
	return []bridge.Step{{
		What: port.Name + ": " + describeMembership(before, after),
		Do:   wholeOrNot(before, after),
		Undo: wholeOrNot(after, before),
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

// moveMembership changes flags in place, so that a VLAN which stays loses no frame.
func (m *Mirror) moveMembership(ifIndex int32, from, to bridge.Membership) error {
	if err := m.sendVLANs(unix.RTM_DELLINK, ifIndex, vlanAttributes(from.Member.Minus(to.Member), 0)); err != nil {
		return err
	}
	changed := reflagged(from, to)
	if to.PVID == 0 && to.Member.Has(from.PVID) {
		changed = changed.With(from.PVID, true) // adding it again without the flag clears the PVID
	}
	var attributes []*nl.RtAttr
	if to.PVID != 0 && (to.PVID != from.PVID || changed.Has(to.PVID)) {
		flags := uint16(nl.BRIDGE_VLAN_INFO_PVID)
		if to.Untagged.Has(to.PVID) {
			flags |= nl.BRIDGE_VLAN_INFO_UNTAGGED
		}
		attributes, changed = append(attributes, vlanAttribute(to.PVID, flags)), changed.With(to.PVID, false)
	}
	attributes = append(attributes, vlanAttributes(changed.Minus(to.Untagged), 0)...)
	attributes = append(attributes, vlanAttributes(changed.Intersect(to.Untagged), nl.BRIDGE_VLAN_INFO_UNTAGGED)...)
	return m.sendVLANs(unix.RTM_SETLINK, ifIndex, attributes)
}

func (m *Mirror) sendVLANs(kind int, ifIndex int32, vlans []*nl.RtAttr) error {
	if len(vlans) == 0 {
		return nil
	}
	return m.commands.execute(newRequest(kind, 0, linkHeader(unix.AF_BRIDGE, ifIndex), nested(unix.IFLA_AF_SPEC, vlans...)), nil)
}

func vlanAttributes(vlans bridge.VLANSet, flags uint16) []*nl.RtAttr {
	var attributes []*nl.RtAttr
	for _, r := range vlans.Ranges() {
		if r.First == r.Last {
			attributes = append(attributes, vlanAttribute(r.First, flags))
		} else {
			attributes = append(attributes,
				vlanAttribute(r.First, flags|nl.BRIDGE_VLAN_INFO_RANGE_BEGIN), vlanAttribute(r.Last, flags|nl.BRIDGE_VLAN_INFO_RANGE_END))
		}
	}
	return attributes
}

func vlanAttribute(vid bridge.VID, flags uint16) *nl.RtAttr {
	return nl.NewRtAttr(nl.IFLA_BRIDGE_VLAN_INFO, (&nl.BridgeVlanInfo{Flags: flags, Vid: uint16(vid)}).Serialize())
}
