package dot1d

import (
	"bridgemibd/bridge"
	"bridgemibd/mib"
	"bridgemibd/mib/internal/dot1"
)

// tpPortTable is dot1dTpPortTable.
var tpPortTable = mib.NewTable(dot1dTp.Sub(4, 1), dot1.Ports.Named("dot1dTpPort"),
	dot1.PortNumber(1, "dot1dTpPort"),
	mib.Integer(2, "dot1dTpPortMaxInfo", func(_ *bridge.Bridge, p *bridge.Port) uint32 { return p.MTU }),
	mib.Counter32(3, "dot1dTpPortInFrames", dot1.PortFrames.In).Present(dot1.PortFrames.Known),
	mib.Counter32(4, "dot1dTpPortOutFrames", dot1.PortFrames.Out).Present(dot1.PortFrames.Known),
	dot1.Uncounted[*bridge.Port](5, "dot1dTpPortInDiscards"),
)
