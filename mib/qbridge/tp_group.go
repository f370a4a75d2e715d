package qbridge

import (
	"bridgemibd/agentx"
	"bridgemibd/bridge"
	"bridgemibd/mib"
	"bridgemibd/mib/internal/dot1"
)

// tpGroupTable is dot1qTpGroupTable.
var tpGroupTable = mib.NewTable(dot1qTp.Sub(3, 1), dot1.ByDatabase(groups),
	groupPorts(2, "dot1qTpGroupEgressPorts", 0).Note("IP groups that share a MAC address share a row."),
	groupPorts(3, "dot1qTpGroupLearnt", bridge.ByEntry|bridge.ByHand).Note("By snooping or GMRP."),
)

type group struct {
	database bridge.DatabaseID
	address  bridge.MAC
}

var groups = dot1.Rows[group]{
	Index: []mib.IndexPart{dot1.VLANIndex("dot1qVlanIndex"), mib.MACIndex("dot1qTpGroupAddress")},
	Seek: func(b *bridge.Bridge, from agentx.OID) (group, bool) {
		database, address, found := b.SeekGroup(bridge.DatabaseID(from[0]), dot1.IndexMAC(from[1:]))
		return group{database, address}, found
	},
	Key: func(index agentx.OID, g group) agentx.OID {
		return mib.AppendOctets(append(index, uint32(g.database)), g.address[:])
	},
}

// groupPorts declares the ports of a group, less those that are in it for one of these reasons.
func groupPorts(subID uint32, name string, except bridge.Interest) dot1.Field[group, dot1.PortList] {
	return dot1.PortListOf(subID, name, func(b *bridge.Bridge, g group) dot1.PortList {
		vid, _ := b.VIDOf(g.database)
		interests := b.Interests(vid, g.address)
		return dot1.ListPorts(b, func(p *bridge.Port) bool { return interests[p.IfIndex] != 0 && interests[p.IfIndex]&except == 0 })
	})
}
