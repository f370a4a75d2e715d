// Package qbridge declares Q-BRIDGE-MIB (RFC 4363).
package qbridge

import (
	"time"

	"bridgemibd/mib/internal/dot1"
)

var (
	qBridgeMIB  = dot1.Bridge.Sub(7)
	dot1qBase   = qBridgeMIB.Sub(1, 1)
	dot1qTp     = qBridgeMIB.Sub(1, 2)
	dot1qStatic = qBridgeMIB.Sub(1, 3)
	dot1qVlan   = qBridgeMIB.Sub(1, 4)
)

// Module returns Q-BRIDGE-MIB. uptime gives the master's sysUpTime at an instant, or 0 for one before its start.
func Module(uptime func(time.Time) uint32) dot1.Module {
	return dot1.Module{
		Name: "Q-BRIDGE-MIB",
		ID:   qBridgeMIB,
		Tables: []dot1.Table{
			baseScalars, fdbTable, tpFdbTable, tpGroupTable, forwardAllTable, forwardUnregisteredTable,
			staticUnicastTable, staticMulticastTable, vlanScalars, vlanCurrentTable(uptime), vlanStaticTable, portVlanTable,
			portVlanStatisticsTable, portVlanHCStatisticsTable, learningConstraintsTable, constraintDefaults,
			protocolGroupTable, protocolPortTable,
		},
	}
}
