package bridge

import (
	"fmt"
	"maps"
	"slices"
)

// vlanEdits holds what a draft asks of VLANs until all of it is known.
type vlanEdits struct {
	egress, untagged map[VID]PortNames
	pvid             map[string]VID
	taggedOnly       map[string]bool
	destroyed        VLANSet
	// inService and outOfService are the VLANs whose status the draft sets.
	inService, outOfService VLANSet
}

func (d *Draft) editVLAN(vid VID, edit func(*VLANSettings)) {
	old, retained := d.settings.VLANs[vid]
	vlan := old
	// The settings may be behind a VLAN that was put back into service by hand.
	vlan.NotInService = vlan.NotInService && (d.before.vlans.suspended.Has(vid) || d.vlans.outOfService.Has(vid))
	edit(&vlan)
	if !retained || vlan != old {
		d.settings.VLANs = with(d.settings.VLANs, vid, vlan)
	}
}

// KeepVLAN makes a VLAN exist, and last, even when it has no ports.
func (d *Draft) KeepVLAN(vid VID) { d.editVLAN(vid, func(*VLANSettings) {}) }

// NameVLAN names a VLAN; the empty name makes it unnamed.
func (d *Draft) NameVLAN(vid VID, name string) {
	d.editVLAN(vid, func(vlan *VLANSettings) { vlan.Name = name })
}

// SetVLANInService puts a VLAN's ports into the kernel, or takes them out and remembers them.
func (d *Draft) SetVLANInService(vid VID, inService bool) error {
	if !inService {
		if err := d.spareOwnVLAN(vid); err != nil {
			return err
		}
	}
	d.vlans.inService = d.vlans.inService.With(vid, inService)
	d.vlans.outOfService = d.vlans.outOfService.With(vid, !inService)
	d.editVLAN(vid, func(vlan *VLANSettings) { vlan.NotInService = !inService })
	return nil
}

// DestroyVLAN removes a VLAN from every port, present or not.
func (d *Draft) DestroyVLAN(vid VID) error {
	d.vlans.destroyed = d.vlans.destroyed.With(vid, true)
	return d.spareOwnVLAN(vid)
}

func (d *Draft) spareOwnVLAN(vid VID) error {
	if d.before.OwnVLANs.Has(vid) {
		return fmt.Errorf("%s itself is in VLAN %d, and its addresses there would be cut off; first run: bridge vlan del dev %[1]s vid %[2]d self",
			d.before.Name, vid)
	}
	return nil
}

// SetEgress says which ports are in a VLAN.
func (d *Draft) SetEgress(vid VID, ports PortNames) {
	d.KeepVLAN(vid)
	d.vlans.egress = with(d.vlans.egress, vid, ports)
}

// SetUntagged says which of a VLAN's ports send its frames with no tag.
func (d *Draft) SetUntagged(vid VID, ports PortNames) {
	d.KeepVLAN(vid)
	d.vlans.untagged = with(d.vlans.untagged, vid, ports)
}

// SetForbidden says which ports may not be in a VLAN.
func (d *Draft) SetForbidden(vid VID, ports PortNames) {
	d.KeepVLAN(vid)
	for _, port := range d.after.Ports {
		d.settings.editPort(port.Name, func(p *PortSettings) { p.Forbidden = p.Forbidden.With(vid, ports[port.Name]) })
	}
}

// SetPVID sets the VLAN of a port's untagged frames, and makes the port an untagged member if it is none.
// The bridge's Manner says what becomes of the former one.
func (d *Draft) SetPVID(port *Port, vid VID) { d.vlans.pvid = with(d.vlans.pvid, port.Name, vid) }

// SetTaggedOnly says whether a port drops untagged frames.
func (d *Draft) SetTaggedOnly(port *Port, taggedOnly bool) {
	d.vlans.taggedOnly = with(d.vlans.taggedOnly, port.Name, taggedOnly)
}

// CheckEgress refuses a settled draft that adds a forbidden port to a VLAN.
func (d *Draft) CheckEgress(vid VID) error {
	for _, port := range d.after.Ports {
		if err := d.checkNotForbidden(port, vid); err != nil {
			return err
		}
	}
	return nil
}

// checkNotForbidden lets a clash pass that someone made in the kernel before the draft.
func (d *Draft) checkNotForbidden(port *Port, vid VID) error {
	clashes := func(b *Bridge) bool {
		member, _ := b.ConfiguredIn(b.PortByIfIndex(port.IfIndex), vid)
		return member && b.Settings.Ports[port.Name].Forbidden.Has(vid)
	}
	if clashes(d.after) && !clashes(d.before) {
		return fmt.Errorf("%s cannot be both a member of VLAN %d and forbidden in it", port.Name, vid)
	}
	return nil
}

// CheckUntagged refuses a settled draft whose untagged list names a port that is not in the VLAN.
func (d *Draft) CheckUntagged(vid VID) error {
	for _, name := range slices.Sorted(maps.Keys(d.vlans.untagged[vid])) {
		if member, _ := d.after.ConfiguredIn(d.after.PortByName(name), vid); !member {
			return fmt.Errorf("%s cannot be untagged in VLAN %d: it is not in the egress list", name, vid)
		}
	}
	return nil
}

// CheckPVID refuses a settled draft in which a port could not take its PVID.
func (d *Draft) CheckPVID(port *Port) error {
	vid := d.vlans.pvid[port.Name]
	switch {
	case d.keepsNominalPVID(port) && !d.vlans.destroyed.Has(vid):
		return nil
	case !d.after.StaticVLANs().Has(vid):
		return fmt.Errorf("there is no VLAN %d; create it first", vid)
	case d.after.vlans.suspended.Has(vid):
		return fmt.Errorf("VLAN %d is not in service; make it active first", vid)
	case !d.port(port).Member.Has(vid):
		return fmt.Errorf("the request both takes %s out of VLAN %d and makes that its PVID", port.Name, vid)
	}
	return d.checkNotForbidden(port, vid)
}

// CheckTaggedOnly refuses a settled draft in which a port that is to admit untagged frames has no VLAN for them.
func (d *Draft) CheckTaggedOnly(port *Port) error {
	if !d.vlans.taggedOnly[port.Name] && d.port(port).PVID == 0 {
		return fmt.Errorf("%s has no VLAN for untagged frames; set its PVID in the same request", port.Name)
	}
	return nil
}
