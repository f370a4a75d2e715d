package qbridge

import (
	"slices"

	"bridgemibd/bridge"
	"bridgemibd/mib"
	"bridgemibd/mib/internal/dot1"
)

// staticMulticastTable is dot1qStaticMulticastTable.
var staticMulticastTable = mib.NewTable(dot1qStatic.Sub(2, 1), dot1.ByDatabase(staticMulticastRows),
	dot1.PortListOf(3, "dot1qStaticMulticastStaticEgressPorts", dot1.StaticPorts).
		Writable(dot1.SetStaticPorts).Check(checkStaticInVLAN).From(dot1.Store).
		Note("A new row's default is every port that is not forbidden. With snooping, the ports of an IPv6 group become router ports."),
	dot1.PortsWhere(4, "dot1qStaticMulticastForbiddenEgressPorts", func(_ *bridge.Bridge, e dot1.StaticRow, port *bridge.Port) bool {
		return slices.Contains(e.Forbidden, port.Name)
	}).Writable(dot1.SetPorts(func(d *bridge.Draft, e dot1.StaticRow, ports bridge.PortNames) {
		d.SetStaticForbidden(e.StaticEntry, ports)
	})).Check(checkStaticInVLAN).From(dot1.Store),
	dot1.StaticStatus(5, "dot1qStaticMulticastStatus").Check(checkStaticInVLAN).From(dot1.Store).
		Note("Only permanent(3) is retained. deleteOnTimeout(5) is refused."),
)

var staticMulticastRows = staticRows(true, (*bridge.Bridge).SeekStaticGroup).
	Named("dot1qVlanIndex", "dot1qStaticMulticastAddress", "dot1qStaticMulticastReceivePort")
