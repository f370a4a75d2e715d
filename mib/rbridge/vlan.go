package rbridge

import (
	"bridgemibd/agentx"
	"bridgemibd/bridge"
	"bridgemibd/mib"
	"bridgemibd/mib/internal/dot1"
)

// vlanTable is rbridgeVlanTable.
var vlanTable = mib.NewTable(rbridgeVlan.Sub(1, 1), dot1.VLANs("rbridgeVlanIndex", (*bridge.Bridge).Databases),
	mib.Counter32(2, "rbridgeVlanForwarderLosts", func(b *bridge.Bridge, vid bridge.VID) uint64 { return engineVLAN(b, vid).ForwarderLosses }).
		From(engine).Note(zeroAlone),
	mib.Truth(3, "rbridgeVlanDisableLearning", func(b *bridge.Bridge, vid bridge.VID) bool { return b.Settings.RBridge.NoLearningVLANs.Has(vid) }).
		Writable(setVLANLearningDisabled).From(dot1.Store).Note("Linux cannot stop learning in one VLAN. "+engineActs),
	mib.Enum(4, "rbridgeVlanSnooping", snoopingModes, snoopingMode).Note("Linux snoops both IP versions or neither."),
)

var snoopingModes = mib.Labels{1: "notSupported", 2: "ipv4", 3: "ipv6", 4: "ipv4v6"}

func snoopingMode(b *bridge.Bridge, vid bridge.VID) int {
	if b.Snooping && !b.UnsnoopedVLANs.Has(vid) {
		return 4
	}
	return 1
}

func engineVLAN(b *bridge.Bridge, vid bridge.VID) bridge.EngineVLAN {
	published, _ := b.Engine().VLANs.Get(bridge.EngineVLAN{VID: vid})
	return published
}

func setVLANLearningDisabled(d *bridge.Draft, vid bridge.VID, disabled bool) error {
	d.RBridge().NoLearningVLANs = d.RBridge().NoLearningVLANs.With(vid, disabled)
	return nil
}

// vlanPortTable is rbridgeVlanPortTable.
var vlanPortTable = mib.NewTable(rbridgeVlan.Sub(2, 1), portVLANs,
	mib.Truth(1, "rbridgeVlanPortInhibited", func(b *bridge.Bridge, r dot1.PortVLAN) bool { return b.EnginePort(r.Port).Inhibited.Has(r.VID) }).
		From(engine).Note("False with no engine."),
	mib.Truth(2, "rbridgeVlanPortForwarder", func(b *bridge.Bridge, r dot1.PortVLAN) bool { return b.IsForwarder(r.Port, r.VID) }).
		From(kernelOrEngine).Note("With no engine, true on each port that is up and no trunk."),
	forEngine(mib.Truth(3, "rbridgeVlanPortAnnouncing", isAnnouncing)).Writable(setAnnouncing),
	mib.Truth(4, "rbridgeVlanPortDetectedVlanMapping", func(b *bridge.Bridge, r dot1.PortVLAN) bool { return b.EnginePort(r.Port).Mapped.Has(r.VID) }).
		From(engine).Note("False with no engine."),
)

var portVLANs = portVLANsBy(func(b *bridge.Bridge, number bridge.PortNumber, from bridge.VID) (dot1.PortVLAN, bool) {
	for _, port := range b.PortsFrom(number) {
		if row, found := seekInPort(port, b.EnabledVLANs(port), number, from); found {
			return row, true
		}
	}
	return dot1.PortVLAN{}, false
})

func portVLANsBy(seek func(*bridge.Bridge, bridge.PortNumber, bridge.VID) (dot1.PortVLAN, bool)) dot1.Rows[dot1.PortVLAN] {
	rows := dot1.PortVLANs.Named("rbridgeBasePort", "rbridgeVlanIndex")
	rows.Seek = func(b *bridge.Bridge, from agentx.OID) (dot1.PortVLAN, bool) {
		return seek(b, bridge.PortNumber(from[0]), bridge.VID(from[1]))
	}
	return rows
}

// seekInPort returns a port's first row among some VLANs that is not below the given pair.
func seekInPort(port *bridge.Port, vlans bridge.VLANSet, number bridge.PortNumber, from bridge.VID) (dot1.PortVLAN, bool) {
	if port.Number > number {
		from = 1
	}
	vid, found := vlans.Seek(from)
	return dot1.PortVLAN{Port: port, VID: vid}, found
}

func isAnnouncing(b *bridge.Bridge, r dot1.PortVLAN) bool {
	return !b.RBridgePort(r.Port).SilentVLANs.Has(r.VID)
}

func setAnnouncing(d *bridge.Draft, r dot1.PortVLAN, announcing bool) error {
	d.EditRBridgePort(r.Port, func(s *portSettings) { s.SilentVLANs = s.SilentVLANs.With(r.VID, !announcing) })
	return nil
}
