package bridge

import (
	"cmp"
	"fmt"
	"slices"
)

// Lifetime says how long a static entry lasts.
type Lifetime uint8

// The lifetimes.
const (
	// Permanent entries are retained.
	Permanent Lifetime = iota
	// UntilReset entries live in the kernel alone.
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
}

func (k StaticKey) compare(other StaticKey) int {
	return cmp.Compare(vlanFirst(k.VID, k.Address), vlanFirst(other.VID, other.Address))
}

func (k StaticKey) String() string {
	if k.VID == 0 {
		return k.Address.String()
	}
	return fmt.Sprintf("%v in VLAN %d", k.Address, k.VID)
}

// StaticEntry says where frames for an address may go.
type StaticEntry struct {
	StaticKey
	Ports    []string `json:"ports"`
	Lifetime Lifetime `json:"-"`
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
	changed := append(s.without(func(e StaticEntry) bool { return e.StaticKey == entry.StaticKey }), entry)
	slices.SortFunc(changed, func(a, b StaticEntry) int { return a.compare(b.StaticKey) })
	return changed
}

func (s StaticSettings) without(drop func(StaticEntry) bool) StaticSettings {
	if kept := slices.DeleteFunc(slices.Clone(s), drop); len(kept) > 0 {
		return kept
	}
	return nil
}

func (s StaticSettings) withoutPort(name string) StaticSettings {
	return s.without(func(e StaticEntry) bool { return slices.Contains(e.Ports, name) })
}

func (s StaticSettings) withoutVLAN(vid VID) StaticSettings {
	return s.without(func(e StaticEntry) bool { return e.VID == vid })
}

func (s StaticSettings) validate() error {
	seen := make(map[StaticKey]bool, len(s))
	for _, entry := range s {
		if entry.VID > MaxVID || !entry.Address.IsHost() || len(entry.Ports) != 1 || seen[entry.StaticKey] {
			return fmt.Errorf("static entry %v: it must be unique, with a unicast address, a VLAN up to 4094 and one port", entry.StaticKey)
		}
		seen[entry.StaticKey] = true
	}
	return nil
}

// SeekStatic returns the first static entry, by database and then address, that is not below the given pair.
func (b *Bridge) SeekStatic(id DatabaseID, from MAC) (StaticEntry, bool) {
	return b.asStatic(b.seekByVLAN(id, from, &b.FDB.configured, &noEntries))
}

// SeekStaticAddress is SeekAddress for static entries.
func (b *Bridge) SeekStaticAddress(from MAC) (StaticEntry, bool) {
	return b.asStatic(b.seekByAddress(from, &b.FDB.configured, &noEntries))
}

func (b *Bridge) asStatic(entry Entry, found bool) (StaticEntry, bool) {
	if !found {
		return StaticEntry{}, false
	}
	static := StaticEntry{StaticKey: StaticKey{VID: entry.VID, Address: entry.Address}, Lifetime: UntilReset}
	if port := b.PortByIfIndex(entry.IfIndex); port != nil {
		static.Ports = []string{port.Name}
	}
	if entry.Kind == Expiring {
		static.Lifetime = UntilTimeout
	} else if retained, found := b.Settings.Static.get(static.StaticKey); found && slices.Equal(retained.Ports, static.Ports) {
		static.Lifetime = Permanent
	}
	return static, true
}

// NewStaticEntry returns an entry with the MIB's defaults: permanent, and to every port.
func (b *Bridge) NewStaticEntry(key StaticKey) StaticEntry {
	entry := StaticEntry{StaticKey: key}
	for _, port := range b.Ports {
		entry.Ports = append(entry.Ports, port.Name)
	}
	return entry
}

// FilterSettings are a bridge's rules for groups that have no entry of their own.
type FilterSettings struct{}

// Filters is the state of the filtering that the kernel's bridge cannot do by itself.
type Filters struct{ registered *GroupRegistrations }

// FiltersByReceivePort reports whether static entries can depend on the receive port.
func (*Bridge) FiltersByReceivePort() bool { return false }

// ForbidsGroup reports whether management keeps a port from registering for a group.
func (*Bridge) ForbidsGroup(*Port, VID, MAC) bool { return false }

// HasStaticGroup reports whether a group has a static entry.
func (*Bridge) HasStaticGroup(VID, MAC) bool { return false }

func staticExtension() extension {
	return extension{
		validate:   func(s *Settings) error { return s.Static.validate() },
		forgetPort: func(s *Settings, name string) { s.Static = s.Static.withoutPort(name) },
		forgetVLAN: func(s *Settings, vid VID) { s.Static = s.Static.withoutVLAN(vid) },
		settle:     (*Draft).settleStatic,
		restore:    (*Draft).restoreStatic,
	}
}
