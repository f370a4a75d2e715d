package pbridge

import (
	"bridgemibd/bridge"
	"bridgemibd/mib"
	"bridgemibd/mib/internal/dot1"
)

// hcPortTable is dot1dTpHCPortTable.
var hcPortTable = mib.NewTable(dot1dTp.Sub(5, 1), dot1.Ports.Named("dot1dTpPort"),
	mib.Counter64(1, "dot1dTpHCPortInFrames", dot1.PortFrames.In).Present(dot1.PortFrames.Known),
	mib.Counter64(2, "dot1dTpHCPortOutFrames", dot1.PortFrames.Out).Present(dot1.PortFrames.Known),
	dot1.NotKept(mib.Counter64(3, "dot1dTpHCPortInDiscards", dot1.Constant[*bridge.Port](uint64(0)))),
)

// portOverflowTable is dot1dTpPortOverflowTable: the same counters' upper halves, for SNMPv1.
var portOverflowTable = mib.NewTable(dot1dTp.Sub(6, 1), dot1.Ports.Named("dot1dTpPort"),
	mib.Counter32(1, "dot1dTpPortInOverflowFrames", dot1.PortFrames.InOverflows).Present(dot1.PortFrames.Known),
	mib.Counter32(2, "dot1dTpPortOutOverflowFrames", dot1.PortFrames.OutOverflows).Present(dot1.PortFrames.Known),
	dot1.Uncounted[*bridge.Port](3, "dot1dTpPortInOverflowDiscards"),
)
