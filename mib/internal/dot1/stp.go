package dot1

import (
	"bridgemibd/agentx"
	"bridgemibd/bridge"
	"bridgemibd/mib"
)

// TreePorts has a row for each port whose part in the spanning tree is known.
var TreePorts = Rows[*bridge.Port]{
	Index: []mib.IndexPart{PortIndex("dot1dStpPort")},
	Seek: func(b *bridge.Bridge, from agentx.OID) (*bridge.Port, bool) {
		for _, port := range b.PortsFrom(bridge.PortNumber(from[0])) {
			if b.KnowsSTPOf(port) {
				return port, true
			}
		}
		return nil, false
	},
	Key: Ports.Key,
}
