package kernel

import (
	"cmp"

	"golang.org/x/sys/unix"

	"bridgemibd/bridge"
)

// takeChanges returns a snapshot of each bridge that has changed, and the names that are gone.
func (s *state) takeChanges(counters bridge.Counters) (changed []*bridge.Bridge, gone []string) {
	for b := range s.dirty {
		if b.link.bridge != nil {
			b.published = b.snapshot(s, counters)
			changed = append(changed, b.published)
		}
	}
	clear(s.dirty)
	s.givenEarlier = nil
	gone, s.gone = s.gone, nil
	return changed, gone
}

// snapshot shares with the previous snapshot whatever has not changed since.
func (b *bridgeState) snapshot(s *state, counters bridge.Counters) *bridge.Bridge {
	next := &bridge.Bridge{}
	first := b.published == nil
	if !first {
		*next = *b.published
	}
	info := b.link.bridge
	next.Name, next.IfIndex, next.Address = b.link.name, b.ifIndex, bridge.MAC(info.id[2:])
	if next.Address == (bridge.MAC{}) {
		next.Address = b.link.address // a bridge that never had a port has no ID yet
	}
	next.Up = b.link.flags&unix.IFF_UP != 0
	next.CarrierChanged = b.carrierChanged
	next.VLANAware, next.OwnVLANs, next.OwnPVID = info.vlanAware, b.own.Member, b.own.PVID
	next.CountsVLANs = info.vlanAware && info.vlanStats && info.vlanStatsPerPort
	next.Snooping, next.UnsnoopedVLANs, next.Routers = info.snooping, b.unsnooped, b.routers
	next.TagType, next.GroupLimit, next.SnoopsPerVLAN = info.tagType, info.groupLimit, info.snoopsPerVLAN
	next.Counters = counters
	next.AgeingTime = b.stp.ageingTime

	if first || b.portsChanged {
		next.STP, next.UplinkVID = b.spanningTree(), b.uplinkVID()
		s.numberPorts(b)
		ports := make([]*bridge.Port, 0, len(b.ports))
		for _, p := range b.ports {
			if p.number != 0 {
				port := p.snapshot()
				port.Offloaded, port.PhysicalLinks = s.isOffloaded(p), s.physicalLinks(port.IfIndex)
				port.Physical = port.PhysicalLinks > 0
				ports = append(ports, port)
			}
		}
		next.SetPorts(ports)
	}
	if first || b.fdbChanged {
		next.FDB = cmp.Or(b.chip.merged, b.fdb).Snapshot()
	}
	if first || b.mdbChanged {
		next.Groups = b.groups.Snapshot()
	}
	b.portsChanged, b.fdbChanged, b.mdbChanged = false, false, false
	return next
}

func (p *portState) snapshot() *bridge.Port {
	l, info := &p.link, p.link.port
	return &bridge.Port{
		Name: l.name, Alias: l.alias, IfIndex: l.ifIndex, Number: p.number, Address: l.address, MTU: l.mtu,
		Joined: p.joined, CarrierChanged: p.carrierChanged,
		Enabled: l.flags&unix.IFF_UP != 0, Carrier: l.flags&unix.IFF_RUNNING != 0,
		Learning: info.learning, UnicastFlood: info.unicastFlood, MulticastFlood: info.multicastFlood,
		RouterMode: info.routerMode, STP: p.spanningTree(),
		Membership: p.membership, LastPVID: p.lastPVID,
	}
}
