package dot1d

import (
	"math"

	"bridgemibd/agentx"
	"bridgemibd/bridge"
	"bridgemibd/mib"
	"bridgemibd/mib/internal/dot1"
)

// basePortTable is dot1dBasePortTable.
var basePortTable = mib.NewTable(dot1dBase.Sub(4, 1), dot1.Ports,
	dot1.PortNumber(1, "dot1dBasePort"),
	mib.Integer(2, "dot1dBasePortIfIndex", func(_ *bridge.Bridge, p *bridge.Port) int32 { return p.IfIndex }).Range(1, math.MaxInt32),
	mib.Identifier(3, "dot1dBasePortCircuit", dot1.Constant[*bridge.Port](agentx.OID{0, 0})).From(dot1.Fixed),
	dot1.Uncounted[*bridge.Port](4, "dot1dBasePortDelayExceededDiscards"),
	dot1.Uncounted[*bridge.Port](5, "dot1dBasePortMtuExceededDiscards"),
)
