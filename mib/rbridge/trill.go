package rbridge

import (
	"fmt"
	"math"

	"bridgemibd/agentx"
	"bridgemibd/bridge"
	"bridgemibd/mib"
	"bridgemibd/mib/internal/dot1"
)

var trillScalars = mib.NewScalars(rbridgeTrill,
	parameter(1, "rbridgeTrillMinMtuDesired",
		func(p parameters) uint16 { return p.DesiredMTU }, func(s *settings, v *uint16) { s.DesiredMTU = v }).
		Valid(validMTU).Note("From 1470 to 65535 (RFC 6325, 5.1). "+engineActs),
	mib.Unsigned(2, "rbridgeTrillSz", campusMTU).From(storeOrEngine).Note("The desired MTU with no engine."),
	parameter(3, "rbridgeTrillMaxMtuProbes",
		func(p parameters) uint8 { return p.MTUProbes }, func(s *settings, v *uint8) { s.MTUProbes = v }).
		Range(1, math.MaxUint8),
)

func validMTU(mtu uint16) error {
	if mtu < bridge.MinTRILLMTU {
		return fmt.Errorf("the MTU must be at least %d", bridge.MinTRILLMTU)
	}
	return nil
}

// campusMTU is the lowest that any RBridge of the campus desires, so in a campus of one, its own.
func campusMTU(b *bridge.Bridge, _ mib.Scalar) uint16 {
	if published := summary(b).CampusMTU; published != nil {
		return *published
	}
	return b.Settings.RBridge.Effective().DesiredMTU
}

// neighbourTable is rbridgeTrillNbrTable.
var neighbourTable = mib.NewTable(rbridgeTrill.Sub(4, 1), neighbours,
	mib.Unsigned(2, "rbridgeTrillNbrMtu", func(_ *bridge.Bridge, n bridge.Neighbour) uint32 { return n.MTU }).From(engine),
	mib.Truth(3, "rbridgeTrillNbrFailedMtuTest", func(_ *bridge.Bridge, n bridge.Neighbour) bool { return n.FailedMTUTest }).From(engine),
)

var neighbours = dot1.Rows[bridge.Neighbour]{
	Index: []mib.IndexPart{mib.MACIndex("rbridgeTrillNbrMacAddr")},
	Seek: func(b *bridge.Bridge, from agentx.OID) (bridge.Neighbour, bool) {
		return b.Engine().Neighbours.Seek(bridge.Neighbour{Address: dot1.IndexMAC(from)})
	},
	Key: func(index agentx.OID, n bridge.Neighbour) agentx.OID { return mib.AppendOctets(index, n.Address[:]) },
}
