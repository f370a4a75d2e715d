package engine

import (
	"cmp"
	"iter"
	"maps"
	"slices"
	"time"

	"bridgemibd/bridge"
	"bridgemibd/internal/rbridge/agent"
	"bridgemibd/internal/rbridge/esadi"
	"bridgemibd/internal/rbridge/host"
	"bridgemibd/internal/rbridge/link"
	"bridgemibd/internal/rbridge/node"
	"bridgemibd/internal/rbridge/stations"
	"bridgemibd/internal/rbridge/wire"
)

// nodeConfig joins the agent's settings and the kernel's ports. A port whose sockets are not open counts as down.
func (in *inputs) nodeConfig(isOpen func(*bridge.Port) bool) node.Config {
	b, settings := in.bridge, in.config
	c := node.Config{
		RBridgeParameters: settings.RBridgeParameters, NoLearning: settings.NoLearningVLANs, ESADI: map[bridge.VID]esadi.Settings{},
		VLANAware: b.VLANAware, OwnVLANs: host.OwnVLANs(b), Ageing: time.Duration(b.AgeingTime) * 10 * time.Millisecond,
	}
	for _, name := range slices.Sorted(maps.Keys(settings.Nicknames)) {
		n := settings.Nicknames[name]
		c.Nicknames = append(c.Nicknames, wire.NicknameRecord{Name: name, Priority: n.Priority, TreePriority: n.TreePriority})
	}
	for vid, e := range settings.ESADI {
		if e.Enabled {
			c.ESADI[vid] = esadi.Settings{ESADIParameters: wire.ESADIParameters{Priority: e.Priority, CSNPSeconds: e.HoldingSeconds}, Confidence: e.Confidence}
		}
	}
	for _, port := range b.Ports {
		s, known := settings.Ports[port.Name]
		if !known { // it has joined while the agent was away
			s = agent.PortConfig{InhibitionSeconds: bridge.MaxInhibitionSeconds}
		}
		vlans := host.VLANsOf(b, port)
		if !vlans.Member.Has(s.DesiredVLAN) {
			lowest, _ := vlans.Member.Seek(1)
			s.DesiredVLAN = cmp.Or(lowest, 1)
		}
		c.Ports = append(c.Ports, link.Config{
			ID: uint16(port.Number), Name: port.Name, Address: port.Address, Up: b.Up && port.Enabled && port.Carrier && isOpen(port),
			MTU: int(port.MTU), Metric: in.metrics[port.IfIndex], VLANs: vlans,
			Trunk: s.Trunk, Access: s.Access, PointToPoint: s.P2PHellos, Inhibition: time.Duration(s.InhibitionSeconds) * time.Second,
			DesiredVLAN: s.DesiredVLAN, SilentVLANs: s.SilentVLANs, WiringCloset: bridge.ID(s.WiringCloset),
		})
	}
	return c
}

// locals is the bridge's forwarding database. The mirror has left the tap's entries out of it.
type locals struct{ *bridge.Bridge }

func (l locals) Local(key stations.Key) stations.Local {
	vid, _ := l.VIDOf(bridge.DatabaseID(key.VLAN))
	if entry, found := l.FDB.Get(vid, key.Address); found {
		return l.kindOf(entry)
	}
	return stations.Unknown
}

func (l locals) kindOf(entry bridge.Entry) stations.Local {
	switch {
	case entry.Kind == bridge.Own:
		return stations.Own
	case entry.Kind == bridge.Locked || l.PortByIfIndex(entry.IfIndex) == nil:
		return stations.Unknown
	case entry.Kind.Configured():
		return stations.Static
	}
	return stations.Learned
}

func (l locals) Hosts(vid bridge.VID) iter.Seq[bridge.MAC] {
	return func(yield func(bridge.MAC) bool) {
		entry, found := l.SeekEntry(vid.Database(), bridge.MAC{})
		for found && entry.VID.Database() == vid.Database() {
			if kind := l.kindOf(entry); (kind == stations.Learned || kind == stations.Static) && !yield(entry.Address) {
				return
			}
			entry, found = l.SeekEntry(vid.Database(), (wire.SystemIDOf(entry.Address) + 1).Address()) // no unicast address is the last
		}
	}
}
