package bridge

// A port's PVID and its untagged VLANs are retained and restored as one: half of one
// choice with half of another would leak the frames of one VLAN into the other.

// retainNative completes what a settled draft retains of a port. touched are the VLANs whose lists it writes or changes.
func (d *Draft) retainNative(old, port *Port, retained *PortSettings, after Membership, touched VLANSet) {
	stored, reloaded := d.before.Settings.Ports[port.Name], *old
	_, suspended := d.before.Settings.vlanSets()
	restoreMembership(&reloaded, &stored, suspended)
	overridden := reloaded.Untagged.Differences(old.Untagged)
	chosen := retained.PVID != stored.PVID // each choice makes a new pointer

	switch {
	case port.Member.IsZero() && d.vlans.destroyed.Has(old.PVID) && !retained.TaggedOnly:
		// The port has merely lost its only VLAN, and others may give it a new one.
		retained.PVID, retained.LastPVID, retained.OtherUntagged = nil, 0, nil
		return
	case port.PVID != 0 && stored.PVID != nil && !overridden.Intersect(touched).IsZero(),
		after.Untagged.Has(port.PVID) && !old.Untagged.Has(port.PVID):
		retained.PVID, retained.LastPVID, retained.TaggedOnly, chosen = new(port.PVID), 0, false, true
		retained.retain(VLANSet{}.With(port.PVID, true), after)
	case port.PVID != 0 && valueOr(stored.PVID, 0) != 0 && valueOr(retained.PVID, 0) == 0:
		// A local command has replaced the retained PVID. Its VLAN's going must not take the new one.
		retained.PVID, retained.LastPVID, retained.OtherUntagged = nil, 0, nil
		return
	}
	switch {
	case chosen:
		retained.retain(retained.Untagged.Minus(after.Untagged), after)
		retained.noteOtherUntagged(after.Untagged)
	case stored.PVID != nil && !stored.Excluded.Equal(retained.Excluded):
		retained.noteOtherUntagged(stored.otherUntagged()) // its default depends on that
	}
}

// displaceNative takes a restored port out of the untagged VLANs that others have given it since SNMP chose its PVID.
func displaceNative(port *Port, live Membership, retained *PortSettings) {
	if retained.PVID != nil && (port.PVID != live.PVID && !retained.TaggedOnly || !port.Untagged.Minus(live.Untagged).IsZero()) {
		displaced := port.Untagged.Minus(retained.Untagged).Minus(retained.otherUntagged()).With(port.PVID, false)
		port.Member, port.Untagged = port.Member.Minus(displaced), port.Untagged.Minus(displaced)
	}
}

// otherUntagged defaults to what format 1 lets one guess: a port that was taken out
// of the kernel's default VLAN was moved. Of any other, nothing is known.
func (p *PortSettings) otherUntagged() VLANSet {
	if p.OtherUntagged == nil && !p.Excluded.Has(1) {
		return everyVLAN
	}
	return valueOr(p.OtherUntagged, VLANSet{})
}

// noteOtherUntagged keeps the key out of the store where its default will do.
func (p *PortSettings) noteOtherUntagged(untagged VLANSet) {
	p.OtherUntagged = nil
	if other := untagged.Minus(p.member()); p.PVID != nil && !other.Equal(p.otherUntagged()) {
		p.OtherUntagged = &other
	}
}

// moveNative makes a port's new PVID its untagged VLAN in place of the old. before is the port's configured
// membership, and m the same once the port has joined. The lists of the same request are applied afterwards, and so win.
func (d *Draft) moveNative(port *Port, before, m Membership, pvid VID) Membership {
	old := port.PVID
	if pvid == old || d.staysTaggedOnly(port) {
		return m
	}
	m.Untagged = m.Untagged.With(pvid, true)
	switch only := (VLANSet{}).With(old, true); {
	case old == 0:
	case before.Member.Equal(only):
		m.Member = m.Member.With(old, false)
		if !d.vlans.destroyed.Has(old) {
			d.KeepVLAN(old) // managers read and write its lists next
		}
	case before.Untagged.Equal(only):
		m.Untagged = m.Untagged.With(old, false)
	}
	return m
}
