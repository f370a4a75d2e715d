package bridge

import (
	"fmt"
	"strconv"
	"strings"
)

// Nickname is an RBridge's short name. 0 means none.
type Nickname uint16

// The limits of RFC 6325, sections 3.7.3 and 5, and of RFC 6850.
const (
	// MaxNickname is the highest that is not reserved.
	MaxNickname Nickname = 0xffbf
	// MaxNicknames is the most that one RBridge may hold.
	MaxNicknames = 256
	// ConfiguredNickname is the bit of a nickname's priority that marks it as configured.
	ConfiguredNickname = 0x80

	MinTRILLForwardDelay = 4
	MaxTRILLForwardDelay = 30
	MaxInhibitionSeconds = 30
	MinTRILLMTU          = 1470
	// MaxESADIValue limits an ESADI instance's priority and its holding time.
	MaxESADIValue = 127
)

// RBridgeSettings is what SNMP has changed of a bridge's TRILL configuration. Effective fills in the defaults.
type RBridgeSettings struct {
	ForwardDelaySeconds *uint8  `json:"forwardDelaySeconds,omitzero"`
	UnicastMultipath    bool    `json:"unicastMultipath,omitzero"`
	MulticastMultipath  bool    `json:"multicastMultipath,omitzero"`
	AcceptNonAdjacent   bool    `json:"acceptNonAdjacent,omitzero"`
	NicknameCount       *uint16 `json:"nicknameCount,omitzero"`
	NativeConfidence    *uint8  `json:"nativeConfidence,omitzero"`
	DecapConfidence     *uint8  `json:"decapConfidence,omitzero"`
	StaticConfidence    *uint8  `json:"staticConfidence,omitzero"`
	TreePriority        *uint16 `json:"treePriority,omitzero"`
	DesiredMTU          *uint16 `json:"desiredMtu,omitzero"`
	MTUProbes           *uint8  `json:"mtuProbes,omitzero"`

	NoLearningVLANs VLANSet                       `json:"noLearningVlans,omitzero"`
	Nicknames       map[Nickname]NicknameSettings `json:"nicknames,omitempty"`
	ESADI           map[VID]ESADISettings         `json:"esadi,omitempty"`
}

// NicknameSettings is a configured nickname.
type NicknameSettings struct {
	Priority     uint8  `json:"priority"`
	TreePriority uint16 `json:"treePriority"`
	NotInService bool   `json:"notInService,omitzero"`
}

// ESADISettings is one VLAN's instance of the protocol that distributes end-station addresses.
type ESADISettings struct {
	Enabled        bool  `json:"enabled"`
	Confidence     uint8 `json:"confidence"`
	Priority       uint8 `json:"priority"`
	HoldingSeconds uint8 `json:"holdingSeconds"`
	NotInService   bool  `json:"notInService,omitzero"`
}

// PortRBridgeSettings is what SNMP has changed of a port's TRILL configuration.
// The disable bit is PortSettings.Enabled.
type PortRBridgeSettings struct {
	Trunk             bool    `json:"trunk,omitzero"`
	Access            bool    `json:"access,omitzero"`
	P2PHellos         bool    `json:"p2pHellos,omitzero"`
	InhibitionSeconds *uint8  `json:"inhibitionSeconds,omitzero"`
	Learning          *bool   `json:"learning,omitzero"`
	DesiredVLAN       VID     `json:"desiredVlan,omitzero"`
	WiringCloset      RootID  `json:"wiringCloset,omitzero"`
	SilentVLANs       VLANSet `json:"silentVlans,omitzero"`
}

// RBridgeParameters are a bridge's TRILL parameters with the defaults filled in.
type RBridgeParameters struct {
	ForwardDelaySeconds uint8
	UnicastMultipath    bool
	MulticastMultipath  bool
	AcceptNonAdjacent   bool
	NicknameCount       uint16
	NativeConfidence    uint8
	DecapConfidence     uint8
	StaticConfidence    uint8
	TreePriority        uint16
	DesiredMTU          uint16
	MTUProbes           uint8
}

// The defaults that several objects share.
const (
	defaultTreePriority = 0x8000
	defaultConfidence   = 0x20
)

// Effective fills in the defaults of RFC 6325, section 5.1.
func (r *RBridgeSettings) Effective() RBridgeParameters {
	return RBridgeParameters{
		ForwardDelaySeconds: valueOr(r.ForwardDelaySeconds, 15),
		UnicastMultipath:    r.UnicastMultipath,
		MulticastMultipath:  r.MulticastMultipath,
		AcceptNonAdjacent:   r.AcceptNonAdjacent,
		NicknameCount:       valueOr(r.NicknameCount, 1),
		NativeConfidence:    valueOr(r.NativeConfidence, defaultConfidence),
		DecapConfidence:     valueOr(r.DecapConfidence, defaultConfidence),
		StaticConfidence:    valueOr(r.StaticConfidence, 0xff),
		TreePriority:        valueOr(r.TreePriority, defaultTreePriority),
		DesiredMTU:          valueOr(r.DesiredMTU, MinTRILLMTU),
		MTUProbes:           valueOr(r.MTUProbes, 3),
	}
}

// Inhibition returns the seconds for which the port stops forwarding after a change of root.
func (p PortRBridgeSettings) Inhibition() uint8 {
	return valueOr(p.InhibitionSeconds, MaxInhibitionSeconds)
}

// DropsNativeFrames reports whether the trunk bit is in effect: the access bit
// overrides it, and is itself overridden by the P2P bit (RFC 6325, 4.9.1).
func (p PortRBridgeSettings) DropsNativeFrames() bool { return p.Trunk && (p.P2PHellos || !p.Access) }

// RootID is a bridge ID that JSON spells as ID.String does.
type RootID ID

// MarshalText writes the form "8000.02:00:00:00:00:01".
func (r RootID) MarshalText() ([]byte, error) { return []byte(ID(r).String()), nil }

// UnmarshalText reads the form of MarshalText.
func (r *RootID) UnmarshalText(text []byte) error {
	digits, rest, _ := strings.Cut(string(text), ".")
	var address MAC
	priority, err := strconv.ParseUint(digits, 16, 16)
	if err != nil || address.UnmarshalText([]byte(rest)) != nil {
		return fmt.Errorf("%q is not a bridge ID such as 8000.02:00:00:00:00:01", text)
	}
	*r = RootID{byte(priority >> 8), byte(priority)}
	copy(r[2:], address[:])
	return nil
}
