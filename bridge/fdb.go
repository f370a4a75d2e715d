package bridge

import (
	"iter"

	"github.com/tidwall/btree"
)

// EntryKind says how an address got into the forwarding database.
type EntryKind uint8

// The kinds of entry.
const (
	// Learned from frames, by the kernel, the hardware or a routing daemon.
	Learned EntryKind = iota
	// Own is an address of the switch itself.
	Own
	// Static was configured and does not age.
	Static
	// Expiring was configured, and ages like a learned entry.
	Expiring
	// Locked was seen on a port that admits only authorised hosts, and may not send yet.
	Locked
)

// Configured reports whether management made the entry.
func (k EntryKind) Configured() bool { return k == Static || k == Expiring }

// Entry is a unicast entry of the forwarding database.
type Entry struct {
	// VID is 0 on a bridge that is not VLAN-aware.
	VID     VID
	Address MAC
	Destination
}

// Destination is what the database holds for an address.
type Destination struct {
	// IfIndex is a port's, or the bridge device's.
	IfIndex int32
	Kind    EntryKind
	// Sticky entries do not follow the address to another port.
	Sticky bool
	// External entries are aged by whoever learned them.
	External bool
}

// FDB is a forwarding database. One goroutine changes it, and hands readers snapshots.
type FDB struct {
	// A trunked switch has far more addresses of its own than hosts. Keeping
	// them apart lets a seek leave them out without stepping over them.
	hosts, own orderedEntries
	configured orderedEntries
	learned    btree.Map[VID, uint32]
}

// entryTree has the key vlanFirst or addressFirst.
type entryTree = btree.Map[uint64, Destination]

type orderedEntries struct{ byVLAN, byAddress entryTree }

func (o *orderedEntries) put(entry Entry) {
	o.byVLAN.Set(vlanFirst(entry.VID, entry.Address), entry.Destination)
	o.byAddress.Set(addressFirst(entry.VID, entry.Address), entry.Destination)
}

func (o *orderedEntries) delete(entry Entry) {
	o.byVLAN.Delete(vlanFirst(entry.VID, entry.Address))
	o.byAddress.Delete(addressFirst(entry.VID, entry.Address))
}

func (o *orderedEntries) snapshot() orderedEntries {
	return orderedEntries{*o.byVLAN.Copy(), *o.byAddress.Copy()}
}

func vlanFirst(vid VID, address MAC) uint64 { return uint64(vid)<<48 | address.number() }

// addressFirst sorts VID 0 last, so that an address's real VLANs come before its copy.
func addressFirst(vid VID, address MAC) uint64 { return address.number()<<16 | uint64(vid-1) }

func fromVLANFirst(key uint64, to Destination) Entry {
	return Entry{VID: VID(key >> 48), Address: macFromNumber(key), Destination: to}
}

// Get returns the entry for an address.
func (f *FDB) Get(vid VID, address MAC) (Entry, bool) {
	key := vlanFirst(vid, address)
	to, found := f.hosts.byVLAN.Get(key)
	if !found {
		to, found = f.own.byVLAN.Get(key)
	}
	return Entry{VID: vid, Address: address, Destination: to}, found
}

// Put adds or replaces an entry, and returns the one that it replaced.
func (f *FDB) Put(entry Entry) (old Entry, replaced bool) {
	old, replaced = f.Get(entry.VID, entry.Address)
	if replaced && old == entry {
		return old, true
	}
	if replaced && old.Kind != entry.Kind {
		f.Delete(entry.VID, entry.Address)
	}
	f.entriesOf(entry.Kind).put(entry)
	if entry.Kind.Configured() {
		f.configured.put(entry)
	} else if entry.Kind == Learned && (!replaced || old.Kind != Learned) {
		f.learned.Set(entry.VID, f.LearnedCount(entry.VID)+1)
	}
	return old, replaced
}

// Delete removes an entry, if it is there.
func (f *FDB) Delete(vid VID, address MAC) {
	old, found := f.Get(vid, address)
	if !found {
		return
	}
	f.entriesOf(old.Kind).delete(old)
	if old.Kind.Configured() {
		f.configured.delete(old)
	} else if old.Kind == Learned {
		f.learned.Set(vid, f.LearnedCount(vid)-1)
	}
}

func (f *FDB) entriesOf(kind EntryKind) *orderedEntries {
	if kind == Own {
		return &f.own
	}
	return &f.hosts
}

// LearnedCount counts the learned entries of a VLAN.
func (f *FDB) LearnedCount(vid VID) uint32 {
	count, _ := f.learned.Get(vid)
	return count
}

// All yields every entry.
func (f *FDB) All() iter.Seq[Entry] {
	return func(yield func(Entry) bool) {
		more := true
		visit := func(key uint64, to Destination) bool {
			more = more && yield(fromVLANFirst(key, to))
			return more
		}
		f.hosts.byVLAN.Scan(visit)
		f.own.byVLAN.Scan(visit)
	}
}

// Snapshot returns, in constant time, a copy that later changes do not reach.
func (f *FDB) Snapshot() *FDB {
	return &FDB{hosts: f.hosts.snapshot(), own: f.own.snapshot(), configured: f.configured.snapshot(), learned: *f.learned.Copy()}
}
