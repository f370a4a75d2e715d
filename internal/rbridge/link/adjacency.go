package link

import (
	"cmp"
	"slices"
	"time"

	"bridgemibd/bridge"
	"bridgemibd/internal/rbridge/clock"
	"bridgemibd/internal/rbridge/wire"
)

// State is that of an adjacency (RFC 7177, 3.2).
type State uint8

// The states.
const (
	Detect State = iota
	TwoWay
	Report
)

func (s State) String() string { return [...]string{"detect", "2-way", "report"}[s] }

// drbPriority is IS-IS's default. RBRIDGE-MIB has no object for it.
const drbPriority = 64

// rank orders ports in the election of the DRB. All but the priority also names the port.
type rank struct {
	priority uint8
	address  bridge.MAC
	port     uint16
	system   wire.SystemID
}

func (r rank) compare(other rank) int {
	return cmp.Or(cmp.Compare(r.priority, other.priority), slices.Compare(r.address[:], other.address[:]),
		cmp.Compare(r.port, other.port), cmp.Compare(r.system, other.system))
}

func (p *Port) rank() rank { return rank{drbPriority, p.config.Address, p.config.ID, p.rbridge.System} }

type adjacency struct {
	rank
	state State
	// These are the holding timers for the designated VLAN and for all others.
	designatedUntil, otherUntil clock.Time
	// hello is the latest, and enabled the VLANs that the latest in the designated VLAN listed.
	hello   *wire.Hello
	enabled bridge.VLANSet
	test    mtuTest
}

// ReceiveHello takes a Hello that arrived in a VLAN of the port.
func (p *Port) ReceiveHello(now clock.Time, source bridge.MAC, vid bridge.VID, h *wire.Hello) {
	if !p.config.Up || p.config.PointToPoint != (h.Handshake != nil) {
		return
	}
	sender, until := rank{h.Priority, source, h.Port, h.Source}, now+time.Duration(h.HoldingSeconds)*time.Second
	p.due = now
	switch {
	case !p.config.PointToPoint && source == p.config.Address:
		if sender.compare(p.rank()) > 0 {
			p.suspendedUntil = max(p.suspendedUntil, until)
			p.restart(now)
		}
	case !p.running:
	case p.config.PointToPoint:
		if vid == p.designated {
			p.shakeHands(now, sender, until, h)
		}
	default:
		p.noteClaims(now, vid, until, h)
		if a := p.adjacencyOf(now, sender); a != nil {
			p.hear(now, a, vid, until, h)
			p.elect(now)
			if a == p.drb && h.Appointments != nil {
				p.appointed = p.ownShare(h.Appointments).Intersect(p.servedVLANs())
			}
		}
	}
}

// adjacencyOf finds or adds the sender. In a full table it takes the lowest's place, or is left out (RFC 7177, 3.6).
func (p *Port) adjacencyOf(now clock.Time, sender rank) *adjacency {
	for _, a := range p.adjacencies {
		if a.address == sender.address && a.port == sender.port && a.system == sender.system {
			a.priority = sender.priority
			return a
		}
	}
	if len(p.adjacencies) == wire.MaxNeighbours {
		if sender.compare(p.adjacencies[wire.MaxNeighbours-1].rank) < 0 {
			return nil
		}
		p.adjacencies = p.adjacencies[:wire.MaxNeighbours-1]
	}
	a := &adjacency{rank: sender}
	p.adjacencies = append(p.adjacencies, a)
	p.Refresh(now)
	return a
}

// hear handles the events A1 to A3 of a LAN.
func (p *Port) hear(now clock.Time, a *adjacency, vid bridge.VID, until clock.Time, h *wire.Hello) {
	a.hello = h
	if vid != p.designated {
		a.otherUntil = until
		return
	}
	if a.designatedUntil <= now {
		p.Refresh(now)
	}
	a.designatedUntil, a.enabled = until, h.Enabled
	// An RBridge is not adjacent to itself, though its ports on one link take part in the election.
	if listed, covered := h.Hears(p.config.Address); listed && a.system != p.rbridge.System {
		a.state = max(a.state, TwoWay)
	} else if covered {
		p.demote(now, a)
	}
}

// shakeHands handles the events A1 and A3 of a point-to-point link.
func (p *Port) shakeHands(now clock.Time, sender rank, until clock.Time, h *wire.Hello) {
	if h.Source == p.rbridge.System {
		return
	}
	if len(p.adjacencies) == 0 || p.adjacencies[0].rank != sender {
		p.adjacencies = []*adjacency{{rank: sender}}
		p.Refresh(now)
	}
	a := p.adjacencies[0]
	a.hello, a.designatedUntil = h, until
	if h.Handshake.Neighbour != p.rbridge.System || h.Handshake.NeighbourCircuit != uint32(p.config.ID) {
		p.demote(now, a)
	} else if a.state == Detect {
		a.state = TwoWay
		p.Refresh(now)
	}
}

func (p *Port) demote(now clock.Time, a *adjacency) {
	if a.state != Detect {
		a.state, a.test = Detect, mtuTest{}
		p.Refresh(now) // a neighbour that has restarted need not wait to hear of us
	}
}

// expireAdjacencies handles the events A4 and A5.
func (p *Port) expireAdjacencies(now clock.Time) {
	p.adjacencies = slices.DeleteFunc(p.adjacencies, func(a *adjacency) bool {
		if a.designatedUntil <= now {
			p.demote(now, a)
		}
		return max(a.designatedUntil, a.otherUntil) <= now
	})
	p.elect(now)
}

// elect sorts the adjacencies, the highest first, and follows a change of the DRB or of its VLAN (RFC 7177, 4.2).
func (p *Port) elect(now clock.Time) {
	slices.SortFunc(p.adjacencies, func(a, b *adjacency) int { return b.compare(a.rank) })
	var winner *adjacency
	vid := p.config.DesiredVLAN
	if !p.config.PointToPoint && len(p.adjacencies) > 0 && p.adjacencies[0].compare(p.rank()) > 0 {
		winner = p.adjacencies[0]
		vid = winner.hello.DesiredVLAN
	}
	if winner != p.drb {
		if p.drb = winner; winner == nil {
			p.becomeDRB(now)
		} else {
			p.deferToDRB()
		}
		p.Refresh(now)
	}
	if vid != p.designated {
		p.designated = vid
		for _, a := range p.adjacencies {
			a.otherUntil, a.designatedUntil = max(a.otherUntil, a.designatedUntil), 0
			p.demote(now, a)
		}
		p.Refresh(now)
	}
}

// standsBy reports whether a higher port of this RBridge is on the link. That one then does all the work,
// which is the simplest way to meet RFC 6325, 4.4.4.
func (p *Port) standsBy() bool {
	return slices.ContainsFunc(p.adjacencies, func(a *adjacency) bool {
		return a.system == p.rbridge.System && a.compare(p.rank()) > 0
	})
}

// carriesTRILL reports whether the port may pass TRILL frames besides Hellos (RFC 6325, 4.9.1).
func (p *Port) carriesTRILL() bool {
	return p.running && !p.config.Access && (p.drb == nil || !p.drb.hello.Access) &&
		p.config.VLANs.Member.Has(p.designated) && !p.standsBy()
}

// Floods reports whether LSPs and SNPs from this address count.
func (p *Port) Floods(source bridge.MAC) bool {
	return p.carriesTRILL() && slices.ContainsFunc(p.adjacencies, func(a *adjacency) bool {
		return a.address == source && a.state >= TwoWay && !a.hello.Access
	})
}
