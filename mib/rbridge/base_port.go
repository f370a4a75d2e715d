package rbridge

import (
	"fmt"
	"math"

	"bridgemibd/bridge"
	"bridgemibd/mib"
	"bridgemibd/mib/internal/dot1"
)

// basePortTable is rbridgeBasePortTable.
var basePortTable = mib.NewTable(rbridgeBase.Sub(9, 1), dot1.Ports.Named("rbridgeBasePort"),
	mib.Integer(2, "rbridgeBasePortIfIndex", func(_ *bridge.Bridge, p *bridge.Port) int32 { return p.IfIndex }).Range(1, math.MaxInt32),
	mib.Truth(3, "rbridgeBasePortDisable", func(_ *bridge.Bridge, p *bridge.Port) bool { return !p.Enabled }).
		Writable(setDisabled).Check(checkDisabled).Note("The device's administrative state, and so the opposite of dot1dStpPortEnable."),
	mib.Truth(4, "rbridgeBasePortTrunkPort", func(b *bridge.Bridge, p *bridge.Port) bool { return b.RBridgePort(p).Trunk }).
		Writable(setPort(func(s *portSettings, on bool) { s.Trunk = on })).
		From(dot1.Store).Note("Enforced with nftables, unless the access bit overrides it (RFC 6325, 4.9.1)."),
	mib.Truth(5, "rbridgeBasePortAccessPort", func(b *bridge.Bridge, p *bridge.Port) bool { return b.RBridgePort(p).Access }).
		Writable(setPort(func(s *portSettings, on bool) { s.Access = on })).
		From(dot1.Store).Note("Overrides the trunk bit; otherwise only a TRILL engine acts on it."),
	mib.Truth(6, "rbridgeBasePortP2pHellos", func(b *bridge.Bridge, p *bridge.Port) bool { return b.RBridgePort(p).P2PHellos }).
		Writable(setPort(func(s *portSettings, on bool) { s.P2PHellos = on })).
		From(dot1.Store).Note("Overrides the access bit; otherwise only a TRILL engine acts on it."),
	mib.Enum(7, "rbridgeBasePortState", portStates, (*bridge.Bridge).TRILLState).From(kernelOrEngine).
		Note("With no engine: disabled if the link is down, portInhibited while the spanning tree keeps it from forwarding."),
	mib.Unsigned(8, "rbridgeBasePortInhibitionTime", func(b *bridge.Bridge, p *bridge.Port) uint8 { return b.RBridgePort(p).Inhibition() }).
		Valid(validInhibition).Writable(setPort(func(s *portSettings, seconds uint8) { s.InhibitionSeconds = &seconds })).
		From(dot1.Store).Note("At most 30 (RFC 6325, 5.3). "+engineActs),
	mib.Truth(9, "rbridgeBasePortDisableLearning", func(_ *bridge.Bridge, p *bridge.Port) bool { return !p.Learning }).
		Writable(setLearningDisabled).Note("Addresses that were learned before stay until they age out."),
	vlanID(10, "rbridgeBasePortDesiredDesigVlan", (*bridge.Bridge).DesiredVLAN).
		Writable(setPort(func(s *portSettings, vid bridge.VID) { s.DesiredVLAN = vid })).Check((*bridge.Draft).CheckDesiredVLAN).
		From(dot1.Store).Note("The port's lowest VLAN while it is not in the configured one. "+engineActs),
	vlanID(11, "rbridgeBasePortDesigVlan", (*bridge.Bridge).DesignatedVLAN).From(storeOrEngine).Note("The desired VLAN with no engine."),
	mib.Octets(12, "rbridgeBasePortStpRoot", dot1.BridgeID, (*bridge.Bridge).HeardRoot).From(kernelOrEngine).
		Note("Zeros with the spanning tree off, and on a designated port, which hears no BPDUs."),
	mib.Counter32(13, "rbridgeBasePortStpRootChanges", (*bridge.Bridge).RootChanges).From(dot1.Observed+", "+engine).
		Note("A port's first root is not a change."),
	forEngine(mib.Octets(14, "rbridgeBasePortStpWiringCloset", dot1.BridgeID, wiringCloset)).
		Writable(setPort(func(s *portSettings, id bridge.ID) { s.WiringCloset = bridge.RootID(id) })),
)

type portSettings = bridge.PortRBridgeSettings

var portStates = mib.Labels{1: "uninhibited", 2: "portInhibited", 3: "vlanInhibited", 4: "disabled", 5: "broken"}

func vlanID(subID uint32, name string, get func(*bridge.Bridge, *bridge.Port) bridge.VID) dot1.Field[*bridge.Port, bridge.VID] {
	return mib.Integer(subID, name, get).Range(1, int64(bridge.MaxVID))
}

func wiringCloset(b *bridge.Bridge, p *bridge.Port) bridge.ID {
	return bridge.ID(b.RBridgePort(p).WiringCloset)
}

func setPort[T any](set func(*portSettings, T)) func(*bridge.Draft, *bridge.Port, T) error {
	return func(d *bridge.Draft, p *bridge.Port, value T) error {
		d.EditRBridgePort(p, func(s *portSettings) { set(s, value) })
		return nil
	}
}

func setDisabled(d *bridge.Draft, p *bridge.Port, disabled bool) error {
	d.SetPortEnabled(p, !disabled)
	return nil
}

func checkDisabled(d *bridge.Draft, p *bridge.Port, disabled bool) error {
	return d.CheckPortEnabled(p, !disabled)
}

func setLearningDisabled(d *bridge.Draft, p *bridge.Port, disabled bool) error {
	d.SetLearning(p, !disabled)
	return nil
}

func validInhibition(seconds uint8) error {
	if seconds > bridge.MaxInhibitionSeconds {
		return fmt.Errorf("the time must be at most %d seconds", bridge.MaxInhibitionSeconds)
	}
	return nil
}
