package pbridge

import (
	"slices"

	"bridgemibd/bridge"
	"bridgemibd/mib"
	"bridgemibd/mib/internal/dot1"
)

var deviceCapabilityNames = mib.Labels{
	0: "dot1dExtendedFilteringServices", 1: "dot1dTrafficClasses", 2: "dot1qStaticEntryIndividualPort", 3: "dot1qIVLCapable",
	4: "dot1qSVLCapable", 5: "dot1qHybridCapable", 6: "dot1qConfigurablePvidTagging", 7: "dot1dLocalVlanCapable",
}

const (
	extendedFilteringServices = 0x80 >> 0
	trafficClasses            = 0x80 >> 1
	staticEntryIndividualPort = 0x80 >> 2
	ivlCapable                = 0x80 >> 3
	configurablePvidTagging   = 0x80 >> 6
)

// deviceCapabilities is dot1dDeviceCapabilities.
var deviceCapabilities = mib.NewScalars(dot1dExtBase,
	mib.Bits(1, "dot1dDeviceCapabilities", deviceCapabilityNames, func(b *bridge.Bridge, _ mib.Scalar) (bits uint8) {
		if b.HasGMRP() {
			bits |= extendedFilteringServices
		}
		if b.HasTrafficClasses() && (!b.Offloaded() || slices.ContainsFunc(b.Ports, func(p *bridge.Port) bool { return !p.Offloaded })) {
			bits |= trafficClasses
		}
		if b.FiltersByReceivePort() {
			bits |= staticEntryIndividualPort
		}
		if b.VLANAware {
			bits |= ivlCapable | configurablePvidTagging
		}
		return bits
	}),
)

var portCapabilityNames = mib.Labels{0: "dot1qDot1qTagging", 1: "dot1qConfigurableAcceptableFrameTypes", 2: "dot1qIngressFiltering"}

const allPortCapabilities = 0xe0

// portCapabilitiesTable is dot1dPortCapabilitiesTable.
var portCapabilitiesTable = mib.NewTable(dot1dExtBase.Sub(4, 1), dot1.Ports,
	mib.Bits(1, "dot1dPortCapabilities", portCapabilityNames, func(b *bridge.Bridge, _ *bridge.Port) uint8 {
		if b.VLANAware {
			return allPortCapabilities
		}
		return 0
	}),
)
