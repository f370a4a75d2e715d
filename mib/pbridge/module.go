// Package pbridge declares P-BRIDGE-MIB (RFC 4363).
package pbridge

import "bridgemibd/mib/internal/dot1"

var (
	dot1dTp      = dot1.Bridge.Sub(4)
	pBridgeMIB   = dot1.Bridge.Sub(6)
	dot1dExtBase = pBridgeMIB.Sub(1, 1)
)

// Module returns P-BRIDGE-MIB.
func Module() dot1.Module {
	return dot1.Module{
		Name: "P-BRIDGE-MIB",
		ID:   pBridgeMIB,
		Tables: []dot1.Table{
			hcPortTable, portOverflowTable, deviceCapabilities, trafficClassesEnabled, gmrpStatus, portCapabilitiesTable,
			portPriorityTable, regenerationTable, trafficClassTable, outboundAccessPriorityTable, portGARPTable, portGMRPTable,
		},
	}
}
