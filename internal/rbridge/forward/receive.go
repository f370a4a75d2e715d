package forward

import (
	"errors"
	"slices"

	"bridgemibd/internal/rbridge/stations"
	"bridgemibd/internal/rbridge/wire"
)

// arrival is a TRILL data frame that has passed the checks of RFC 6325, 4.6.2.
type arrival struct {
	packet
	wire.DataHeader
	id   uint16
	port *Port
	// sender is 0 unless the frame is from a neighbour.
	sender wire.SystemID
}

// Receive takes a frame of the TRILL EtherType. It begins at Headroom, and its outer tag has been taken off.
func (p *Plane) Receive(id uint16, tag wire.Tag, buffer []byte) {
	t, frame := p.table.Load(), buffer[Headroom:]
	port := t.Ports[id]
	if port == nil || len(frame) < wire.EthernetSize {
		return
	}
	destination := wire.Destination(frame)
	if _, admitted := wire.Classify(port.VLANs, tag); !admitted || destination != port.Address && destination != wire.AllRBridges {
		return
	}
	port.Counters.In.Add(1)
	a := arrival{packet: packet{buffer: buffer, start: Headroom + wire.EthernetSize}, id: id, port: port}
	for _, n := range port.Neighbours {
		if n.Address == wire.Source(frame) {
			a.sender = n.System
		}
	}
	var err error
	a.DataHeader, a.inner, err = wire.DecodeData(buffer[a.start:])
	switch {
	case errors.Is(err, wire.ErrOptions):
		port.Counters.OptionDrops.Add(1)
	case err != nil || a.MultiDestination != destination.IsGroup():
		port.Counters.Malformed.Add(1)
	case a.HopCount == 0 || a.HopCount == 1 && t.Overloaded: // RFC 7780, 2.3
		port.Counters.HopCountDrops.Add(1)
	case !port.CarriesTRILL || a.sender == 0 && !t.AcceptNonAdjacent:
	case a.CriticalHopByHop:
		port.Counters.OptionDrops.Add(1)
	case a.MultiDestination:
		p.distribute(t, &a)
	case slices.Contains(t.Nicknames, a.Egress):
		if !wire.Destination(a.inner).IsGroup() {
			p.egress(t, &a)
		}
	default:
		p.relay(t, &a)
	}
}

// relay forwards a unicast frame that is for another RBridge.
func (p *Plane) relay(t *Table, a *arrival) {
	wire.CountHop(a.buffer[a.start:])
	if r, known := t.Routes[a.Egress]; known && !t.Overloaded {
		p.sendTo(t, r.Hops[p.choose(a.packet, len(r.Hops))], a.packet)
		return
	}
	first := p.choose(a.packet, len(t.Detours))
	for i := range t.Detours {
		hop := t.Detours[(first+i)%len(t.Detours)]
		if wire.IsNickname(a.Egress) && hop.System != a.sender {
			p.sendTo(t, hop, a.packet)
			return
		}
	}
}

// distribute handles a frame on a tree (RFC 6325, 4.6.2.5).
func (p *Plane) distribute(t *Table, a *arrival) {
	if !wire.InnerTag(a.inner).VID().Valid() {
		a.port.Counters.Malformed.Add(1)
		return
	}
	if t.Overloaded { // it is a leaf of every tree, and cannot know which (RFC 7780, 2.3.2)
		if a.sender != 0 && wire.IsNickname(a.Egress) && wire.IsNickname(a.Ingress) && !slices.Contains(t.Nicknames, a.Ingress) {
			p.egress(t, a)
		}
		return
	}
	for i := range t.Trees {
		if t.Trees[i].Root != a.Egress {
			continue
		}
		if from, known := t.Trees[i].Upstream[a.Ingress]; known && from.Port == a.id && from.Sender == a.sender {
			wire.CountHop(a.buffer[a.start:])
			p.flood(t, from.Onward, a.packet)
			p.egress(t, a)
			return
		}
	}
	a.port.Counters.RPFFailures.Add(1)
}

// egress comes last, since it may rewrite the inner frame.
func (p *Plane) egress(t *Table, a *arrival) {
	frame := a.inner
	vid, destination, etherType := wire.InnerTag(frame).VID(), wire.Destination(frame), wire.InnerType(frame)
	switch {
	case !vid.Valid():
		a.port.Counters.Malformed.Add(1)
	case !t.VLANs.Has(vid):
	case a.CriticalToEgress:
		a.port.Counters.OptionDrops.Add(1)
	case destination == wire.AllEgressRBridges && etherType == wire.TypeISIS:
		p.output.DeliverESADI(vid, frame[wire.InnerSize:])
	case wire.IsNative(destination, etherType):
		if _, known := t.Routes[a.Ingress]; known && wire.Source(frame).IsHost() {
			p.stations.Learn(stations.Key{VLAN: vid, Address: wire.Source(frame)}, a.Ingress)
		}
		if !t.VLANAware {
			copy(frame[wire.TagSize:], frame[:wire.AddressesSize])
			frame = frame[wire.TagSize:]
		}
		p.output.Deliver(frame)
	}
}
