package link

import (
	"time"

	"bridgemibd/bridge"
	"bridgemibd/internal/rbridge/clock"
	"bridgemibd/internal/rbridge/wire"
)

var scopes = []wire.Scope{wire.CircuitScope, wire.CampusScope}

// helloGap is the least time between two rounds of Hellos. A round costs a frame for each VLAN.
func (p *Port) helloGap() time.Duration {
	return 20*time.Millisecond + time.Duration(p.config.VLANs.Member.Len())*200*time.Microsecond
}

// sendHellos sends a round, in the VLANs of RFC 6325, 4.4.3.
func (p *Port) sendHellos(now clock.Time) {
	// The jitter of IS-IS, up to a quarter, need only differ between ports and rounds.
	interval, jitter := p.rbridge.Holding/3, (uint64(now)+uint64(p.lan))*0x9e3779b97f4a7c15>>56
	p.lastHello, p.helloAt = now, now+interval-interval*time.Duration(jitter)/1024

	h := p.hello(now)
	p.sendHello(p.designated, p.withLists(now, h))
	announced := p.forwarder
	if p.drb == nil && !p.config.PointToPoint {
		announced = p.config.VLANs.Member
	}
	for vid := range announced.All() {
		if vid != p.designated && !p.config.SilentVLANs.Has(vid) {
			p.sendHello(vid, h)
		}
	}
}

// Leave tells the neighbours that the port is about to fall silent, so that they need not wait to find out.
func (p *Port) Leave(now clock.Time) {
	if p.running {
		p.adjacencies, p.forwarder = nil, bridge.VLANSet{}
		h := p.withLists(now, p.hello(now))
		h.HoldingSeconds = 1
		p.sendHello(p.designated, h)
	}
}

func (p *Port) sendHello(vid bridge.VID, h wire.Hello) {
	h.SentIn, h.Forwarder = vid, p.forwarder.Has(vid)
	p.sendIn(vid, wire.AllISISRBridges, h.Encode())
}

// hello returns what is alike in every VLAN.
func (p *Port) hello(now clock.Time) wire.Hello {
	h := wire.Hello{
		Source: p.rbridge.System, HoldingSeconds: uint16(p.rbridge.Holding / time.Second), Priority: drbPriority,
		LAN: p.lanID(), Port: p.config.ID, DesiredVLAN: p.config.DesiredVLAN, Scopes: scopes,
		Access: p.config.Access, Trunk: p.config.Trunk, Mapping: now < p.mapped.latest, Bypass: p.drb == nil && p.bypasses(),
	}
	if len(p.rbridge.Nicknames) > 0 {
		h.Nickname = p.rbridge.Nicknames[0]
	}
	return h
}

// withLists adds what only the designated VLAN gets.
func (p *Port) withLists(now clock.Time, h wire.Hello) wire.Hello {
	if p.config.PointToPoint {
		h.Handshake, h.Bypass = p.handshake(), false
		return h
	}
	var heard []wire.NeighbourRecord
	if !p.standsBy() {
		for _, a := range p.adjacencies {
			if now < a.designatedUntil {
				heard = append(heard, wire.NeighbourRecord{Address: a.address, MTU: uint16(a.test.passed), Failed: a.test.failed})
			}
		}
	}
	h.Neighbours, h.Enabled = wire.ListNeighbours(heard), p.servedVLANs()
	if p.drb == nil && len(p.adjacencies) > 0 {
		if h.Appointments = p.appointments; len(h.Appointments) == 0 {
			// Appointing itself is how a DRB revokes all others (RFC 8139, 2.1).
			h.Appointments = []wire.Appointment{{Nickname: h.Nickname, VLANs: bridge.VLANRange{First: p.designated, Last: p.designated}}}
		}
	}
	return h
}

func (p *Port) handshake() *wire.Handshake {
	h := &wire.Handshake{State: wire.HandshakeDown, Circuit: uint32(p.config.ID)}
	for _, a := range p.adjacencies {
		h.State, h.Neighbour, h.NeighbourCircuit = wire.HandshakeUp, a.system, a.hello.Handshake.Circuit
		if a.state == Detect {
			h.State = wire.HandshakeInitializing
		}
	}
	return h
}

func (p *Port) lanID() wire.NodeID {
	if p.drb != nil {
		return p.drb.hello.LAN
	}
	return p.lan
}

// bypasses reports whether the link's RBridges report each other, and not a pseudonode (RFC 7177, 7).
func (p *Port) bypasses() bool {
	if p.drb != nil {
		return p.drb.hello.Bypass || !p.drb.hello.LAN.IsPseudonode()
	}
	return p.config.PointToPoint || !p.shared || !p.lan.IsPseudonode()
}
