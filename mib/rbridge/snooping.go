package rbridge

import (
	"net/netip"

	"bridgemibd/agentx"
	"bridgemibd/bridge"
	"bridgemibd/mib"
	"bridgemibd/mib/internal/dot1"
)

// The values of InetAddressType. rbridgeSnoopingPortAddrType uses them as bits.
const (
	ipv4 = 1
	ipv6 = 2
)

// snoopingPortTable is rbridgeSnoopingPortTable.
var snoopingPortTable = mib.NewTable(rbridgeSnooping.Sub(1, 1), portVLANsBy(seekRouter),
	mib.Enum(1, "rbridgeSnoopingPortAddrType", mib.Labels{ipv4: "ipv4", ipv6: "ipv6", ipv4 | ipv6: "ipv4v6"}, routerVersions).
		Note("A port configured as a router port reads ipv4v6. Unless the bridge snoops per VLAN, a router port is one in all its VLANs."),
)

func seekRouter(b *bridge.Bridge, number bridge.PortNumber, from bridge.VID) (first dot1.PortVLAN, found bool) {
	for _, router := range b.Routers {
		port := b.PortByIfIndex(router.IfIndex)
		if port == nil || port.Number < number || found && port.Number > first.Port.Number {
			continue
		}
		row, in := dot1.PortVLAN{Port: port, VID: router.VID}, port.Number > number || router.VID >= from
		if router.VID == 0 {
			row, in = seekInPort(port, b.EnabledVLANs(port), number, from)
		}
		if in && (!found || port != first.Port || row.VID < first.VID) {
			first, found = row, true
		}
	}
	return first, found
}

func routerVersions(b *bridge.Bridge, row dot1.PortVLAN) (versions int) {
	for _, router := range b.Routers {
		if router.IfIndex != row.Port.IfIndex || router.VID != 0 && router.VID != row.VID {
			continue
		}
		if router.IPv4 {
			versions |= ipv4
		}
		if router.IPv6 {
			versions |= ipv6
		}
	}
	return versions
}

// snoopingAddrTable is rbridgeSnoopingAddrTable.
var snoopingAddrTable = mib.NewTable(rbridgeSnooping.Sub(2, 1), groups,
	dot1.PortListOf(3, "rbridgeSnoopingAddrPorts", listeningPorts).Note("Configured listeners are listed too."),
)

type group struct {
	database bridge.DatabaseID
	address  netip.Addr
}

var groups = dot1.Rows[group]{
	Index: []mib.IndexPart{
		dot1.VLANIndex("rbridgeVlanIndex"), mib.NumberIndex("rbridgeSnoopingAddrType", ipv4, ipv6), mib.StringIndex("rbridgeSnoopingAddr", 4, 16),
	},
	Seek: func(b *bridge.Bridge, from agentx.OID) (group, bool) {
		address, _ := netip.AddrFromSlice(mib.IndexOctets(nil, from[3:]))
		if address.Is4() != (from[1] == ipv4) {
			address = netip.IPv6Unspecified() // either mismatch of type and length sorts between the two versions
		}
		for first := range b.IPListenersFrom(bridge.DatabaseID(from[0]), address) {
			return group{first.VID.Database(), first.IP}, true
		}
		return group{}, false
	},
	Key: func(index agentx.OID, g group) agentx.OID {
		if g.address.Is4() {
			return mib.AppendOctets(append(index, uint32(g.database), ipv4, 4), g.address.AsSlice())
		}
		return mib.AppendOctets(append(index, uint32(g.database), ipv6, 16), g.address.AsSlice())
	},
}

func listeningPorts(b *bridge.Bridge, g group) dot1.PortList {
	listens := map[int32]bool{}
	for l := range b.IPListenersFrom(g.database, g.address) {
		if (group{l.VID.Database(), l.IP}) != g {
			break
		}
		listens[l.IfIndex] = true
	}
	return dot1.ListPorts(b, func(p *bridge.Port) bool { return listens[p.IfIndex] })
}
