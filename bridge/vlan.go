package bridge

import (
	"cmp"
	"fmt"
	"time"

	"github.com/tidwall/btree"
)

// Membership is a port's VLANs as the kernel keeps them.
type Membership struct {
	Member VLANSet
	// Untagged is the part of Member that leaves the port with no tag.
	Untagged VLANSet
	// PVID is the VLAN of untagged frames. With 0, the port drops them.
	PVID VID
}

// Equal reports whether two memberships are the same.
func (m Membership) Equal(other Membership) bool {
	return m.PVID == other.PVID && m.Member.Equal(other.Member) && m.Untagged.Equal(other.Untagged)
}

// VLANTimes says when a VLAN appeared and when its ports last changed. Created
// is zero for a VLAN that was there before the agent.
type VLANTimes struct{ Created, Changed time.Time }

// vlanSummary is derived from the ports and the settings, and from their past.
type vlanSummary struct {
	current, static, suspended VLANSet

	deletes uint32
	// firstSeen stands in for the change time of VLANs that times does not hold.
	firstSeen time.Time
	times     *btree.Map[VID, VLANTimes]
}

// VLANs returns the VLANs that are in service, with or without ports.
func (b *Bridge) VLANs() VLANSet { return valueOr(b.vlans, vlanSummary{}).current }

// StaticVLANs returns the VLANs that were configured, in service or not.
func (b *Bridge) StaticVLANs() VLANSet { return valueOr(b.vlans, vlanSummary{}).static }

// VLANDeletes counts the times that a VLAN has left VLANs.
func (b *Bridge) VLANDeletes() uint32 { return b.vlans.deletes }

// VLANTimes returns the times of a VLAN that is in service.
func (b *Bridge) VLANTimes(vid VID) VLANTimes {
	if times, found := b.vlans.times.Get(vid); found {
		return times
	}
	return VLANTimes{Changed: b.vlans.firstSeen}
}

// VLANName returns the name that a VLAN was given, or else "VLAN<id>".
func (b *Bridge) VLANName(vid VID) string {
	if name := b.Settings.VLANs[vid].Name; name != "" {
		return name
	}
	return fmt.Sprintf("VLAN%d", vid)
}

// VLANInService reports whether one of StaticVLANs is in service.
func (b *Bridge) VLANInService(vid VID) bool { return !b.vlans.suspended.Has(vid) }

// ConfiguredIn tells where management has put a port in one VLAN.
func (b *Bridge) ConfiguredIn(port *Port, vid VID) (member, untagged bool) {
	if b.vlans.suspended.Has(vid) {
		retained := b.Settings.Ports[port.Name]
		return retained.Tagged.Has(vid) || retained.Untagged.Has(vid), retained.Untagged.Has(vid)
	}
	member = port.Member.Has(vid) && !port.Registered.Has(vid)
	return member, member && port.Untagged.Has(vid)
}

// configured is ConfiguredIn for all VLANs: without those that GVRP added, and
// with those that are out of service and so live in the settings alone.
func (b *Bridge) configured(port *Port, suspended VLANSet) Membership {
	retained := b.Settings.Ports[port.Name]
	return Membership{
		Member:   port.Member.Minus(port.Registered).Union(retained.member().Intersect(suspended)),
		Untagged: port.Untagged.Minus(port.Registered).Union(retained.Untagged.Intersect(suspended)),
		PVID:     port.PVID,
	}
}

// NominalPVID is the port's PVID. A port with none still has to report one, and
// managers expect it to be a VLAN: so the first that exists of its last PVID,
// VLAN 1 and its lowest VLAN.
func (b *Bridge) NominalPVID(port *Port) VID {
	if port.PVID != 0 {
		return port.PVID
	}
	last := cmp.Or(b.Settings.Ports[port.Name].LastPVID, port.LastPVID)
	lowest, _ := port.Member.Seek(1)
	for _, vid := range []VID{last, 1, lowest} {
		if b.vlans.static.Has(vid) {
			return vid
		}
	}
	return cmp.Or(last, 1)
}

// SeekMembership returns the first port and VLAN, in that order, that is not below the given pair.
func (b *Bridge) SeekMembership(number PortNumber, from VID) (*Port, VID, bool) {
	for _, port := range b.PortsFrom(number) {
		if port.Number != number {
			from = 1
		}
		if vid, found := port.Member.Seek(from); found {
			return port, vid, true
		}
	}
	return nil, 0, false
}

// Follow completes a bridge whose fields are filled in, as the successor of
// previous, which is nil for a bridge seen for the first time. Calls for one
// bridge must not overlap.
func (b *Bridge) Follow(previous *Bridge, now time.Time) {
	if previous == nil {
		b.vlans = &vlanSummary{firstSeen: now, times: new(btree.Map[VID, VLANTimes])}
		b.summariseVLANs()
		return
	}
	b.vlans = previous.vlans
	changed, anyDifference := changedVLANs(previous, b)
	if !anyDifference {
		return
	}
	b.summariseVLANs()
	before, summary := previous.vlans.current, b.vlans
	summary.times = summary.times.Copy()
	for vid := range before.Minus(summary.current).All() {
		summary.deletes++
		summary.times.Delete(vid)
	}
	for vid := range changed.Intersect(before).Intersect(summary.current).All() {
		summary.times.Set(vid, VLANTimes{Created: previous.VLANTimes(vid).Created, Changed: now})
	}
	for vid := range summary.current.Minus(before).All() {
		summary.times.Set(vid, VLANTimes{Created: now, Changed: now})
	}
}

// summariseVLANs gives b a summary of its own with the sets brought up to date.
func (b *Bridge) summariseVLANs() {
	summary := *b.vlans
	b.vlans = &summary
	summary.current, summary.static, summary.suspended = VLANSet{}, VLANSet{}, VLANSet{}
	if !b.VLANAware {
		return
	}
	live, static := b.OwnVLANs, b.OwnVLANs
	for _, port := range b.Ports {
		live = live.Union(port.Member)
		static = static.Union(port.Member.Minus(port.Registered))
	}
	retained, suspended := b.Settings.vlanSets()
	// The kernel is the truth: a VLAN that someone has put ports in is in service.
	summary.suspended = suspended.Minus(static)
	summary.static = static.Union(retained)
	summary.current = live.Union(retained.Minus(summary.suspended))
}

// changedVLANs returns the VLANs whose port lists or status differ, and whether the summary may.
func changedVLANs(before, after *Bridge) (changed VLANSet, anyDifference bool) {
	compare := func(a, b VLANSet) {
		if !a.Equal(b) {
			changed = changed.Union(a.Differences(b))
		}
	}
	for _, port := range after.Ports {
		old := before.PortByNumber(port.Number)
		if old == nil {
			old = &Port{}
		}
		compare(old.Member, port.Member)
		compare(old.Untagged, port.Untagged)
		compare(old.Registered, port.Registered)
	}
	for _, old := range before.Ports {
		if after.PortByNumber(old.Number) == nil {
			changed = changed.Union(old.Member)
		}
	}
	return changed, !changed.IsZero() || before.Settings != after.Settings ||
		before.VLANAware != after.VLANAware || !before.OwnVLANs.Equal(after.OwnVLANs)
}

// RecallVLANs gives a bridge that has just been through Follow(nil, ...) the past that an earlier process has seen.
func (b *Bridge) RecallVLANs(deletes uint32, times map[VID]VLANTimes) {
	b.vlans.deletes = deletes
	for vid, t := range times {
		b.vlans.times.Set(vid, t)
	}
}
