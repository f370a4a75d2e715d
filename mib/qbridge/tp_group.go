package qbridge

import (
	"bridgemibd/agentx"
	"bridgemibd/bridge"
	"bridgemibd/mib"
	"bridgemibd/mib/internal/dot1"
)

// tpGroupTable is dot1qTpGroupTable.
var tpGroupTable = mib.NewTable(dot1qTp.Sub(3, 1), groups,
	dot1.PortListOf(2, "dot1qTpGroupEgressPorts", func(b *bridge.Bridge, g group) dot1.PortList {
		permanent := g.listeners(b)
		return dot1.ListPorts(b, func(p *bridge.Port) bool {
			_, listens := permanent[p.IfIndex]
			return listens
		})
	}).Note("IP groups that share a MAC address share a row."),
	dot1.PortListOf(3, "dot1qTpGroupLearnt", func(b *bridge.Bridge, g group) dot1.PortList {
		permanent := g.listeners(b)
		return dot1.ListPorts(b, func(p *bridge.Port) bool {
			configured, listens := permanent[p.IfIndex]
			return listens && !configured
		})
	}),
)

type group struct {
	database bridge.DatabaseID
	address  bridge.MAC
}

var groups = dot1.Rows[group]{
	Index: []mib.IndexPart{dot1.VLANIndex("dot1qVlanIndex"), mib.MACIndex("dot1qTpGroupAddress")},
	Seek: func(b *bridge.Bridge, from agentx.OID) (group, bool) {
		for first := range b.ListenersFrom(bridge.DatabaseID(from[0]), dot1.IndexMAC(from[1:])) {
			return group{first.VID.Database(), first.Address}, true
		}
		return group{}, false
	},
	Key: func(index agentx.OID, g group) agentx.OID {
		return mib.AppendOctets(append(index, uint32(g.database)), g.address[:])
	},
}

// listeners tells, by ifIndex, whether each port of the group was configured.
func (g group) listeners(b *bridge.Bridge) map[int32]bool {
	permanent := map[int32]bool{}
	for l := range b.ListenersFrom(g.database, g.address) {
		if (group{l.VID.Database(), l.Address}) != g {
			break
		}
		permanent[l.IfIndex] = permanent[l.IfIndex] || l.Permanent
	}
	return permanent
}
