package dot1d

import (
	"bridgemibd/bridge"
	"bridgemibd/mib"
	"bridgemibd/mib/internal/dot1"
)

const transparentOnly = 2

var baseTypes = mib.Labels{1: "unknown", transparentOnly: "transparent-only", 3: "sourceroute-only", 4: "srt"}

// baseScalars are the scalars of dot1dBase.
var baseScalars = mib.NewScalars(dot1dBase,
	mib.MAC(1, "dot1dBaseBridgeAddress", func(b *bridge.Bridge, _ mib.Scalar) bridge.MAC { return b.Address }),
	mib.Integer(2, "dot1dBaseNumPorts", func(b *bridge.Bridge, _ mib.Scalar) int { return len(b.Ports) }),
	mib.Enum(3, "dot1dBaseType", baseTypes, dot1.Constant[mib.Scalar](transparentOnly)).From(dot1.Fixed),
)
