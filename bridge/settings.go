package bridge

import (
	"errors"
	"fmt"
	"maps"
	"reflect"
	"strings"
	"unicode/utf8"
)

// Settings is what SNMP has changed on one bridge, and nothing else: a nil or
// zero field leaves the kernel's value alone. Its JSON form is the store's.
// Maps and slices are replaced, never changed, so copying the struct copies the settings.
type Settings struct {
	AgeingSeconds *uint32                 `json:"ageingSeconds,omitzero"`
	STP           STPSettings             `json:"stp,omitzero"`
	VLANs         map[VID]VLANSettings    `json:"vlans,omitempty"`
	Ports         map[string]PortSettings `json:"ports,omitempty"`
	Static        StaticSettings          `json:"static,omitempty"`

	Filter      FilterSettings     `json:"filter,omitzero"`
	Priority    PrioritySettings   `json:"priority,omitzero"`
	Protocols   ProtocolSettings   `json:"protocols,omitzero"`
	Constraints ConstraintSettings `json:"constraints,omitzero"`
	GARP        GARPSettings       `json:"garp,omitzero"`
	RBridge     RBridgeSettings    `json:"rbridge,omitzero"`
}

// VLANSettings is a VLAN that SNMP has created or changed.
type VLANSettings struct {
	Name         string `json:"name,omitzero"`
	NotInService bool   `json:"notInService,omitzero"`
}

// MaxVLANName is the longest VLAN name, in bytes.
const MaxVLANName = 32

// PortSettings is what SNMP has changed on one port.
type PortSettings struct {
	Enabled *bool           `json:"enabled,omitzero"`
	Alias   *string         `json:"alias,omitzero"`
	STP     PortSTPSettings `json:"stp,omitzero"`

	// A VLAN is in at most one of Tagged, Untagged and Excluded; one that is in
	// none is left alone.
	Tagged    VLANSet `json:"tagged,omitzero"`
	Untagged  VLANSet `json:"untagged,omitzero"`
	Excluded  VLANSet `json:"excluded,omitzero"`
	Forbidden VLANSet `json:"forbidden,omitzero"`
	// PVID points to 0 for a port that is to have none, which then reports LastPVID.
	PVID       *VID `json:"pvid,omitzero"`
	LastPVID   VID  `json:"lastPvid,omitzero"`
	TaggedOnly bool `json:"taggedOnly,omitzero"`
	// OtherUntagged are the VLANs, not named above, that the port was untagged in when SNMP last chose its PVID.
	// Restoring the PVID leaves the port in these, and takes it out of any other untagged one. nil stands for a default.
	OtherUntagged *VLANSet `json:"otherUntagged,omitempty"`

	Priority  PortPrioritySettings `json:"priority,omitzero"`
	Protocols PortProtocolSettings `json:"protocols,omitzero"`
	GARP      PortGARPSettings     `json:"garp,omitzero"`
	RBridge   PortRBridgeSettings  `json:"rbridge,omitzero"`
}

func (p *PortSettings) member() VLANSet { return p.Tagged.Union(p.Untagged) }

// IsZero reports whether nothing is retained.
func (s *Settings) IsZero() bool { return isZero(*s) }

// Validate reports settings that SNMP could not have made and that cannot be served.
func (s *Settings) Validate() error {
	for vid, vlan := range s.VLANs {
		if !vid.Valid() {
			return fmt.Errorf("VLAN %d: the ID must be from 1 to 4094", vid)
		}
		if len(vlan.Name) > MaxVLANName || !utf8.ValidString(vlan.Name) {
			return fmt.Errorf("VLAN %d: the name must be at most %d bytes of UTF-8", vid, MaxVLANName)
		}
	}
	for name, port := range s.Ports {
		if err := port.validate(); err != nil {
			return fmt.Errorf("port %q: %w", name, err)
		}
	}
	for _, e := range extensions() {
		if e.validate != nil {
			if err := e.validate(s); err != nil {
				return err
			}
		}
	}
	return errors.Join(s.STP.validate(), validateAgeing(s.AgeingSeconds))
}

func validateAgeing(seconds *uint32) error {
	if seconds != nil && (*seconds < MinAgeingSeconds || *seconds > MaxAgeingSeconds) {
		return fmt.Errorf("ageingSeconds must be from %d to %d", MinAgeingSeconds, MaxAgeingSeconds)
	}
	return nil
}

func (p *PortSettings) validate() error {
	if twice := p.Tagged.Intersect(p.Untagged).Union(p.member().Intersect(p.Excluded)); !twice.IsZero() {
		return fmt.Errorf("VLAN %v is in more than one of tagged, untagged and excluded", twice)
	}
	if valueOr(p.PVID, 0) > MaxVID || p.LastPVID > MaxVID {
		return errors.New("a PVID must be from 1 to 4094, or 0 for none")
	}
	if alias := valueOr(p.Alias, ""); len(alias) > MaxAlias || strings.Contains(alias, "\x00") {
		return fmt.Errorf("the alias must be at most %d bytes, none of them NUL", MaxAlias)
	}
	return p.STP.validate()
}

// WithoutPort returns the settings with all that concerns a port forgotten.
func (s Settings) WithoutPort(name string) *Settings {
	s.Ports = without(s.Ports, name)
	for _, e := range extensions() {
		if e.forgetPort != nil {
			e.forgetPort(&s, name)
		}
	}
	return &s
}

// WithoutVLAN returns the settings with all that concerns a VLAN forgotten.
func (s Settings) WithoutVLAN(vid VID) *Settings {
	s.VLANs = without(s.VLANs, vid)
	s.forgetVLANInExtensions(vid)
	for name := range s.Ports {
		s.editPort(name, func(p *PortSettings) {
			p.Tagged, p.Untagged = p.Tagged.With(vid, false), p.Untagged.With(vid, false)
			p.Excluded, p.Forbidden = p.Excluded.With(vid, false), p.Forbidden.With(vid, false)
			if lostWithIt := valueOr(p.PVID, 0) == 0 && p.LastPVID == vid; lostWithIt || valueOr(p.PVID, 0) == vid {
				p.PVID = nil
			}
			if p.LastPVID == vid {
				p.LastPVID = 0
			}
			if p.PVID == nil {
				p.OtherUntagged = nil
			}
		})
	}
	return &s
}

func (s *Settings) editPort(name string, edit func(*PortSettings)) {
	port := s.Ports[name]
	edit(&port)
	if !reflect.DeepEqual(port, s.Ports[name]) {
		s.Ports = withUnlessZero(s.Ports, name, port)
	}
}

// vlanSets returns the retained VLANs, and those of them that are out of service.
func (s *Settings) vlanSets() (all, suspended VLANSet) {
	var allRanges, suspendedRanges []VLANRange
	for vid, vlan := range s.VLANs {
		allRanges = append(allRanges, VLANRange{vid, vid})
		if vlan.NotInService {
			suspendedRanges = append(suspendedRanges, VLANRange{vid, vid})
		}
	}
	return VLANsIn(allRanges...), VLANsIn(suspendedRanges...)
}

func checkBetween[T ~uint8 | ~uint16](what string, value, lowest, highest T) error {
	if value < lowest || value > highest {
		return fmt.Errorf("%s must be from %d to %d", what, lowest, highest)
	}
	return nil
}

func isZero[T any](value T) bool { return reflect.ValueOf(&value).Elem().IsZero() }

func valueOr[T any](retained *T, otherwise T) T {
	if retained != nil {
		return *retained
	}
	return otherwise
}

// with returns a copy of m in which key has the value.
func with[M ~map[K]V, K comparable, V any](m M, key K, value V) M {
	changed := make(M, len(m)+1)
	maps.Copy(changed, m)
	changed[key] = value
	return changed
}

// without returns m less one key, or nil if that leaves nothing.
func without[M ~map[K]V, K comparable, V any](m M, key K) M {
	if _, there := m[key]; there {
		m = maps.Clone(m)
		delete(m, key)
	}
	if len(m) == 0 {
		return nil
	}
	return m
}

func withUnlessZero[M ~map[K]V, K comparable, V any](m M, key K, value V) M {
	if isZero(value) {
		return without(m, key)
	}
	return with(m, key, value)
}
