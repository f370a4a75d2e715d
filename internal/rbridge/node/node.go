// Package node is a whole RBridge but for its I/O: it takes a configuration, frames and the time, and yields frames and tables.
package node

import (
	"iter"
	"math/rand/v2"
	"slices"
	"time"

	"bridgemibd/bridge"
	"bridgemibd/internal/rbridge/clock"
	"bridgemibd/internal/rbridge/esadi"
	"bridgemibd/internal/rbridge/flood"
	"bridgemibd/internal/rbridge/forward"
	"bridgemibd/internal/rbridge/link"
	"bridgemibd/internal/rbridge/route"
	"bridgemibd/internal/rbridge/stations"
	"bridgemibd/internal/rbridge/wire"
)

// DefaultHolding is the holding time of RFC 7780's example.
const DefaultHolding = 9 * time.Second

// The room for other RBridges' LSPs. The core has one such budget, the campus-wide scope another, and all of ESADI a third.
const (
	MaxLSPs      = 1 << 14
	MaxLSPOctets = 8 << 20
)

const sweepInterval = time.Second

// Options are fixed for a node's life.
type Options struct {
	System wire.SystemID
	// Holding is whole seconds.
	Holding time.Duration
	// Send sends an IS-IS frame or a BPDU, and reports whether the port took it.
	Send func(port uint16, frame []byte) bool
	// Output gets the data plane's frames.
	Output forward.Output
	// StationsChanged is as in stations.New.
	StationsChanged func()
}

// Config is all that can change. A node keeps its slices and maps.
type Config struct {
	bridge.RBridgeParameters
	// Nicknames are the configured ones.
	Nicknames  []wire.NicknameRecord
	NoLearning bridge.VLANSet
	ESADI      map[bridge.VID]esadi.Settings

	Ports     []link.Config
	VLANAware bool
	// OwnVLANs are those of the switch itself, which is an end station too.
	OwnVLANs bridge.VLANSet
	Ageing   time.Duration
}

// Locals is the bridge's forwarding database at one instant.
type Locals interface {
	Local(stations.Key) stations.Local
	// Hosts yields a VLAN's learned and static addresses, in order.
	Hosts(bridge.VID) iter.Seq[bridge.MAC]
}

// Node is for one goroutine, but its Plane and its Stations are for any.
type Node struct {
	Plane    *forward.Plane
	Stations *stations.Table

	options Options
	config  Config
	locals  Locals
	shared  link.RBridge
	// ports are in the order of their IDs.
	ports []*port

	core, extended *flood.Database
	campus         *route.Campus
	tables         *route.Tables
	// describe makes our LSPs, and compute the routes.
	describe, compute clock.Backoff
	overloaded        bool
	treesWanted       uint16

	nicknames
	esadiInstances
	// served holds the VLANs that have end stations here, and losses counts the appointments lost in each.
	served bridge.VLANSet
	losses map[bridge.VID]uint32

	sweepAt clock.Time
	// stale is set if the plane's table is behind. status is nil if it is.
	stale                     bool
	status                    *Status
	newDRBs, forwarderChanges uint64
}

// New returns a node that has no ports. Its time starts at 0.
func New(options Options) *Node {
	n := &Node{
		Stations: stations.New(options.StationsChanged), options: options, locals: noLocals{},
		shared:   link.RBridge{System: options.System, Holding: options.Holding, CampusMTU: wire.MaxPDU},
		core:     flood.New(wire.Core, options.System, newBudget()),
		extended: flood.New(wire.CampusScope, options.System, newBudget()),
		tables:   &route.Tables{}, treesWanted: 1,
		describe: clock.Backoff{Least: 10 * time.Millisecond, Most: 500 * time.Millisecond},
		compute:  clock.Backoff{Least: 20 * time.Millisecond, Most: time.Second},
	}
	n.Plane = forward.NewPlane(options.System, n.Stations, options.Output)
	n.campus = route.NewCampus(options.System, n.core.All(), n.extended.All())
	// Seeded so, an RBridge tends to get the same nicknames after a restart.
	n.random, n.acquireAt = rand.New(rand.NewPCG(uint64(options.System), 0)), options.Holding/2
	n.instances, n.esadiBudget, n.gather = map[bridge.VID]*esadi.Instance{}, newBudget(), n.compute
	return n
}

func newBudget() *flood.Budget { return &flood.Budget{LSPs: MaxLSPs, Octets: MaxLSPOctets} }

type noLocals struct{}

func (noLocals) Local(stations.Key) stations.Local     { return stations.Unknown }
func (noLocals) Hosts(bridge.VID) iter.Seq[bridge.MAC] { return slices.Values([]bridge.MAC(nil)) }

// Configure takes a new configuration. Call Advance next.
func (n *Node) Configure(now clock.Time, config Config) {
	n.config, n.shared.Probes = config, int(config.MTUProbes)
	n.configurePorts(now)
	n.SetLocals(n.locals)
	n.chooseNicknames(now)
	n.followServed(now)
	n.followESADI(now)
	n.describe.Request(now)
	n.compute.Request(now)
	n.stale, n.status = true, nil
}

// SetLocals takes the bridge's latest addresses.
func (n *Node) SetLocals(locals Locals) {
	c := n.config
	n.locals, n.announceDue = locals, true
	n.Stations.SetPolicy(stations.Policy{
		Native: c.NativeConfidence, Decapsulated: c.DecapConfidence, Static: c.StaticConfidence,
		Ageing: c.Ageing, NoLearning: c.NoLearning, Local: locals.Local,
	})
}

// Advance does what is due, and returns when more will be. Call it after any input too.
func (n *Node) Advance(now clock.Time) clock.Time {
	if now >= n.acquireAt {
		n.acquireAt = clock.Never
		n.chooseNicknames(now)
	}
	for _, p := range n.ports {
		if now >= p.Due() {
			n.follow(now, p, p.Advance(now))
		}
	}
	if overloaded := n.core.Overloaded(now); overloaded != n.overloaded {
		n.overloaded = overloaded
		n.describe.Request(now)
	}
	if n.describe.Fires(now) {
		n.core.Originate(now, n.fragments())
	}
	if now >= n.sweepAt {
		n.sweepAt = now + sweepInterval
		n.Stations.Sweep(now)
		n.announce(now)
	}
	due := min(n.core.Advance(now), n.extended.Advance(now))
	if core, extended := n.core.TakeChanged(), n.extended.TakeChanged(); core || extended {
		n.compute.Request(now)
	}
	if n.compute.Fires(now) {
		n.recompute(now)
	}
	if n.stale {
		n.stale, n.status = false, nil
		n.Plane.Install(n.forwardingTable())
	}
	for _, p := range n.ports {
		due = min(due, n.advanceScoped(now, p), p.Due())
	}
	return min(due, n.advanceESADI(now), n.describe.Due(), n.compute.Due(), n.sweepAt, n.acquireAt)
}

// Leave tells the neighbours that the RBridge is stopping.
func (n *Node) Leave(now clock.Time) {
	for _, p := range n.ports {
		p.Leave(now)
	}
}
