package bridge

import "cmp"

// settleVLANs turns the VLAN edits into memberships, PVIDs and settings. It
// refuses nothing: the Check methods do, each for the edit that is to blame.
func (d *Draft) settleVLANs() {
	if !d.before.VLANAware {
		return
	}
	edits := &d.vlans
	suspended := d.before.vlans.suspended.Union(edits.outOfService).Minus(edits.inService).Minus(edits.destroyed)
	for vid := range edits.destroyed.All() {
		d.forgetVLAN(vid)
	}
	// A VLAN that a local command has put a port in reads active, but its own ports are still out.
	_, retainedOut := d.before.Settings.vlanSets()
	absent := d.before.vlans.suspended.Union(retainedOut.Intersect(edits.inService.Union(edits.outOfService)))
	for i, port := range d.after.Ports {
		old := d.before.Ports[i]
		before := d.before.configured(old, absent)
		after, listed := d.editedMembership(old, before)

		forbidden := d.settings.Ports[port.Name].Forbidden
		port.Registered = old.Registered.Minus(after.Member).Minus(forbidden).Minus(suspended)
		port.Member = after.Member.Minus(suspended).Union(port.Registered)
		port.Untagged = after.Untagged.Minus(suspended)

		changed := before.Member.Differences(after.Member).Union(before.Untagged.Differences(after.Untagged)).
			Union(edits.outOfService.Intersect(after.Member))
		d.settings.editPort(port.Name, func(retained *PortSettings) {
			// A port that the lists leave as it was is retained only if it was already.
			retain := changed.Union(listed.Intersect(retained.member().Union(retained.Excluded)))
			pvid := d.settlePVID(old, port, retained, after.Member.Intersect(suspended), !before.Untagged.Equal(after.Untagged))
			retained.retain(retain.With(pvid, true), after)
			d.retainNative(old, port, retained, after, listed.Union(changed))
		})
	}
}

// forgetVLAN drops a destroyed VLAN from the settings, and keeps its ports out of it.
func (d *Draft) forgetVLAN(vid VID) {
	d.settings.VLANs = without(d.settings.VLANs, vid)
	d.settings.forgetVLANInExtensions(vid)
	for name := range d.settings.Ports {
		d.settings.editPort(name, func(p *PortSettings) {
			if p.member().Has(vid) {
				p.retain(VLANSet{}.With(vid, true), Membership{})
			}
			p.Forbidden = p.Forbidden.With(vid, false)
		})
	}
}

// editedMembership applies the edits to one port. It also returns the VLANs whose lists were set.
func (d *Draft) editedMembership(port *Port, m Membership) (edited Membership, listed VLANSet) {
	edits, configured := &d.vlans, m
	if vid, asked := edits.pvid[port.Name]; asked && !m.Member.Has(vid) && !d.keepsNominalPVID(port) {
		_, retained := d.settings.VLANs[vid]
		_, listsPorts := edits.egress[vid]
		if !listsPorts && (retained || d.before.StaticVLANs().Has(vid)) {
			m.Member, m.Untagged = m.Member.With(vid, true), m.Untagged.With(vid, true)
		}
	}
	if vid, asked := edits.pvid[port.Name]; asked && d.before.Manner.MovesNativeVLAN {
		m = d.moveNative(port, configured, m, vid)
	}
	for vid, ports := range edits.egress {
		m.Member, listed = m.Member.With(vid, ports[port.Name]), listed.With(vid, true)
	}
	for vid, ports := range edits.untagged {
		m.Untagged, listed = m.Untagged.With(vid, ports[port.Name]), listed.With(vid, true)
	}
	m.Member = m.Member.Minus(edits.destroyed)
	m.Untagged = m.Untagged.Intersect(m.Member)
	return m, listed.Union(edits.outOfService)
}

// staysTaggedOnly reports whether the port is told to drop untagged frames, by this draft or an earlier one.
// Writing back the PVID that a port without one reports says so too.
func (d *Draft) staysTaggedOnly(port *Port) bool {
	if taggedOnly, asked := d.vlans.taggedOnly[port.Name]; asked {
		return taggedOnly
	}
	asked := d.vlans.pvid[port.Name]
	writtenBack := asked == d.before.NominalPVID(port) && !port.Member.Has(asked) && !d.vlans.egress[asked][port.Name]
	return port.PVID == 0 && (d.before.Settings.Ports[port.Name].TaggedOnly || writtenBack)
}

// keepsNominalPVID reports whether the draft only writes back the PVID that a
// tagged-only port reports, which must not put the port into that VLAN.
func (d *Draft) keepsNominalPVID(port *Port) bool {
	return port.PVID == 0 && d.staysTaggedOnly(port) && d.vlans.pvid[port.Name] == d.before.NominalPVID(port)
}

// settlePVID chooses a port's PVID once its VLANs are known; waiting are those
// of them that are out of service, and retagged tells that its untagged ones were edited. If it retains a PVID, it returns it.
func (d *Draft) settlePVID(old, port *Port, retained *PortSettings, waiting VLANSet, retagged bool) VID {
	static := port.Member.Minus(port.Registered)
	asked, pvidAsked := d.vlans.pvid[port.Name]
	_, framesAsked := d.vlans.taggedOnly[port.Name]
	taggedOnly := d.staysTaggedOnly(old)
	last, wanted := d.before.NominalPVID(old), valueOr(retained.PVID, 0)
	if pvidAsked {
		last = asked
	}

	port.PVID = 0
	switch {
	case taggedOnly:
	case (pvidAsked || framesAsked || old.PVID != 0) && static.Has(last):
		port.PVID = last
	case old.PVID != 0 && port.Registered.Has(old.PVID):
		port.PVID = old.PVID
	case d.before.Settings.VLANs[wanted].NotInService && d.vlans.inService.Has(wanted) && static.Has(wanted):
		port.PVID = wanted
	case !framesAsked && waiting.Has(cmp.Or(old.PVID, wanted)):
		// The hosts of a VLAN that is out of service must not land in another.
	case !framesAsked && !retagged && old.PVID == 0 && retained.PVID == nil:
		// Others made the port drop untagged frames, and nothing here bears on that.
	case framesAsked || !old.Member.Equal(port.Member) || !old.Untagged.Equal(port.Untagged):
		if port.Untagged.Len() == 1 {
			port.PVID, _ = port.Untagged.Seek(1)
		}
	}
	if !pvidAsked && !framesAsked && port.PVID == old.PVID {
		return 0
	}

	retained.PVID, retained.LastPVID, retained.TaggedOnly = new(port.PVID), 0, taggedOnly
	if port.PVID == 0 {
		retained.LastPVID = last
		if !taggedOnly && waiting.Has(old.PVID) {
			retained.PVID = new(old.PVID) // it returns with its VLAN
		}
	}
	return *retained.PVID
}

// retain records where the port stands in the given VLANs.
func (p *PortSettings) retain(vlans VLANSet, m Membership) {
	if vlans.IsZero() {
		return
	}
	p.Tagged = p.Tagged.Minus(vlans).Union(vlans.Intersect(m.Member).Minus(m.Untagged))
	p.Untagged = p.Untagged.Minus(vlans).Union(vlans.Intersect(m.Untagged))
	p.Excluded = p.Excluded.Minus(vlans).Union(vlans.Minus(m.Member))
	if pvid := valueOr(p.PVID, 0); p.Excluded.Has(pvid) {
		p.PVID, p.LastPVID = new(VID(0)), pvid
	}
}
