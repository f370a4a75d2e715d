package forward

import (
	"encoding/binary"

	"bridgemibd/bridge"
	"bridgemibd/internal/rbridge/route"
	"bridgemibd/internal/rbridge/stations"
	"bridgemibd/internal/rbridge/wire"
)

// spareHops are added to a hop count, for a path that lengthens while the frame is under way.
const spareHops = 4

// packet is a TRILL data packet within a buffer that has room for an outer header before it.
type packet struct {
	buffer []byte
	// start is where the TRILL header begins.
	start int
	inner []byte
}

// Ingress encapsulates a native frame from the bridge. The frame begins at Headroom.
func (p *Plane) Ingress(buffer []byte) {
	t, start := p.table.Load(), Headroom
	if len(buffer) < Headroom+wire.EthernetSize {
		return
	}
	if !t.VLANAware {
		start = tagAsVLAN1(buffer)
	}
	inner := buffer[start:]
	if len(inner) < wire.InnerSize {
		return
	}
	vid := wire.InnerTag(inner).VID()
	if t.VLANs.Has(vid) && wire.IsNative(wire.Destination(inner), wire.InnerType(inner)) && (t.VLANAware || vid == 1) {
		p.originate(t, packet{buffer, start - wire.DataHeaderSize, inner})
	}
}

// tagAsVLAN1 gives that VLAN to a frame that has none, and returns where the frame then begins.
func tagAsVLAN1(buffer []byte) (start int) {
	frame := buffer[Headroom:]
	if wire.EtherType(frame) != wire.TypeTag {
		start = Headroom - wire.TagSize
		copy(buffer[start:], frame[:wire.AddressesSize])
		binary.BigEndian.PutUint32(buffer[start+wire.AddressesSize:], wire.TypeTag<<16|1)
		return start
	}
	if len(frame) >= wire.InnerSize && wire.InnerTag(frame).VID() == 0 {
		frame[wire.EthernetSize+1] = 1
	}
	return Headroom
}

// SendESADI sends a PDU to all RBridges that run the VLAN's instance.
func (p *Plane) SendESADI(source bridge.MAC, vid bridge.VID, pdu []byte) {
	const internetworkControl = 6 // below Hellos, as RFC 7780 asks in 8.2
	buffer := make([]byte, Headroom, Headroom+wire.InnerSize+len(pdu))
	buffer = append(wire.AppendEthernet(buffer, wire.AllEgressRBridges, source, wire.NewTag(internetworkControl, vid), wire.TypeISIS), pdu...)
	p.originate(p.table.Load(), packet{buffer, Headroom - wire.DataHeaderSize, buffer[Headroom:]})
}

func (p *Plane) originate(t *Table, k packet) {
	if len(t.Nicknames) == 0 {
		return
	}
	header := wire.DataHeader{Ingress: t.Nicknames[0]}
	if destination := wire.Destination(k.inner); !destination.IsGroup() {
		header.Egress = p.stations.Egress(stations.Key{VLAN: wire.InnerTag(k.inner).VID(), Address: destination})
		if r, known := t.Routes[header.Egress]; known {
			if header.HopCount = hopCount(r.Distance); r.Distance <= wire.MaxHopCount {
				header.Put(k.buffer[k.start:])
				p.sendTo(t, r.Hops[p.choose(k, len(r.Hops))], k)
			}
			return
		}
	}
	if tree := p.chooseTree(t, k); tree != nil && !t.Overloaded {
		header.MultiDestination, header.Egress, header.HopCount = true, tree.Root, hopCount(tree.Reach)
		header.Put(k.buffer[k.start:])
		p.flood(t, tree.Ports, k)
	}
}

func hopCount(distance int) uint8 { return uint8(min(distance+spareHops, wire.MaxHopCount)) }

func (p *Plane) chooseTree(t *Table, k packet) *route.Tree {
	var usable [route.MaxTrees]*route.Tree
	count := 0
	for i := range t.Trees {
		if t.Trees[i].Ingress {
			usable[count], count = &t.Trees[i], count+1
		}
	}
	return usable[p.choose(k, count)]
}

// choose picks one of so many ways. It picks alike for frames of the same addresses and VLAN, which keeps them in order.
func (p *Plane) choose(k packet, ways int) int {
	if ways <= 1 {
		return 0
	}
	rest := uint64(binary.BigEndian.Uint32(k.inner[8:]))<<16 | uint64(wire.InnerTag(k.inner).VID())
	return int(mix(mix(p.salt^binary.BigEndian.Uint64(k.inner))^rest) % uint64(ways))
}

// mix lets each bit of the result depend on every bit of x.
func mix(x uint64) uint64 {
	const odd = 0x9e3779b97f4a7c15
	x = (x ^ x>>32) * odd
	x = (x ^ x>>32) * odd
	return x ^ x>>32
}

func (p *Plane) flood(t *Table, ports []uint16, k packet) {
	for _, port := range ports {
		p.sendTo(t, route.Hop{Port: port, Address: wire.AllRBridges}, k)
	}
}

func (p *Plane) sendTo(t *Table, hop route.Hop, k packet) {
	port := t.Ports[hop.Port]
	if port == nil || !port.CarriesTRILL {
		return
	}
	start, tag := k.start-wire.EthernetSize, wire.Tag(0)
	if !port.VLANs.Untagged.Has(port.DesignatedVLAN) {
		start, tag = start-wire.TagSize, wire.InnerTag(k.inner).In(port.DesignatedVLAN)
	}
	wire.AppendEthernet(k.buffer[:start], hop.Address, port.Address, tag, wire.TypeTRILL)
	port.Counters.CountSent(p.output.Transmit(hop.Port, k.buffer[start:]))
}
