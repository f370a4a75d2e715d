package link

import (
	"slices"

	"bridgemibd/bridge"
	"bridgemibd/internal/rbridge/clock"
	"bridgemibd/internal/rbridge/wire"
)

// forwarding is a port's part in deciding who passes native frames (RFC 8139).
type forwarding struct {
	// forwarder holds the VLANs that the port is appointed for, whether or not it is inhibited.
	forwarder bridge.VLANSet
	// claimAt is when a new DRB starts to appoint. Until then it listens, since each claim would inhibit the incumbent.
	claimAt      clock.Time
	appointments []wire.Appointment
	// appointed is by the DRB's Hellos, and scoped by its LSPs.
	appointed bridge.VLANSet
	scoped    scopedAppointments

	drbInhibition, rootInhibition clock.Time
	vlanInhibition                vlanTimers
	// mapped has the VLANs that this port has seen mapped. mappingUntil counts others' reports too.
	mapped       vlanTimers
	mappingUntil clock.Time
}

type scopedAppointments struct {
	by               wire.SystemID
	granted, revoked bridge.VLANSet
}

func (p *Port) becomeDRB(now clock.Time) {
	p.appointed, p.appointments = bridge.VLANSet{}, nil
	p.claimAt, p.drbInhibition = now+p.rbridge.Holding/3, now+p.rbridge.Holding
}

func (p *Port) deferToDRB() {
	p.appointed, p.appointments, p.claimAt, p.drbInhibition = bridge.VLANSet{}, nil, 0, 0
}

// Appoint takes what an RBridge's circuit-scope LSPs say. It counts while that one is the DRB.
func (p *Port) Appoint(by wire.SystemID, granted, revoked []wire.Appointment) {
	p.scoped, p.due = scopedAppointments{by, p.ownShare(granted), p.ownShare(revoked)}, 0
}

func (p *Port) ownShare(appointments []wire.Appointment) bridge.VLANSet {
	var ranges []bridge.VLANRange
	for _, a := range appointments {
		if slices.Contains(p.rbridge.Nicknames, a.Nickname) {
			ranges = append(ranges, a.VLANs)
		}
	}
	return bridge.VLANsIn(ranges...)
}

// servedVLANs are those in which the port offers to serve end stations (RFC 7780, 6).
func (p *Port) servedVLANs() bridge.VLANSet {
	if p.config.Trunk || p.config.PointToPoint || p.standsBy() {
		return bridge.VLANSet{}
	}
	return p.config.VLANs.Member
}

// noteClaims heeds any Hello, even one whose sender finds no room among the adjacencies.
func (p *Port) noteClaims(now clock.Time, vid bridge.VID, until clock.Time, h *wire.Hello) {
	if h.Forwarder {
		p.vlanInhibition.extendOne(vid, until)
		p.vlanInhibition.extendOne(h.SentIn, until)
	}
	remembered := now + 2*p.rbridge.Holding
	if h.SentIn != vid {
		p.mapped.extendOne(vid, remembered)
		p.mapped.extendOne(h.SentIn, remembered)
	}
	if h.SentIn != vid || h.Mapping {
		p.mappingUntil = remembered
	}
}

func (p *Port) chooseForwarders(now clock.Time) {
	forwarder := p.servedVLANs()
	switch {
	case p.drb != nil && p.drb.system == p.scoped.by:
		forwarder = forwarder.Intersect(p.appointed.Minus(p.scoped.revoked).Union(p.scoped.granted))
	case p.drb != nil:
		forwarder = forwarder.Intersect(p.appointed)
	case now < p.claimAt || p.config.PointToPoint:
		forwarder = bridge.VLANSet{}
	default:
		if appointments := p.appointOthers(now, forwarder); !slices.Equal(appointments, p.appointments) {
			p.appointments = appointments
			p.Refresh(now)
		}
		if now >= p.drbInhibition { // whoever had these VLANs has yet to hear that it has lost them
			p.vlanInhibition.extend(forwarder.Minus(p.forwarder), now+p.rbridge.Holding)
		}
	}
	if !forwarder.Equal(p.forwarder) {
		p.forwarder = forwarder
		p.Refresh(now)
	}
	p.vlanInhibition.expire(now)
	p.mapped.expire(now)
}

// appointOthers gives each VLAN that the DRB cannot serve to the highest neighbour that can.
// On a link that maps VLANs, one RBridge is the only forwarder.
func (p *Port) appointOthers(now clock.Time, taken bridge.VLANSet) (appointments []wire.Appointment) {
	for _, a := range p.adjacencies {
		if now < p.mappingUntil && !taken.IsZero() {
			break
		}
		if a.state == Detect || a.hello.Trunk || a.hello.Access && !p.config.Access || !wire.IsNickname(a.hello.Nickname) {
			continue
		}
		for _, vlans := range a.enabled.Minus(taken).Ranges() {
			appointments = append(appointments, wire.Appointment{Nickname: a.hello.Nickname, VLANs: vlans})
		}
		taken = taken.Union(a.enabled)
	}
	return appointments[:min(len(appointments), wire.MaxAppointments)]
}
