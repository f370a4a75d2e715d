package qbridge

import (
	"math"

	"bridgemibd/agentx"
	"bridgemibd/bridge"
	"bridgemibd/mib"
	"bridgemibd/mib/internal/dot1"
)

const (
	needsStatistics = "Has rows only with the bridge's vlan_stats_enabled and vlan_stats_per_port on."
	notCounted      = "Linux does not count this; never served."
)

// portVlanStatisticsTable is dot1qPortVlanStatisticsTable.
var portVlanStatisticsTable = mib.NewTable(dot1qVlan.Sub(6, 1), countedVLANs(),
	mib.Counter32(1, "dot1qTpVlanPortInFrames", vlanFrames.In).Present(vlanFrames.Known).Note(needsStatistics),
	mib.Counter32(2, "dot1qTpVlanPortOutFrames", vlanFrames.Out).Present(vlanFrames.Known).Note(needsStatistics),
	mib.Counter32(3, "dot1qTpVlanPortInDiscards", noDiscards).Absent(notCounted),
	mib.Counter32(4, "dot1qTpVlanPortInOverflowFrames", vlanFrames.InOverflows).Present(vlanFrames.Known).Note(needsStatistics),
	mib.Counter32(5, "dot1qTpVlanPortOutOverflowFrames", vlanFrames.OutOverflows).Present(vlanFrames.Known).Note(needsStatistics),
	mib.Counter32(6, "dot1qTpVlanPortInOverflowDiscards", noDiscards).Absent(notCounted),
).When(dot1.VLANAware)

// portVlanHCStatisticsTable is dot1qPortVlanHCStatisticsTable: the same counters in 64 bits.
var portVlanHCStatisticsTable = mib.NewTable(dot1qVlan.Sub(7, 1), countedVLANs(),
	mib.Counter64(1, "dot1qTpVlanPortHCInFrames", vlanFrames.In).Present(vlanFrames.Known).Note(needsStatistics),
	mib.Counter64(2, "dot1qTpVlanPortHCOutFrames", vlanFrames.Out).Present(vlanFrames.Known).Note(needsStatistics),
	mib.Counter64(3, "dot1qTpVlanPortHCInDiscards", noDiscards).Absent(notCounted),
).When(dot1.VLANAware)

var vlanFrames dot1.FrameCounts[dot1.PortVLAN] = func(b *bridge.Bridge, row dot1.PortVLAN) (bridge.Frames, bool) {
	return b.Counters.VLANFrames(row.Port.IfIndex, row.VID)
}

// noDiscards is the getter of columns that are never read.
var noDiscards func(*bridge.Bridge, dot1.PortVLAN) uint64

// countedVLANs has no rows unless the kernel counts per port; otherwise it would show each VLAN's total.
func countedVLANs() dot1.Rows[dot1.PortVLAN] {
	rows := dot1.PortVLANs
	rows.Seek = func(b *bridge.Bridge, from agentx.OID) (dot1.PortVLAN, bool) {
		if !b.CountsVLANs {
			return dot1.PortVLAN{}, false
		}
		row, found := dot1.PortVLANs.Seek(b, from)
		for found && row.Port.Offloaded { // the kernel counts only the frames that reach it
			if row.Port.Number == math.MaxUint16 {
				return row, false
			}
			row.Port, row.VID, found = b.SeekMembership(row.Port.Number+1, 1)
		}
		return row, found
	}
	return rows
}
