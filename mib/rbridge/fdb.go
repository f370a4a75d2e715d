package rbridge

import (
	"math"

	"bridgemibd/agentx"
	"bridgemibd/bridge"
	"bridgemibd/mib"
	"bridgemibd/mib/internal/dot1"
)

const reportedConfidence = "Shown in rbridgeUniFdbConfidence; the kernel's learning does not weigh it."

var confidenceScalars = mib.NewScalars(rbridgeFdb,
	parameter(1, "rbridgeConfidenceNative",
		func(p parameters) uint8 { return p.NativeConfidence }, func(s *settings, v *uint8) { s.NativeConfidence = v }).
		Range(0, math.MaxUint8).Note(reportedConfidence),
	parameter(2, "rbridgeConfidenceDecap",
		func(p parameters) uint8 { return p.DecapConfidence }, func(s *settings, v *uint8) { s.DecapConfidence = v }).
		Range(0, math.MaxUint8),
	parameter(3, "rbridgeConfidenceStatic",
		func(p parameters) uint8 { return p.StaticConfidence }, func(s *settings, v *uint8) { s.StaticConfidence = v }).
		Range(0, math.MaxUint8).Note(reportedConfidence),
)

// uniFdbTable is rbridgeUniFdbTable.
var uniFdbTable = mib.NewTable(rbridgeFdb.Sub(4, 1), stations,
	mib.Unsigned(3, "rbridgeUniFdbPort", func(_ *bridge.Bridge, s bridge.Station) bridge.PortNumber { return s.Port }).
		Range(0, math.MaxUint16).From(kernelOrEngine),
	nicknameColumn(4, "rbridgeUniFdbNickname", func(_ *bridge.Bridge, s bridge.Station) bridge.Nickname { return s.Egress }).
		From(engine).Note("0 for a local address."),
	mib.Unsigned(5, "rbridgeUniFdbConfidence", (*bridge.Bridge).Confidence).Range(0, math.MaxUint8).From(storeOrEngine).
		Note("Where the kernel and the engine know the same address, the more confident is shown; in a tie, the engine."),
	mib.Enum(6, "rbridgeUniFdbStatus", origins, func(_ *bridge.Bridge, s bridge.Station) bridge.StationOrigin { return s.Origin }).
		From(kernelOrEngine),
)

var origins = mib.Labels{1: "other", 2: "invalid", 3: "learned", 4: "self", 5: "mgmt", 6: "esadi"}

var stations = dot1.Rows[bridge.Station]{
	Index: []mib.IndexPart{dot1.VLANIndex("rbridgeFdbId"), mib.MACIndex("rbridgeUniFdbAddr")},
	Seek: func(b *bridge.Bridge, from agentx.OID) (bridge.Station, bool) {
		return b.SeekStation(bridge.DatabaseID(from[0]), dot1.IndexMAC(from[1:]))
	},
	Key: func(index agentx.OID, s bridge.Station) agentx.OID {
		return mib.AppendOctets(append(index, uint32(s.Database)), s.Address[:])
	},
}
