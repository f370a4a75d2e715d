package simulation

import (
	"iter"
	"maps"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"bridgemibd/bridge"
	"bridgemibd/internal/rbridge/clock"
	"bridgemibd/internal/rbridge/forward"
	"bridgemibd/internal/rbridge/link"
	"bridgemibd/internal/rbridge/node"
	"bridgemibd/internal/rbridge/route"
	"bridgemibd/internal/rbridge/stations"
	"bridgemibd/internal/rbridge/wire"
)

const (
	tick    = time.Millisecond
	holding = node.DefaultHolding
)

// campus is a network and its clock. With one seed it always runs alike.
type campus struct {
	t      testing.TB
	random *rand.Rand
	now    clock.Time
	// loss is the chance that a port misses a frame.
	loss     float64
	rbridges []*rbridge
	links    []*lan

	arrivals map[clock.Time][]arrival
	wakes    map[clock.Time][]*rbridge
	// settled is when any RBridge's routes were last computed.
	settled clock.Time
	probes  []*probe
}

type arrival struct {
	port  *port
	frame []byte
}

// rbridge is an engine, the model of its bridge, and a host that is the switch itself.
type rbridge struct {
	*node.Node
	campus *campus
	system wire.SystemID
	config node.Config
	ports  []*port
	// A frozen one hears and says nothing, and its bridge passes nothing.
	frozen       bool
	started, due clock.Time
	tables       *route.Tables
}

type port struct {
	rbridge *rbridge
	id      uint16
	lan     *lan
}

// lan is a cable or a hub.
type lan struct {
	ports []*port
	delay time.Duration
	// watch, if not nil, sees each frame, and returns what goes on, or nil.
	watch func(from *port, frame []byte) []byte
}

func newCampus(t testing.TB, seed uint64, size int) *campus {
	c := &campus{t: t, random: rand.New(rand.NewPCG(seed, 0)), arrivals: map[clock.Time][]arrival{}, wakes: map[clock.Time][]*rbridge{}}
	for i := range size {
		r := &rbridge{campus: c, system: 0x02_00_00_00_00_00 + wire.SystemID(seed&0xff)<<32 + wire.SystemID(i+1)<<16}
		r.config = node.Config{RBridgeParameters: new(bridge.RBridgeSettings).Effective(), VLANAware: true, OwnVLANs: vlans(1), Ageing: 300 * time.Second}
		c.rbridges = append(c.rbridges, r)
		r.boot()
	}
	return c
}

func vlans(vids ...bridge.VID) (set bridge.VLANSet) {
	for _, vid := range vids {
		set = set.With(vid, true)
	}
	return set
}

// boot starts the engine afresh.
func (r *rbridge) boot() {
	r.Node = node.New(node.Options{System: r.system, Holding: holding, Send: r.Transmit, Output: r, StationsChanged: func() {}})
	r.started, r.frozen = r.campus.now, false
	r.configure()
}

func (r *rbridge) now() clock.Time { return r.campus.now - r.started }

// configure hands the engine what the test has changed in config.
func (r *rbridge) configure() {
	config := r.config
	config.Ports, config.ESADI = slices.Clone(config.Ports), maps.Clone(config.ESADI)
	r.Configure(r.now(), config)
	r.wake(r.campus.now + tick)
}

func (r *rbridge) wake(at clock.Time) {
	if r.due <= r.campus.now || at < r.due {
		r.due, r.campus.wakes[at] = at, append(r.campus.wakes[at], r)
	}
}

// link gives each of these RBridges a new port on a new link. A later RBridge wins the election.
func (c *campus) link(members ...int) *lan {
	l := &lan{delay: time.Duration(1+c.random.IntN(3)) * tick}
	for _, member := range members {
		r := c.rbridges[member]
		p := &port{r, uint16(len(r.ports) + 1), l}
		r.ports, l.ports = append(r.ports, p), append(l.ports, p)
		r.config.Ports = append(r.config.Ports, link.Config{
			ID: p.id, Address: (r.system + wire.SystemID(p.id)).Address(), Up: true, MTU: 9000, Metric: 2000, DesiredVLAN: 1,
			VLANs: bridge.Membership{Member: vlans(1), Untagged: vlans(1), PVID: 1}, Inhibition: 30 * time.Second,
		})
		r.configure()
	}
	c.links = append(c.links, l)
	return l
}

func (p *port) config() *link.Config    { return &p.rbridge.config.Ports[p.id-1] }
func (p *port) status() node.PortStatus { return p.rbridge.Status().Ports[p.id-1] }

func (p *port) edit(change func(*link.Config)) {
	change(p.config())
	p.rbridge.configure()
}

func (l *lan) edit(change func(*link.Config)) *lan {
	for _, p := range l.ports {
		p.edit(change)
	}
	return l
}

func (l *lan) setCarrier(up bool) { l.edit(func(c *link.Config) { c.Up = up }) }

// carry puts a frame on a link. from is nil for a station of the test's.
func (c *campus) carry(l *lan, from *port, frame []byte) {
	if l.watch != nil {
		if frame = l.watch(from, frame); frame == nil {
			return
		}
	}
	if p := c.probeIn(frame); p != nil && !p.cross(l, from, frame) {
		return
	}
	for _, p := range l.ports {
		if p != from && (c.loss == 0 || c.random.Float64() >= c.loss) {
			c.arrivals[c.now+l.delay] = append(c.arrivals[c.now+l.delay], arrival{p, frame})
		}
	}
}

func (c *campus) run(duration time.Duration) {
	for end := c.now + duration; c.now < end; {
		c.now += tick
		for _, a := range c.arrivals[c.now] {
			a.port.receive(a.frame)
		}
		for _, r := range c.wakes[c.now] {
			if r.due == c.now && !r.frozen {
				r.advance()
			}
		}
		delete(c.arrivals, c.now)
		delete(c.wakes, c.now)
	}
}

func (r *rbridge) advance() {
	c := r.campus
	r.wake(max(r.started+r.Advance(r.now())+tick-1, c.now+tick).Truncate(tick))
	if tables := r.Status().Tables; tables != r.tables {
		r.tables, c.settled = tables, c.now
	}
}

// heard has the engine advanced once this tick's frames are in.
func (r *rbridge) heard() {
	if c := r.campus; r.due != c.now {
		r.due, c.wakes[c.now] = c.now, append(c.wakes[c.now], r)
	}
}

func untag(frame []byte) (wire.Tag, []byte) {
	if wire.EtherType(frame) != wire.TypeTag {
		return 0, frame
	}
	return wire.InnerTag(frame), slices.Concat(frame[:wire.AddressesSize], frame[wire.AddressesSize+wire.TagSize:])
}

func withTag(frame []byte, tag wire.Tag) []byte {
	return append(wire.AppendEthernet(nil, wire.Destination(frame), wire.Source(frame), tag, wire.EtherType(frame)), frame[wire.EthernetSize:]...)
}

func withHeadroom(frame []byte) []byte {
	return append(make([]byte, forward.Headroom, forward.Headroom+len(frame)), frame...)
}

func (p *port) receive(frame []byte) {
	r, config := p.rbridge, p.config()
	tag, frame := untag(frame)
	switch {
	case r.frozen || !config.Up || len(frame) > wire.EthernetSize+config.MTU:
	case wire.EtherType(frame) == wire.TypeTRILL:
		r.Plane.Receive(p.id, tag, withHeadroom(frame))
	case !wire.IsNative(wire.Destination(frame), wire.EtherType(frame)):
		r.Receive(r.now(), p.id, tag, frame)
		r.heard()
	default:
		if vid, _ := wire.Classify(config.VLANs, tag); p.status().Open().Has(vid) {
			r.ingress(p, vid, frame)
		}
	}
}

// ingress and flood are the bridge. Their frames have no tag.
func (r *rbridge) ingress(from *port, vid bridge.VID, frame []byte) {
	r.flood(from, vid, frame)
	r.Plane.Ingress(withHeadroom(withTag(frame, wire.NewTag(0, vid))))
}

func (r *rbridge) flood(from *port, vid bridge.VID, frame []byte) {
	if p := r.campus.probeIn(frame); p != nil && r.config.OwnVLANs.Has(vid) {
		p.hosts[r]++
	}
	for _, p := range r.ports {
		if p == from || !p.status().Open().Has(vid) {
			continue
		}
		if p.config().VLANs.Untagged.Has(vid) {
			r.campus.carry(p.lan, p, frame)
		} else {
			r.campus.carry(p.lan, p, withTag(frame, wire.NewTag(0, vid)))
		}
	}
}

func (r *rbridge) Transmit(id uint16, frame []byte) bool {
	p := r.ports[id-1]
	if p.config().Up {
		r.campus.carry(p.lan, p, slices.Clone(frame))
	}
	return p.config().Up
}

func (r *rbridge) Deliver(frame []byte) {
	tag, frame := untag(frame)
	r.flood(nil, tag.VID(), frame)
}

func (r *rbridge) DeliverESADI(vid bridge.VID, pdu []byte) {
	r.ReceiveESADI(r.now(), vid, pdu)
	r.heard()
}

// learned is a forwarding database of addresses in VLAN 1.
type learned []bridge.MAC

func (l learned) Hosts(bridge.VID) iter.Seq[bridge.MAC] { return slices.Values(l) }

func (l learned) Local(key stations.Key) stations.Local {
	if slices.Contains(l, key.Address) {
		return stations.Learned
	}
	return stations.Unknown
}
