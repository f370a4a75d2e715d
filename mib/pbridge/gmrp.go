package pbridge

import (
	"bridgemibd/bridge"
	"bridgemibd/mib"
	"bridgemibd/mib/internal/dot1"
)

// gmrpStatus is dot1dGmrpStatus.
var gmrpStatus = mib.NewScalars(dot1dExtBase,
	dot1.GARPStatus(3, "dot1dGmrpStatus", bridge.GMRP).
		Note("disabled(2) at first, unlike the MIB's default, since GMRP lets a neighbour steer multicast."),
)

// portGMRPTable is dot1dPortGmrpTable.
var portGMRPTable = mib.NewTable(pBridgeMIB.Sub(1, 4, 1, 1), dot1.Ports,
	dot1.PortGARPStatus(1, "dot1dPortGmrpStatus", bridge.GMRP),
	dot1.FailedRegistrations(2, "dot1dPortGmrpFailedRegistrations", bridge.GMRP),
	dot1.LastPDUOrigin(3, "dot1dPortGmrpLastPduOrigin", bridge.GMRP),
	dot1.RestrictedRegistration(4, "dot1dPortRestrictedGroupRegistration", bridge.GMRP),
)
