package node

import (
	"maps"
	"slices"

	"bridgemibd/bridge"
	"bridgemibd/internal/rbridge/clock"
	"bridgemibd/internal/rbridge/flood"
	"bridgemibd/internal/rbridge/forward"
	"bridgemibd/internal/rbridge/link"
	"bridgemibd/internal/rbridge/wire"
)

// The room for the LSPs of one link's scope, which hold only appointments.
const (
	maxLinkLSPs   = 2 * wire.MaxNeighbours
	maxLinkOctets = 64 << 10
)

// port ties a port's state machine to the databases.
type port struct {
	*link.Port
	lan      wire.NodeID
	view     link.View
	counters *forward.Counters
	// scoped is the link's own database. circuits has an entry for each scope that is flooded on the link.
	scoped   *flood.Database
	circuits map[wire.Scope]*flood.Circuit
	// reappoint is set if the appointments in scoped must be read again.
	reappoint bool
}

func (n *Node) port(id uint16) *port {
	for _, p := range n.ports {
		if p.ID() == id {
			return p
		}
	}
	return nil
}

func (n *Node) configurePorts(now clock.Time) {
	n.ports = slices.DeleteFunc(n.ports, func(p *port) bool {
		stays := slices.ContainsFunc(n.config.Ports, func(c link.Config) bool { return c.ID == p.ID() && c.Name == p.Config().Name })
		if !stays {
			n.follow(now, p, link.View{})
		}
		return !stays
	})
	for _, config := range n.config.Ports {
		p := n.port(config.ID)
		if p == nil {
			p = n.addPort(now, config)
		} else if !p.Configure(now, config) {
			continue
		}
		n.follow(now, p, p.Advance(now))
	}
	slices.SortFunc(n.ports, func(a, b *port) int { return int(a.ID()) - int(b.ID()) })
}

func (n *Node) addPort(now clock.Time, config link.Config) *port {
	p := &port{
		lan: n.freeLAN(config), counters: &forward.Counters{}, circuits: map[wire.Scope]*flood.Circuit{},
		scoped: flood.New(wire.CircuitScope, n.options.System, &flood.Budget{LSPs: maxLinkLSPs, Octets: maxLinkOctets}),
	}
	p.Port = link.NewPort(now, &n.shared, config, p.lan, func(frame []byte) {
		if taken := n.options.Send(config.ID, frame); wire.Destination(frame) != wire.AllBridges {
			p.counters.CountSent(taken)
		}
	})
	n.ports = append(n.ports, p)
	return p
}

// freeLAN names a port's link. A system ID has only 255 pseudonodes, so further links bear their port's address and do without.
func (n *Node) freeLAN(config link.Config) wire.NodeID {
	var taken [256]bool
	for _, p := range n.ports {
		taken[uint8(p.lan)] = true
	}
	if free := slices.Index(taken[1:], false); free >= 0 {
		return n.options.System.Node(uint8(free + 1))
	}
	return wire.SystemIDOf(config.Address).Node(0)
}

// follow draws the consequences of a port's new view.
func (n *Node) follow(now clock.Time, p *port, view link.View) {
	old := p.view
	if view.Equal(old) {
		return
	}
	p.view, p.reappoint, n.stale = view, p.reappoint || view.DRB != old.DRB, true
	n.describe.Request(now)
	if !slices.Equal(adjacencies(p, old), adjacencies(p, view)) {
		n.compute.Request(now)
	}
	n.followFlooding(now, p, old, wire.Core, n.core)
	n.followFlooding(now, p, old, wire.CampusScope, n.extended)
	n.followFlooding(now, p, old, wire.CircuitScope, p.scoped)

	appointmentsChanged := !view.Forwarder.Equal(old.Forwarder)
	if view.Elected && !old.Elected {
		n.newDRBs++
	} else if appointmentsChanged {
		n.forwarderChanges++
	}
	if appointmentsChanged {
		n.countLosses(old.Forwarder.Minus(view.Forwarder))
		n.followServed(now)
	}
}

func (n *Node) followFlooding(now clock.Time, p *port, old link.View, scope wire.Scope, database *flood.Database) {
	var wanted, anyNew bool
	for _, neighbour := range p.view.Neighbours {
		if neighbour.Floods && (scope == wire.Core || neighbour.Scoped) {
			wanted = true
			anyNew = anyNew || !slices.ContainsFunc(old.Neighbours, func(o link.Neighbour) bool { return o.Floods && o.Address == neighbour.Address })
		}
	}
	c, pointToPoint := p.circuits[scope], p.Config().PointToPoint
	if !wanted {
		if c != nil {
			c.Detach()
			delete(p.circuits, scope)
		}
		return
	}
	if c == nil {
		kind := flood.Broadcast
		if pointToPoint {
			kind = flood.PointToPoint
		}
		c = database.Attach(kind, p.Send)
		p.circuits[scope] = c
	}
	if c.Schedule(now, flood.Schedule{Designated: p.view.IsDRB || pointToPoint, Interval: flood.CSNPInterval}); anyNew {
		c.Welcome(now)
	}
}

// advanceScoped runs the link's own database, and hands the DRB's appointments in it to the port.
func (n *Node) advanceScoped(now clock.Time, p *port) clock.Time {
	due := p.scoped.Advance(now)
	if p.scoped.TakeChanged() || p.reappoint {
		var granted, revoked []wire.Appointment
		for e := range p.scoped.All() {
			if e.ID.System() == p.view.DRB {
				granted, revoked = append(granted, e.Content.Circuit.Appointments...), append(revoked, e.Content.Circuit.Revocations...)
			}
		}
		p.Appoint(p.view.DRB, granted, revoked)
		p.reappoint = false
	}
	return due
}

// countLosses copies the counts, since a Status shares them.
func (n *Node) countLosses(lost bridge.VLANSet) {
	if lost.IsZero() {
		return
	}
	losses := make(map[bridge.VID]uint32, len(n.losses))
	maps.Copy(losses, n.losses)
	for vid := range lost.All() {
		losses[vid]++
	}
	n.losses = losses
}

func (n *Node) followServed(now clock.Time) {
	served := n.config.OwnVLANs
	for _, p := range n.ports {
		served = served.Union(p.view.Forwarder)
	}
	if !served.Equal(n.served) {
		n.served = served
		n.reviseStations(n.campus)
		n.followESADI(now)
	}
}

func (n *Node) forwardingTable() *forward.Table {
	t := &forward.Table{
		Tables: n.tables, Ports: make(map[uint16]*forward.Port, len(n.ports)), Nicknames: n.shared.Nicknames,
		VLANs: n.served, VLANAware: n.config.VLANAware, AcceptNonAdjacent: n.config.AcceptNonAdjacent,
	}
	for _, p := range n.ports {
		config := p.Config()
		port := &forward.Port{
			Address: config.Address, VLANs: config.VLANs, DesignatedVLAN: p.view.DesignatedVLAN, CarriesTRILL: p.view.CarriesTRILL, Counters: p.counters,
		}
		for _, neighbour := range p.view.Neighbours {
			if neighbour.Usable() {
				port.Neighbours = append(port.Neighbours, forward.Neighbour{Address: neighbour.Address, System: neighbour.System})
			}
		}
		t.Ports[config.ID] = port
	}
	return t
}
