package simulation

import (
	"slices"
	"testing"
	"time"

	"bridgemibd/bridge"
	"bridgemibd/internal/rbridge/esadi"
	"bridgemibd/internal/rbridge/forward"
	"bridgemibd/internal/rbridge/node"
	"bridgemibd/internal/rbridge/stations"
	"bridgemibd/internal/rbridge/wire"
)

// wantSteady runs for longer than the holding time, and fails if the link's adjacency is ever down.
func (c *campus) wantSteady(l *lan, meanwhile func()) {
	c.t.Helper()
	for range 100 {
		meanwhile()
		c.run(holding / 80)
		for _, p := range l.ports {
			if n := p.status().Neighbours; len(n) != 1 || !n[0].Usable() {
				c.t.Fatalf("at %v the neighbours are %+v", c.now, n)
			}
		}
	}
}

func TestAFloodOfLSPsFillsTheDatabaseAndNoMore(t *testing.T) {
	c := newCampus(t, 1, 2)
	l, victim := c.link(0, 1), c.rbridges[0]
	c.run(startUp)
	l.watch = func(from *port, frame []byte) []byte { // so that only one database need be filled
		if header, _, _ := wire.DecodeHeader(frame[wire.EthernetSize:]); from == l.ports[0] && header.Kind == wire.KindLSP && len(frame) < 60 {
			return nil
		}
		return frame
	}
	var next wire.SystemID
	for range node.MaxLSPs + 100 {
		next++
		lsp := wire.LSP{Summary: wire.Summary{ID: next.Node(0).Fragment(0), Sequence: 1, Lifetime: 12}}
		l.ports[0].receive(isis(l.ports[1].config().Address, lsp.Encode()))
	}
	c.wantSteady(l, func() {})
	want(c, "the LSPs, with its own", victim.Status().LSPs, node.MaxLSPs+1)
	want(c, "overloaded", victim.Status().Overloaded, true)
	c.must("a broadcast from it, which stays at home", victim.send(broadcast, 0).reaches(c.rbridges[:1]))
	p := c.rbridges[1].send(broadcast, 0)
	c.run(crossing)
	c.must("a broadcast to it", p.reaches(c.rbridges))

	c.run(70 * time.Second)
	want(c, "overloaded", victim.Status().Overloaded, false)
	c.wantBroadcasts(c.rbridges...)
}

func TestAFloodOfNeighboursFillsOnlyItsOwnPort(t *testing.T) {
	c := newCampus(t, 1, 2)
	l, edge := c.link(0, 1), c.link(0)
	c.run(startUp)
	next, hellos := wire.SystemID(4<<40), 0
	edge.watch = func(from *port, frame []byte) []byte {
		if from != nil {
			hellos++
		}
		return frame
	}
	c.wantSteady(l, func() {
		for range 10 {
			next++
			c.carry(edge, nil, isis(next.Address(), (&wire.Hello{Source: next, HoldingSeconds: 30, SentIn: 1, DesiredVLAN: 1}).Encode()))
		}
	})
	neighbours := edge.ports[0].status().Neighbours
	want(c, "the neighbours", len(neighbours), wire.MaxNeighbours)
	want(c, "the highest", neighbours[0].System, next)
	if hellos < 3 || hellos > 250 {
		t.Errorf("it answered 1000 Hellos with %d", hellos)
	}
}

// encapsulate returns a frame from one port of a link to another.
func encapsulate(from, to *port, header wire.DataHeader, inner []byte) []byte {
	destination := to.config().Address
	if header.MultiDestination {
		destination = wire.AllRBridges
	}
	frame := append(wire.AppendEthernet(nil, destination, from.config().Address, 0, wire.TypeTRILL), make([]byte, wire.DataHeaderSize)...)
	header.Put(frame[wire.EthernetSize:])
	return append(frame, inner...)
}

func TestAFloodOfAddressesFillsTheTableAndNoMore(t *testing.T) {
	c := newCampus(t, 1, 2)
	l, a, b := c.link(0, 1), c.rbridges[0], c.rbridges[1]
	c.run(startUp)
	header := wire.DataHeader{HopCount: 1, Egress: a.nickname(), Ingress: b.nickname()}
	for i := range wire.SystemID(stations.Limit + 10) {
		l.ports[0].receive(encapsulate(l.ports[1], l.ports[0], header, wire.AppendEthernet(nil, a.host(0), (i+1).Address(), 1, 0x88b5)))
	}
	want(c, "the addresses", len(a.Stations.Rows()), stations.Limit)
	want(c, "those refused", a.Stations.Refused(), 10)
	c.wantSteady(l, func() {})
	c.wantBroadcasts(c.rbridges...)
}

// In a line of three, the first speaks to the second.
func TestBadDataIsCountedAndDropped(t *testing.T) {
	c := newCampus(t, 1, 3)
	l := c.link(0, 1)
	c.link(1, 2)
	c.run(startUp)
	first, middle, last := c.rbridges[0], c.rbridges[1], c.rbridges[2]
	counters := l.ports[1].status().Counters
	onTree := wire.DataHeader{MultiDestination: true, HopCount: 5, Egress: last.nickname(), Ingress: first.nickname()}
	const word, inner = wire.EthernetSize, wire.EthernetSize + wire.DataHeaderSize
	flags := func(top byte) func([]byte) []byte {
		return func(f []byte) []byte { f[word+1] |= 0x40; return slices.Insert(f, inner, top, 0, 0, 1) }
	}
	set := func(at int, values ...byte) func([]byte) []byte {
		return func(f []byte) []byte { copy(f[at:], values); return f }
	}
	type counts struct{ rpf, hops, options, malformed uint64 }
	count := func(c *forward.Counters) counts {
		return counts{c.RPFFailures.Swap(0), c.HopCountDrops.Swap(0), c.OptionDrops.Swap(0), c.Malformed.Swap(0)}
	}
	for name, test := range map[string]struct {
		edit    func([]byte) []byte
		counted counts
		reached []*rbridge
		relayed int
	}{
		"nothing wrong":            {set(0), counts{}, []*rbridge{middle, last}, 1},
		"the alert and colour":     {set(word, 0x38), counts{}, []*rbridge{middle, last}, 1},
		"a harmless flag":          {flags(0), counts{}, []*rbridge{middle, last}, 1},
		"one hop left":             {set(word+1, 1), counts{}, []*rbridge{middle}, 1},
		"no hop left":              {set(word+1, 0), counts{hops: 1}, nil, 0},
		"a critical hop flag":      {flags(0x80), counts{options: 1}, nil, 0},
		"a critical egress flag":   {flags(0x40), counts{options: 1}, nil, 1},
		"a reserved bit":           {set(word, 0x09), counts{options: 1}, nil, 0},
		"version 1":                {set(word, 0x48), counts{malformed: 1}, nil, 0},
		"unicast to all":           {set(word, 0), counts{malformed: 1}, nil, 0},
		"VLAN 4095":                {set(inner+14, 0x0f, 0xff), counts{malformed: 1}, nil, 0},
		"cut short":                {func(f []byte) []byte { return f[:inner+10] }, counts{malformed: 1}, nil, 0},
		"the wrong way":            {set(word+4, byte(last.nickname()>>8), byte(last.nickname())), counts{rpf: 1}, nil, 0},
		"an unknown tree":          {set(word+2, 0xff, 0xff), counts{rpf: 1}, nil, 0},
		"a stranger":               {set(6, 6), counts{}, nil, 0},
		"another of TRILL's block": {set(5, 0x4f), counts{}, nil, 0},
		"a BPDU inside":            {set(inner, wire.AllBridges[:]...), counts{}, nil, 1},
	} {
		p, native := c.newProbe(broadcast, first.host(0))
		l.ports[1].receive(test.edit(encapsulate(l.ports[0], l.ports[1], onTree, withTag(native, 1))))
		c.run(crossing)
		want(c, name+": the counts", count(counters), test.counted)
		want(c, name+": its crossings of the next link", p.encapsulated[c.links[1]], test.relayed)
		delete(p.hosts, first) // which hears nothing back, but the middle one serves their link
		c.must(name, p.reaches(test.reached))
	}
}

// FuzzFrames gives a running RBridge any frame from its neighbour's address. Its timers must then still run out.
func FuzzFrames(f *testing.F) {
	start := func(t testing.TB) (*campus, *lan) {
		c := newCampus(t, 1, 2)
		for _, r := range c.rbridges {
			r.config.ESADI = map[bridge.VID]esadi.Settings{1: {}}
		}
		return c, c.link(0, 1)
	}
	c, l := start(f)
	seen := map[[3]int]bool{}
	l.watch = func(from *port, frame []byte) []byte {
		if kind := [3]int{int(wire.EtherType(frame)), int(frame[wire.EthernetSize+4]), len(frame) / 32}; from == l.ports[1] && !seen[kind] {
			seen[kind] = true
			f.Add(frame)
		}
		return frame
	}
	c.run(startUp)
	f.Add(wire.BPDU{Root: bridge.ID{1}}.Frame(bridge.MAC{2}))
	f.Fuzz(func(t *testing.T, frame []byte) {
		if len(frame) < wire.InnerSize {
			return
		}
		c, l := start(t)
		c.run(holding * 2 / 3)
		frame = slices.Clone(frame)
		copy(frame[6:], l.ports[1].config().Address[:])
		if lsp, _, _ := wire.DecodeHeader(frame[wire.EthernetSize:]); lsp.Kind == wire.KindLSP && len(frame) >= wire.EthernetSize+wire.LSPHeaderSize {
			frame = withChecksum(frame)
		}
		l.ports[0].receive(frame)
		c.run(2 * time.Second)
		r := c.rbridges[0]
		for range 10 {
			if r.Advance(r.now()) > r.now() {
				return
			}
		}
		t.Error("it is always due")
	})
}

// withChecksum lets a changed LSP get past its checksum.
func withChecksum(frame []byte) []byte {
	pdu := frame[wire.EthernetSize:]
	lsp, _, err := wire.DecodeLSP(wire.WithLifetime(pdu, 0))
	if err != nil {
		return frame
	}
	lsp.Lifetime = uint16(pdu[10])<<8 | uint16(pdu[11])
	return append(frame[:wire.EthernetSize], lsp.Encode()...)
}
