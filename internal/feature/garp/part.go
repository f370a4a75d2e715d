package garp

import (
	"slices"

	"bridgemibd/bridge"
	"bridgemibd/bridge/garp"
)

// part is all that decides how a port takes part in an application.
// Comparing parts is much cheaper than configuring the port again.
type part struct {
	basics
	// For GVRP: the VLANs that management put the port in, and those that it may register.
	static, registrable bridge.VLANSet
	// For GMRP: the port's VLANs, and the groups that management put it in.
	vlans  bridge.Membership
	groups []garp.Attribute
}

type basics struct {
	name                        string
	speaks, forwarding, perVLAN bool
	address                     bridge.MAC
	mtu                         uint32
	timers                      bridge.GARPTimers
	// settings and filters stand for what GMRP admits.
	settings *bridge.Settings
	filters  *bridge.Filters
}

func (p part) equal(q part) bool {
	return p.basics == q.basics && p.static.Equal(q.static) && p.registrable.Equal(q.registrable) &&
		p.vlans.Equal(q.vlans) && slices.Equal(p.groups, q.groups)
}

// partsOf returns the parts by ifIndex. A port on which the application is
// disabled has one too, since its static entries are declared on the others.
func partsOf(app bridge.GARPApplication, b *bridge.Bridge) map[int32]part {
	if b == nil || !b.RunsGARP(app) {
		return nil
	}
	parts := make(map[int32]part, len(b.Ports)+1)
	var groups map[int32][]garp.Attribute
	if app == bridge.GVRP {
		parts[ownID] = part{basics: basics{forwarding: true}, static: b.OwnVLANs}
	} else {
		groups = staticGroups(b)
	}
	for _, port := range b.Ports {
		p := part{basics: basics{
			name: port.Name, address: port.Address, mtu: port.MTU, timers: b.GARPTimers(port),
			speaks: b.RunsGARPOn(app, port) && port.STP.State != bridge.Disabled, forwarding: port.STP.State == bridge.Forwarding,
		}}
		if app == bridge.GVRP {
			p.static, p.registrable = port.Member.Minus(port.Registered), b.RegistrableVLANs(port)
		} else {
			p.perVLAN, p.vlans, p.groups, p.settings, p.filters = b.VLANAware, port.Membership, groups[port.IfIndex], b.Settings, b.Filters
		}
		parts[port.IfIndex] = p
	}
	return parts
}

func staticGroups(b *bridge.Bridge) map[int32][]garp.Attribute {
	groups := map[int32][]garp.Attribute{}
	for _, static := range b.StaticRegistrations() {
		groups[static.IfIndex] = append(groups[static.IfIndex], garp.Group(static))
	}
	for _, attributes := range groups {
		slices.Sort(attributes)
	}
	return groups
}

// contextOf is the context of a frame that came with this VID, or with 0 for none.
func (p *part) contextOf(vid bridge.VID) bridge.VID {
	if p.perVLAN && vid == 0 {
		return p.vlans.PVID
	}
	return vid
}

// tagFor is the VID with which a frame of a context leaves, or 0 for none.
func (p *part) tagFor(context bridge.VID) bridge.VID {
	if p.vlans.Untagged.Has(context) {
		return 0
	}
	return context
}

func (s *Speaker) configure(id int32, port *speakerPort) garp.Port {
	p := &port.part
	config := garp.Port{
		ID: id, Speaks: port.link != nil, Forwarding: p.forwarding, Address: p.address, MTU: int(p.mtu), Timers: p.timers,
		PerVLAN: p.perVLAN, Contexts: p.vlans.Member, Fixed: p.groups,
	}
	if s.app == bridge.GMRP {
		config.Admits = func(attribute garp.Attribute) bool {
			registration, known := attribute.Group(id)
			return known && s.bridge.AdmitsGroup(s.bridge.PortByIfIndex(id), registration)
		}
		return config
	}
	config.Admits = func(attribute garp.Attribute) bool { return p.registrable.Has(attribute.VID()) }
	config.Fixed = garp.VLANs(p.static)
	return config
}

// Concerns reports whether the step from one state of a bridge to the next may matter to a Speaker.
func Concerns(before, after *bridge.Bridge) bool {
	return before == nil || after == nil || before.IfIndex != after.IfIndex || before.Settings != after.Settings ||
		before.VLANAware != after.VLANAware || before.TagType != after.TagType || !before.OwnVLANs.Equal(after.OwnVLANs) ||
		after.Settings.GARP.GMRP && before.Filters != after.Filters ||
		!slices.EqualFunc(before.Ports, after.Ports, func(p, q *bridge.Port) bool {
			return p == q || p.IfIndex == q.IfIndex && p.Name == q.Name && p.Address == q.Address && p.MTU == q.MTU &&
				p.STP.State == q.STP.State && p.Equal(q.Membership) && p.Registered.Equal(q.Registered)
		})
}
