package trill

import (
	"encoding/json"
	"slices"

	"bridgemibd/bridge"
)

// config is all that an engine is told. It is apart from the store's format, so that each can change alone.
type config struct {
	Bridge              string `json:"bridge"`
	ForwardDelaySeconds uint8  `json:"forwardDelaySeconds"`
	UnicastMultipath    bool   `json:"unicastMultipath"`
	MulticastMultipath  bool   `json:"multicastMultipath"`
	AcceptNonAdjacent   bool   `json:"acceptNonAdjacent"`
	NicknameCount       uint16 `json:"nicknameCount"`
	NativeConfidence    uint8  `json:"nativeConfidence"`
	DecapConfidence     uint8  `json:"decapConfidence"`
	StaticConfidence    uint8  `json:"staticConfidence"`
	TreePriority        uint16 `json:"treePriority"`
	DesiredMTU          uint16 `json:"desiredMtu"`
	MTUProbes           uint8  `json:"mtuProbes"`

	NoLearningVLANs bridge.VLANSet                     `json:"noLearningVlans"`
	Nicknames       map[bridge.Nickname]nicknameConfig `json:"nicknames"`
	ESADI           map[bridge.VID]esadiConfig         `json:"esadi"`
	Ports           map[string]portConfig              `json:"ports"`
}

type nicknameConfig struct {
	Priority     uint8  `json:"priority"`
	TreePriority uint16 `json:"treePriority"`
}

type esadiConfig struct {
	Enabled        bool  `json:"enabled"`
	Confidence     uint8 `json:"confidence"`
	Priority       uint8 `json:"priority"`
	HoldingSeconds uint8 `json:"holdingSeconds"`
}

type portConfig struct {
	IfIndex           int32          `json:"ifIndex"`
	Disabled          bool           `json:"disabled"`
	Trunk             bool           `json:"trunk"`
	Access            bool           `json:"access"`
	P2PHellos         bool           `json:"p2pHellos"`
	InhibitionSeconds uint8          `json:"inhibitionSeconds"`
	Learning          bool           `json:"learning"`
	DesiredVLAN       bridge.VID     `json:"desiredVlan"`
	WiringCloset      bridge.RootID  `json:"wiringCloset"`
	SilentVLANs       bridge.VLANSet `json:"silentVlans"`
}

// configOf returns the same bytes for the same configuration. Rows that are not in service are left out.
func configOf(b *bridge.Bridge) json.RawMessage {
	settings := &b.Settings.RBridge
	p := settings.Effective()
	c := config{
		Bridge: b.Name, ForwardDelaySeconds: p.ForwardDelaySeconds,
		UnicastMultipath: p.UnicastMultipath, MulticastMultipath: p.MulticastMultipath, AcceptNonAdjacent: p.AcceptNonAdjacent,
		NicknameCount: p.NicknameCount, TreePriority: p.TreePriority, DesiredMTU: p.DesiredMTU, MTUProbes: p.MTUProbes,
		NativeConfidence: p.NativeConfidence, DecapConfidence: p.DecapConfidence, StaticConfidence: p.StaticConfidence,
		NoLearningVLANs: settings.NoLearningVLANs,
		Nicknames:       map[bridge.Nickname]nicknameConfig{}, ESADI: map[bridge.VID]esadiConfig{}, Ports: map[string]portConfig{},
	}
	for name, n := range settings.Nicknames {
		if !n.NotInService {
			c.Nicknames[name] = nicknameConfig{n.Priority, n.TreePriority}
		}
	}
	for vid, e := range settings.ESADI {
		if !e.NotInService {
			c.ESADI[vid] = esadiConfig{e.Enabled, e.Confidence, e.Priority, e.HoldingSeconds}
		}
	}
	for _, port := range b.Ports {
		s := b.RBridgePort(port)
		c.Ports[port.Name] = portConfig{
			IfIndex: port.IfIndex, Disabled: !port.Enabled, Trunk: s.Trunk, Access: s.Access, P2PHellos: s.P2PHellos,
			InhibitionSeconds: s.Inhibition(), Learning: port.Learning, DesiredVLAN: b.DesiredVLAN(port),
			WiringCloset: s.WiringCloset, SilentVLANs: s.SilentVLANs,
		}
	}
	encoded, _ := json.Marshal(c) // none of its types can fail
	return encoded
}

// SameInputs reports that two states of a bridge, of which either may be nil, have the same
// configuration and trunks. It is quick, and compares ports by value since overlays copy them.
func SameInputs(a, b *bridge.Bridge) bool {
	return a != nil && b != nil && a.Settings == b.Settings && a.VLANAware == b.VLANAware &&
		slices.EqualFunc(a.Ports, b.Ports, func(p, q *bridge.Port) bool {
			return p == q || p.IfIndex == q.IfIndex && p.Number == q.Number && p.Name == q.Name &&
				p.Enabled == q.Enabled && p.Learning == q.Learning && p.Member.Equal(q.Member)
		})
}
