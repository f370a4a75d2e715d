package rbridge

import (
	"bridgemibd/bridge"
	"bridgemibd/mib"
)

var baseScalars = mib.NewScalars(rbridgeBase,
	fact(1, "rbridgeBaseTrillVersion", func(s bridge.EngineSummary) uint32 { return s.Version }),
	mib.Unsigned(2, "rbridgeBaseNumPorts", func(b *bridge.Bridge, _ mib.Scalar) int { return len(b.Ports) }),
	parameter(3, "rbridgeBaseForwardDelay",
		func(p parameters) uint8 { return p.ForwardDelaySeconds }, func(s *settings, v *uint8) { s.ForwardDelaySeconds = v }).
		Range(bridge.MinTRILLForwardDelay, bridge.MaxTRILLForwardDelay),
	option(4, "rbridgeBaseUniMultipathEnable", func(s *settings) *bool { return &s.UnicastMultipath }),
	option(5, "rbridgeBaseMultiMultipathEnable", func(s *settings) *bool { return &s.MulticastMultipath }),
	option(6, "rbridgeBaseAcceptEncapNonadj", func(s *settings) *bool { return &s.AcceptNonAdjacent }),
	parameter(7, "rbridgeBaseNicknameNumber",
		func(p parameters) uint16 { return p.NicknameCount }, func(s *settings, v *uint16) { s.NicknameCount = v }).
		Range(1, bridge.MaxNicknames).
		Check(func(d *bridge.Draft, _ mib.Scalar, _ uint16) error { return d.RBridge().CheckNicknameCount() }).
		Note("Limits the configured nicknames; the engine is to acquire the rest."),
)
