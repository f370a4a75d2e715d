// Package rbridge declares RBRIDGE-MIB (RFC 6850).
package rbridge

import "bridgemibd/mib/internal/dot1"

var (
	rbridgeMIB      = dot1.MIB2.Sub(214)
	rbridgeBase     = rbridgeMIB.Sub(1, 1)
	rbridgeFdb      = rbridgeMIB.Sub(1, 2)
	rbridgeVlan     = rbridgeMIB.Sub(1, 3)
	rbridgeEsadi    = rbridgeMIB.Sub(1, 4)
	rbridgeCounter  = rbridgeMIB.Sub(1, 5)
	rbridgeSnooping = rbridgeMIB.Sub(1, 6)
	rbridgeDtree    = rbridgeMIB.Sub(1, 7)
	rbridgeTrill    = rbridgeMIB.Sub(1, 8)
)

// The notifications.
var (
	NewDRB         = rbridgeMIB.Sub(0, 1)
	TopologyChange = rbridgeMIB.Sub(0, 2)
)

// Sources for the object reference, besides the kernel and the store.
const (
	engine         = "engine"
	kernelOrEngine = "kernel, engine"
	storeOrEngine  = "store, engine"
)

// Module returns RBRIDGE-MIB.
func Module() dot1.Module {
	return dot1.Module{
		Name: "RBRIDGE-MIB",
		ID:   rbridgeMIB,
		Tables: []dot1.Table{
			baseScalars, nicknameTable, basePortTable, confidenceScalars, uniFdbTable, uniFibTable, multiFibTable,
			vlanTable, vlanPortTable, esadiTable, portCounterTable, snoopingPortTable, snoopingAddrTable,
			dtreeScalars, dtreeTable, trillScalars, neighbourTable,
		},
	}
}
