package qbridge

import (
	"bridgemibd/bridge"
	"bridgemibd/mib"
	"bridgemibd/mib/internal/dot1"
)

var gvrpTables = []dot1.Table{gvrpStatus, portGVRPColumns}

// gvrpStatus is dot1qGvrpStatus.
var gvrpStatus = mib.NewScalars(dot1qBase,
	dot1.GARPStatus(5, "dot1qGvrpStatus", bridge.GVRP).
		Note("disabled(2) at first, unlike the MIB's default, since GVRP lets a neighbour join VLANs. Needs a VLAN-aware bridge."),
)

// portGVRPColumns are the rest of dot1qPortVlanTable.
var portGVRPColumns = mib.NewTable(dot1qVlan.Sub(5, 1), dot1.Ports,
	dot1.PortGARPStatus(4, "dot1qPortGvrpStatus", bridge.GVRP),
	dot1.FailedRegistrations(5, "dot1qPortGvrpFailedRegistrations", bridge.GVRP),
	dot1.LastPDUOrigin(6, "dot1qPortGvrpLastPduOrigin", bridge.GVRP),
	dot1.RestrictedRegistration(7, "dot1qPortRestrictedVlanRegistration", bridge.GVRP),
).When(dot1.VLANAware)
