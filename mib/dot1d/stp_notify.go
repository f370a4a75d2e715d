package dot1d

import (
	"bridgemibd/agentx"
	"bridgemibd/bridge"
	"bridgemibd/mib/internal/dot1"
)

// The notifications.
var (
	NewRoot        = dot1.Bridge.Sub(0, 1)
	TopologyChange = dot1.Bridge.Sub(0, 2)
)

// Sender returns dot1dBaseBridgeAddress.0. It goes with each notification, because v1 and v2c lose the context.
func Sender(address bridge.MAC) agentx.VarBind {
	return agentx.VarBind{Name: dot1dBase.Sub(1, 0), Value: agentx.Value{Type: agentx.OctetString, Octets: address[:]}}
}
