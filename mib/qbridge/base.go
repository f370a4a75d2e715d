package qbridge

import (
	"bridgemibd/bridge"
	"bridgemibd/mib"
	"bridgemibd/mib/internal/dot1"
)

// baseScalars are the scalars of dot1qBase.
var baseScalars = mib.NewScalars(dot1qBase,
	mib.Enum(1, "dot1qVlanVersionNumber", mib.Labels{1: "version1"}, dot1.Constant[mib.Scalar](1)).From(dot1.Fixed),
	mib.Integer(2, "dot1qMaxVlanId", dot1.Constant[mib.Scalar](bridge.MaxVID)).Range(1, int64(bridge.MaxVID)).From(dot1.Fixed),
	mib.Unsigned(3, "dot1qMaxSupportedVlans", dot1.Constant[mib.Scalar](bridge.MaxVID)).From(dot1.Fixed),
	mib.Unsigned(4, "dot1qNumVlans", func(b *bridge.Bridge, _ mib.Scalar) int { return b.VLANs().Len() }).
		Note("0 on a bridge that is not VLAN-aware."),
	dot1.GARPStatus(5, "dot1qGvrpStatus", bridge.GVRP).
		Note("disabled(2) at first, unlike the MIB's default, since GVRP lets a neighbour join VLANs. Needs a VLAN-aware bridge."),
)

// vlanScalars are the scalars of dot1qVlan that go with the VLAN tables.
var vlanScalars = mib.NewScalars(dot1qVlan,
	mib.Counter32(1, "dot1qVlanNumDeletes", func(b *bridge.Bridge, _ mib.Scalar) uint32 { return b.VLANDeletes() }).From(dot1.Observed),
	mib.Integer(4, "dot1qNextFreeLocalVlanIndex", dot1.Constant[mib.Scalar](0)).From(dot1.Fixed).Note("Linux has no local VLANs; always 0."),
).When(dot1.VLANAware)
