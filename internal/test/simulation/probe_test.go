package simulation

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"time"

	"bridgemibd/bridge"
	"bridgemibd/internal/rbridge/wire"
)

var (
	broadcast = bridge.MAC{255, 255, 255, 255, 255, 255}
	probeMark = []byte("a probe")
)

// probe is a frame of a host's, and all that became of it.
type probe struct {
	// hosts counts its arrivals at each switch itself. native and encapsulated count its crossings of each link.
	hosts                map[*rbridge]int
	native, encapsulated map[*lan]int
}

func (c *campus) newProbe(destination, source bridge.MAC) (*probe, []byte) {
	p := &probe{map[*rbridge]int{}, map[*lan]int{}, map[*lan]int{}}
	frame := binary.BigEndian.AppendUint32(wire.AppendEthernet(nil, destination, source, 0, 0x88b5), uint32(len(c.probes)))
	c.probes = append(c.probes, p)
	return p, append(frame, probeMark...)
}

func (c *campus) probeIn(frame []byte) *probe {
	if rest, marked := bytes.CutSuffix(frame, probeMark); marked && len(rest) >= 4 {
		if number := binary.BigEndian.Uint32(rest[len(rest)-4:]); int(number) < len(c.probes) {
			return c.probes[number]
		}
	}
	return nil
}

// cross returns false once the frame is clearly looping, so that the test ends.
func (p *probe) cross(l *lan, _ *port, frame []byte) bool {
	counts := p.native
	if _, frame = untag(frame); wire.EtherType(frame) == wire.TypeTRILL {
		counts = p.encapsulated
	}
	counts[l]++
	return counts[l] < 10
}

// host is the address of one of many hosts on an RBridge.
func (r *rbridge) host(number int) bridge.MAC {
	return (r.system + 0x8000 + wire.SystemID(number)).Address()
}

// send sends a frame from a host of the RBridge, in VLAN 1.
func (r *rbridge) send(destination bridge.MAC, host int) *probe {
	p, frame := r.campus.newProbe(destination, r.host(host))
	r.ingress(nil, 1, frame)
	return p
}

// crossing is long enough for a frame to cross any campus of these tests.
const crossing = 200 * time.Millisecond

// reaches checks that a frame came to exactly these hosts, once, and was on no link twice.
func (p *probe) reaches(wanted []*rbridge) error {
	for _, r := range wanted {
		if p.hosts[r] != 1 {
			return fmt.Errorf("%s got %d copies", r.system, p.hosts[r])
		}
	}
	if len(p.hosts) != len(wanted) {
		return fmt.Errorf("%d RBridges got it, want %d", len(p.hosts), len(wanted))
	}
	return p.single()
}

func (p *probe) single() error {
	for r, copies := range p.hosts {
		if copies > 1 {
			return fmt.Errorf("%s got %d copies", r.system, copies)
		}
	}
	for l, copies := range p.native {
		if copies > 1 {
			return fmt.Errorf("the link of %s had %d native copies", l.ports[0].rbridge.system, copies)
		}
	}
	return nil
}

func (c *campus) must(what string, err error) {
	c.t.Helper()
	if err != nil {
		c.t.Fatalf("%s, at %v: %v", what, c.now, err)
	}
}

// wantBroadcasts has each of these RBridges reach all of them.
func (c *campus) wantBroadcasts(among ...*rbridge) {
	c.t.Helper()
	for _, r := range among {
		p := r.send(broadcast, 0)
		c.run(crossing)
		c.must("a broadcast from "+r.system.String(), p.reaches(among))
	}
}

// runWatched runs while every host and every link broadcasts, and fails if anything arrives twice.
func (c *campus) runWatched(duration time.Duration) {
	c.t.Helper()
	first := len(c.probes)
	for end := c.now + duration; c.now < end; c.run(97 * time.Millisecond) {
		for _, r := range c.rbridges {
			if !r.frozen {
				r.send(broadcast, 0)
			}
		}
		for _, l := range c.links {
			_, frame := c.newProbe(broadcast, bridge.MAC{6})
			c.carry(l, nil, frame)
		}
	}
	for _, p := range c.probes[first:] {
		c.must("a broadcast", p.single())
	}
}

func want[T comparable](c *campus, what string, got, want T) {
	c.t.Helper()
	if got != want {
		c.t.Errorf("%s is %v at %v, want %v", what, got, c.now, want)
	}
}
