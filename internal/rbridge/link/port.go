// Package link is what one port of an RBridge knows of its link: the neighbours, the designated RBridge (DRB),
// and the VLANs whose native frames it may pass. It follows RFC 7177 and RFC 8139, and does no I/O.
package link

import (
	"time"

	"bridgemibd/bridge"
	"bridgemibd/internal/rbridge/clock"
	"bridgemibd/internal/rbridge/wire"
)

// RBridge is what all ports know of their RBridge. After changing it, call each port's Refresh.
type RBridge struct {
	System wire.SystemID
	// Holding is how long a neighbour waits for our next Hello. Three are sent in that time.
	Holding   time.Duration
	Nicknames []bridge.Nickname
	// CampusMTU is Sz, and Probes how often a size is tried.
	CampusMTU, Probes int
}

// Config is a port's configuration.
type Config struct {
	ID      uint16
	Name    string
	Address bridge.MAC
	Up      bool
	MTU     int
	Metric  uint32
	VLANs   bridge.Membership

	Trunk, Access, PointToPoint bool
	// Inhibition follows a change of the spanning tree's root.
	Inhibition   time.Duration
	DesiredVLAN  bridge.VID
	SilentVLANs  bridge.VLANSet
	WiringCloset bridge.ID
}

func (c Config) equal(other Config) bool {
	same := c.VLANs.Equal(other.VLANs) && c.SilentVLANs.Equal(other.SilentVLANs)
	c.VLANs, c.SilentVLANs = other.VLANs, other.SilentVLANs
	return same && c == other
}

// Port is one port's state machine.
type Port struct {
	rbridge *RBridge
	config  Config
	// lan is the link's ID while this port is its DRB.
	lan  wire.NodeID
	send func(frame []byte)
	due  clock.Time

	// running is false while the port is down, or suspended because another on the link has its address.
	running        bool
	suspendedUntil clock.Time
	adjacencies    []*adjacency
	// drb is nil if this port is the DRB.
	drb        *adjacency
	designated bridge.VID
	// shared is set for good once the link has had two neighbours at a time.
	shared bool

	helloAt, lastHello clock.Time
	probes             uint64
	forwarding
	spanningTree
}

// NewPort returns a port that has heard nothing.
func NewPort(now clock.Time, rbridge *RBridge, config Config, lan wire.NodeID, send func(frame []byte)) *Port {
	p := &Port{rbridge: rbridge, config: config, lan: lan, send: send}
	p.restart(now)
	return p
}

// ID returns the port's.
func (p *Port) ID() uint16 { return p.config.ID }

// Config returns the configuration in force.
func (p *Port) Config() Config { return p.config }

// Configure takes a new configuration, and reports whether it differs.
func (p *Port) Configure(now clock.Time, config Config) bool {
	old := p.config
	if old.equal(config) {
		return false
	}
	p.config = config
	if old.Up != config.Up || old.Address != config.Address || old.PointToPoint != config.PointToPoint {
		p.suspendedUntil = 0
		p.restart(now)
		return true
	}
	p.vlanInhibition.extend(config.VLANs.Member.Minus(old.VLANs.Member), now+p.rbridge.Holding)
	p.appointed = p.appointed.Intersect(p.servedVLANs())
	p.elect(now)
	if old.MTU != config.MTU {
		p.RetestMTU()
	}
	p.Refresh(now)
	return true
}

// Refresh has the link told of a change soon.
func (p *Port) Refresh(now clock.Time) {
	p.helloAt, p.due = min(p.helloAt, max(now, p.lastHello+p.helloGap())), now
}

// restart forgets the link, as when the port comes up or goes down.
func (p *Port) restart(now clock.Time) {
	p.running = p.config.Up && now >= p.suspendedUntil
	p.adjacencies, p.drb, p.designated = nil, nil, p.config.DesiredVLAN
	p.helloAt, p.lastHello, p.due = now, now, now
	p.rootUntil, p.notifying = 0, false
	p.becomeDRB(now)
	// The DRB's appointments go by nickname, so they may be meant for another port of this RBridge that this one has yet to hear.
	p.vlanInhibition.extend(p.config.VLANs.Member, now+p.rbridge.Holding)
}

// Due returns when Advance has work.
func (p *Port) Due() clock.Time { return p.due }

// Advance does what is due, and returns what then holds.
func (p *Port) Advance(now clock.Time) View {
	if p.running && now-p.lastHello > p.rbridge.Holding*5/6 {
		// The process has stood still. The others may have given us up, and what waits to be read is stale.
		p.restart(now)
		p.rootInhibition = max(p.rootInhibition, now+p.rbridge.Holding)
	} else if !p.running && p.config.Up && now >= p.suspendedUntil {
		p.restart(now)
	}
	if !p.running {
		p.forwarder, p.due = bridge.VLANSet{}, clock.Earliest(now, clock.Never, p.suspendedUntil)
		return p.view(now)
	}
	p.expireAdjacencies(now)
	p.chooseForwarders(now)
	if now >= p.helloAt {
		p.sendHellos(now)
	}
	for _, a := range p.adjacencies {
		p.testMTU(now, a)
	}
	view := p.view(now)
	p.sendBPDUs(now, view.Open())

	p.due = clock.Earliest(now, p.helloAt, p.claimAt, p.drbInhibition, p.rootInhibition, p.mappingUntil,
		p.vlanInhibition.earliest, p.mapped.earliest, p.rootUntil, p.bpduAt)
	for _, a := range p.adjacencies {
		p.due = clock.Earliest(now, p.due, a.designatedUntil, a.otherUntil, a.test.at)
	}
	return view
}

// Send sends an IS-IS PDU to all RBridges of the link, in the designated VLAN.
func (p *Port) Send(pdu []byte) { p.sendIn(p.designated, wire.AllISISRBridges, pdu) }

func (p *Port) sendIn(vid bridge.VID, to bridge.MAC, pdu []byte) {
	const networkControl = 7
	if !p.config.VLANs.Member.Has(vid) {
		return
	}
	tag := wire.NewTag(networkControl, vid)
	if p.config.VLANs.Untagged.Has(vid) {
		tag = 0
	}
	frame := make([]byte, 0, wire.InnerSize+len(pdu))
	p.send(append(wire.AppendEthernet(frame, to, p.config.Address, tag, wire.TypeISIS), pdu...))
}
