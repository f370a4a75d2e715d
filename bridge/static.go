package bridge

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
)

// Lifetime says how long a static entry lasts.
type Lifetime uint8

// The lifetimes.
const (
	// Permanent entries are retained.
	Permanent Lifetime = iota
	// UntilReset entries last as long as the bridge device.
	UntilReset
	// UntilTimeout entries age like learned ones.
	UntilTimeout
	// Removed stands for an entry that is not there.
	Removed
)

// StaticKey identifies a static entry.
type StaticKey struct {
	// VID is 0 on a bridge that is not VLAN-aware.
	VID     VID `json:"vlan,omitzero"`
	Address MAC `json:"address"`
	// ReceivePort is empty in the general entry, which covers the ports that have none of their own.
	ReceivePort string `json:"receivePort,omitzero"`
}

func (k StaticKey) general() StaticKey { return StaticKey{VID: k.VID, Address: k.Address} }

func (k StaticKey) compare(other StaticKey) int {
	return cmp.Or(cmp.Compare(vlanFirst(k.VID, k.Address), vlanFirst(other.VID, other.Address)), cmp.Compare(k.ReceivePort, other.ReceivePort))
}

func (k StaticKey) String() string {
	text := k.Address.String()
	if k.VID != 0 {
		text += fmt.Sprintf(" in VLAN %d", k.VID)
	}
	if k.ReceivePort != "" {
		text += " from " + k.ReceivePort
	}
	return text
}

// StaticEntry says where frames for an address may go.
type StaticEntry struct {
	StaticKey
	Ports []string `json:"ports"`
	// Forbidden ports do not get a group even if they ask for it.
	Forbidden []string `json:"forbidden,omitempty"`
	Lifetime  Lifetime `json:"-"`
}

// StaticSettings are the permanent static entries.
type StaticSettings []StaticEntry

func (s StaticSettings) get(key StaticKey) (StaticEntry, bool) {
	if at := slices.IndexFunc(s, func(e StaticEntry) bool { return e.StaticKey == key }); at >= 0 {
		return s[at], true
	}
	return StaticEntry{}, false
}

func (s StaticSettings) with(entry StaticEntry) StaticSettings {
	changed := append(s.withoutKey(entry.StaticKey), entry)
	slices.SortFunc(changed, func(a, b StaticEntry) int { return a.compare(b.StaticKey) })
	return changed
}

func (s StaticSettings) without(drop func(StaticEntry) bool) StaticSettings {
	if !slices.ContainsFunc(s, drop) {
		return slices.Clip(s)
	}
	if kept := slices.DeleteFunc(slices.Clone(s), drop); len(kept) > 0 {
		return kept
	}
	return nil
}

func (s StaticSettings) withoutKey(key StaticKey) StaticSettings {
	return s.without(func(e StaticEntry) bool { return e.StaticKey == key })
}

// withoutPort drops the entries that are about this port alone, and takes it out of the others.
func (s StaticSettings) withoutPort(name string) StaticSettings {
	kept := slices.Clone(s.without(func(e StaticEntry) bool {
		return e.ReceivePort == name || slices.Equal(e.Ports, []string{name})
	}))
	for i, e := range kept {
		kept[i].Ports = append([]string{}, withoutName(e.Ports, name)...)
		kept[i].Forbidden = withoutName(e.Forbidden, name)
	}
	return kept
}

func withoutName(names []string, name string) (kept []string) {
	for _, other := range names {
		if other != name {
			kept = append(kept, other)
		}
	}
	return kept
}

func (s StaticSettings) withoutVLAN(vid VID) StaticSettings {
	return s.without(func(e StaticEntry) bool { return e.VID == vid })
}

func (s StaticSettings) validate() error {
	seen := make(map[StaticKey]bool, len(s))
	for _, entry := range s {
		err := cmp.Or(entry.Address.CheckStatic(), checkDisjoint(entry.Ports, entry.Forbidden))
		switch {
		case entry.VID > MaxVID || seen[entry.StaticKey]:
			err = errors.New("it must be unique, with a VLAN up to 4094")
		case entry.Ports == nil:
			err = errors.New(`it must have "ports"; [] blocks the address`)
		case len(entry.Forbidden) > 0 && !entry.Address.IsGroup():
			err = errors.New("only a group has forbidden ports")
		}
		if err != nil {
			return fmt.Errorf("static entry %v: %w", entry.StaticKey, err)
		}
		seen[entry.StaticKey] = true
	}
	return nil
}

func checkDisjoint(ports, forbidden []string) error {
	for _, name := range forbidden {
		if slices.Contains(ports, name) {
			return fmt.Errorf("%s cannot be both listed and forbidden", name)
		}
	}
	return nil
}

// NewStaticEntry returns an entry with the MIB's defaults: permanent, and to every port.
func (b *Bridge) NewStaticEntry(key StaticKey) StaticEntry {
	entry := StaticEntry{StaticKey: key, Ports: []string{}}
	for _, port := range b.Ports {
		entry.Ports = append(entry.Ports, port.Name)
	}
	return entry
}

func staticExtension() extension {
	return extension{
		validate: func(s *Settings) error { return cmp.Or(s.Static.validate(), s.Filter.validate()) },
		forgetPort: func(s *Settings, name string) {
			s.Static, s.Filter = s.Static.withoutPort(name), s.Filter.withoutPort(name)
		},
		forgetVLAN: func(s *Settings, vid VID) { s.Static, s.Filter = s.Static.withoutVLAN(vid), without(s.Filter, vid) },
		settle:     (*Draft).settleStatic,
		restore:    (*Draft).restoreStatic,
	}
}
