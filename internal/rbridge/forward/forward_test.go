package forward

import (
	"testing"
	"time"

	"bridgemibd/bridge"
	"bridgemibd/internal/rbridge/route"
	"bridgemibd/internal/rbridge/stations"
	"bridgemibd/internal/rbridge/wire"
)

type tally struct{ transmitted, delivered int }

func (t *tally) Transmit(uint16, []byte) bool    { t.transmitted++; return true }
func (t *tally) Deliver([]byte)                  { t.delivered++ }
func (t *tally) DeliverESADI(bridge.VID, []byte) {}

// This RBridge has the nickname 1. Nickname 2 is behind port 2, and 3 behind port 3.
func TestForwardingAllocatesNothing(t *testing.T) {
	vlan1 := bridge.VLANsIn(bridge.VLANRange{First: 1, Last: 1})
	local, remote, own, neighbour := bridge.MAC{2, 1}, bridge.MAC{2, 2}, bridge.MAC{2, 3}, bridge.MAC{2, 4}
	port := &Port{Address: own, VLANs: bridge.Membership{Member: vlan1, PVID: 1}, DesignatedVLAN: 1, CarriesTRILL: true,
		Neighbours: []Neighbour{{neighbour, 9}}, Counters: &Counters{}}
	addresses, out := stations.New(func() {}), &tally{}
	addresses.SetPolicy(stations.Policy{Ageing: time.Hour, Local: func(stations.Key) stations.Local { return stations.Unknown }})
	addresses.Learn(stations.Key{VLAN: 1, Address: remote}, 2)
	plane := NewPlane(1, addresses, out)
	plane.Install(&Table{Nicknames: []bridge.Nickname{1}, VLANs: vlan1, Ports: map[uint16]*Port{2: port, 3: port}, Tables: &route.Tables{
		Routes: map[bridge.Nickname]route.Route{2: {Hops: []route.Hop{{Port: 2}, {Port: 3}}}, 3: {Hops: []route.Hop{{Port: 3}}}},
		Trees: []route.Tree{{Root: 1, Ingress: true, Ports: []uint16{2, 3},
			Upstream: map[bridge.Nickname]route.Upstream{2: {Sender: 9, Branch: &route.Branch{Port: 2, Onward: []uint16{3}}}}}},
	}})
	encapsulated := func(outer bridge.MAC, header wire.DataHeader) []byte {
		frame := append(wire.AppendEthernet(nil, outer, neighbour, 0, wire.TypeTRILL), make([]byte, wire.DataHeaderSize)...)
		header.Ingress, header.HopCount = 2, 5
		header.Put(frame[wire.EthernetSize:])
		return wire.AppendEthernet(frame, local, remote, 1, 0x0800)
	}
	receive := func(buffer []byte) { plane.Receive(2, 0, buffer) }
	for name, test := range map[string]struct {
		handle func([]byte)
		frame  []byte
		each   tally
	}{
		"ingress of unicast": {plane.Ingress, wire.AppendEthernet(nil, remote, local, 0, 0x0800), tally{1, 0}},
		"ingress to a tree":  {plane.Ingress, wire.AppendEthernet(nil, bridge.MAC{1}, local, 0, 0x0800), tally{2, 0}},
		"transit":            {receive, encapsulated(own, wire.DataHeader{Egress: 3}), tally{1, 0}},
		"egress":             {receive, encapsulated(own, wire.DataHeader{Egress: 1}), tally{0, 1}},
		"a tree":             {receive, encapsulated(wire.AllRBridges, wire.DataHeader{MultiDestination: true, Egress: 1}), tally{1, 1}},
	} {
		buffer := make([]byte, Headroom+len(test.frame))
		allocations := testing.AllocsPerRun(100, func() {
			*out = tally{}
			copy(buffer[Headroom:], test.frame)
			test.handle(buffer)
		})
		if allocations != 0 || *out != test.each {
			t.Errorf("%s: %v allocations and %+v, want none and %+v", name, allocations, *out, test.each)
		}
	}
}

type lastPort struct {
	tally
	port uint16
}

func (l *lastPort) Transmit(port uint16, _ []byte) bool { l.port = port; return true }

// RFC 7780, 2.3. Ports 2 and 3 both lead to the sender, and port 4 to another RBridge.
func TestAnOverloadedRBridge(t *testing.T) {
	vlan1, own, neighbour := bridge.VLANsIn(bridge.VLANRange{First: 1, Last: 1}), bridge.MAC{2, 3}, bridge.MAC{2, 4}
	port := &Port{Address: own, VLANs: bridge.Membership{Member: vlan1, PVID: 1}, DesignatedVLAN: 1, CarriesTRILL: true,
		Neighbours: []Neighbour{{neighbour, 9}}, Counters: &Counters{}}
	out := &lastPort{}
	plane := NewPlane(1, stations.New(func() {}), out)
	plane.Install(&Table{Nicknames: []bridge.Nickname{1}, VLANs: vlan1, AcceptNonAdjacent: true, Ports: map[uint16]*Port{2: port, 3: port, 4: port}, Tables: &route.Tables{
		Overloaded: true, Routes: map[bridge.Nickname]route.Route{3: {Hops: []route.Hop{{Port: 2, System: 9}}}},
		Detours: []route.Hop{{Port: 2, System: 9}, {Port: 3, System: 9}, {Port: 4, System: 8}},
	}})
	receive := func(to, from bridge.MAC, header wire.DataHeader) {
		frame := append(wire.AppendEthernet(make([]byte, Headroom), to, from, 0, wire.TypeTRILL), make([]byte, wire.DataHeaderSize)...)
		header.HopCount = 5
		header.Put(frame[Headroom+wire.EthernetSize:])
		plane.Receive(2, 0, wire.AppendEthernet(frame, bridge.MAC{2, 1}, bridge.MAC{2, 2}, 1, 0x0800))
	}
	for _, egress := range []bridge.Nickname{3, 4} {
		out.port = 0
		if receive(own, neighbour, wire.DataHeader{Ingress: 2, Egress: egress}); out.port != 4 {
			t.Errorf("a frame for %d left by port %d, want 4", egress, out.port)
		}
	}
	receive(wire.AllRBridges, bridge.MAC{2, 5}, wire.DataHeader{MultiDestination: true, Ingress: 2, Egress: 3})
	receive(wire.AllRBridges, neighbour, wire.DataHeader{MultiDestination: true, Ingress: 0xffc0, Egress: 3})
	receive(wire.AllRBridges, neighbour, wire.DataHeader{MultiDestination: true, Ingress: 2, Egress: 3})
	if out.delivered != 1 {
		t.Errorf("%d floods were delivered, want only that of a neighbour with a nickname", out.delivered)
	}
}
