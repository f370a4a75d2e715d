package protection

import (
	"cmp"
	"context"
	"fmt"
	"log/slog"
	"maps"
	"net/netip"
	"slices"
	"sync"
	"time"

	"golang.org/x/sys/unix"

	"bridgemibd/bridge"
	"bridgemibd/internal/feature"
	"bridgemibd/internal/linux/bootfile"
	"bridgemibd/internal/linux/netdev"
	"bridgemibd/internal/linux/routing"
	"bridgemibd/internal/support/nudge"
)

// readDutyCycle keeps routes that flap from having a router's whole table read without pause.
const readDutyCycle = 10

// gateways follows the default gateways down to bridge ports. It remembers each one's MAC address and
// port, since the kernel forgets both while the host is silent.
type gateways struct {
	host           feature.Host
	log            *slog.Logger
	stale, changed chan struct{}
	notes          *bootfile.Notes[map[string]whereabouts]

	mu     sync.Mutex // guards the rest
	routes []routing.Gateway
	// known is by key. It outlasts a route that is gone for a while, and devices that are made again.
	known map[string]whereabouts
	// devices are as of the last reading of the routes.
	devices netdev.Table
}

type whereabouts struct {
	MAC bridge.MAC `json:"mac"`
	// Ports holds a port's name by its bridge's. The map is replaced, never changed.
	Ports map[string]string `json:"ports"`
}

// maxKnown bounds the former gateways that are remembered.
const maxKnown = 64

func (g *gateways) key(route routing.Gateway) string {
	if device := g.devices.Get(route.Device); device != nil {
		return route.Address.String() + "%" + device.Name
	}
	return route.Address.String()
}

func newGateways(host feature.Host, config feature.Config) *gateways {
	return &gateways{
		host: host, log: config.Logger, stale: make(chan struct{}, 1), changed: make(chan struct{}, 1),
		notes: bootfile.NewNotes[map[string]whereabouts](config.StateDir, "gateways.json"),
	}
}

func (g *gateways) start(ctx context.Context) error {
	if err := routing.Watch(ctx, func() { nudge.Send(g.stale) }, g.hear); err != nil {
		return fmt.Errorf("cannot follow the default gateways for --protect: %w", err)
	}
	nudge.Send(g.stale) // for what has changed since the first reading
	return nil
}

func (g *gateways) run(ctx context.Context) {
	var keeper sync.WaitGroup
	defer keeper.Wait()
	keeper.Go(func() {
		g.notes.Keep(ctx, g.log, g.changed, func() map[string]whereabouts {
			g.mu.Lock()
			defer g.mu.Unlock()
			return maps.Clone(g.known)
		})
	})
	for {
		select {
		case <-ctx.Done():
			return
		case <-g.stale:
		}
		began := time.Now()
		g.read()
		select {
		case <-ctx.Done():
		case <-time.After(readDutyCycle * time.Since(began)):
		}
	}
}

func (g *gateways) read() {
	routes, err := routing.Gateways()
	var devices netdev.Table
	if err == nil && len(routes) > 0 {
		devices, err = netdev.Read()
	}
	if err != nil {
		g.log.Warn("cannot read the default gateways; --protect auto goes by those that it knew", "error", err)
		time.AfterFunc(feature.SettleTime, func() { nudge.Send(g.stale) })
		return
	}
	g.mu.Lock()
	if g.routes, g.devices = routes, devices; g.known == nil {
		g.known = map[string]whereabouts{}
		maps.Copy(g.known, g.notes.Load())
	}
	if len(g.known) > maxKnown {
		maps.DeleteFunc(g.known, func(key string, _ whereabouts) bool {
			return !slices.ContainsFunc(routes, func(route routing.Gateway) bool { return g.key(route) == key })
		})
	}
	g.mu.Unlock()
	if len(routes) > 0 {
		neighbours, _ := routing.Neighbours() // events bring what this misses
		for _, neighbour := range neighbours {
			g.hear(neighbour)
		}
	}
	nudge.Send(g.changed)
}

func (g *gateways) hear(neighbour routing.Neighbour) {
	g.mu.Lock()
	defer g.mu.Unlock()
	if key := g.key(neighbour.Gateway); slices.Contains(g.routes, neighbour.Gateway) {
		if g.known[key].MAC != neighbour.MAC {
			g.known[key] = whereabouts{MAC: neighbour.MAC, Ports: g.known[key].Ports}
			nudge.Send(g.changed)
		}
		g.follow(g.devices)
	}
}

func (g *gateways) observe(_, after *bridge.Bridge) {
	g.mu.Lock()
	defer g.mu.Unlock()
	if after != nil {
		g.follow(g.devices)
	}
}

// way is a gateway's passage through one bridge. port is 0 if that is unknown.
type way struct {
	gateway      netip.Addr
	bridge, port int32
	vid          bridge.VID
	// bridged is false where the route's device is the port itself, or a VLAN device on it.
	bridged bool
}

func (g *gateways) ways(devices netdev.Table) []way {
	g.mu.Lock()
	defer g.mu.Unlock()
	return g.follow(devices)
}

func (g *gateways) follow(devices netdev.Table) (ways []way) {
	for _, route := range g.routes {
		if top := devices.Get(route.Device); top != nil && top.Flags&unix.IFF_UP != 0 {
			ways = g.descend(ways, devices, route, route.Device, 0)
		}
	}
	return ways
}

// descend goes down from a device, through each bridge that it meets. entered is the bridge whose port the device is.
func (g *gateways) descend(ways []way, devices netdev.Table, route routing.Gateway, top, entered int32) []way {
	for device, tag := range devices.Below(top) {
		if device.Master != 0 && device.Master != entered {
			ways = append(ways, way{gateway: route.Address, bridge: device.Master, port: device.IfIndex})
		}
		b := g.host.Bridge(device.Name)
		if b == nil || b.IfIndex != device.IfIndex {
			continue
		}
		w := way{gateway: route.Address, bridge: b.IfIndex, bridged: true}
		if b.VLANAware {
			w.vid = cmp.Or(bridge.VID(tag), b.OwnPVID)
		}
		w.port = g.locate(b, route, w.vid)
		ways = g.descend(append(ways, w), devices, route, w.port, b.IfIndex)
	}
	return ways
}

// locate returns the port where a gateway is, or was last. For one never heard it takes a bridge's only physical port.
func (g *gateways) locate(b *bridge.Bridge, route routing.Gateway, vid bridge.VID) int32 {
	known := g.known[g.key(route)]
	last := b.PortByName(known.Ports[b.Name])
	// A static entry says where somebody wants the gateway to be, so it counts only for want of better.
	if entry, found := b.FDB.Get(vid, known.MAC); found && (entry.Kind == bridge.Learned || last == nil) {
		if port := b.PortByIfIndex(entry.IfIndex); port != nil && port != last {
			ports := map[string]string{}
			maps.Copy(ports, known.Ports)
			ports[b.Name], known.Ports, last = port.Name, ports, port
			g.known[g.key(route)] = known
			nudge.Send(g.changed)
		}
	}
	if last != nil {
		return last.IfIndex
	}
	if physical := slices.DeleteFunc(slices.Clone(b.Ports), func(p *bridge.Port) bool { return !p.Physical }); len(physical) == 1 {
		return physical[0].IfIndex
	}
	return 0
}

// addresses lists the gateways' MAC addresses.
func (g *gateways) addresses() (macs []bridge.MAC) {
	g.mu.Lock()
	defer g.mu.Unlock()
	for _, route := range g.routes {
		macs = append(macs, g.known[g.key(route)].MAC)
	}
	return macs
}
