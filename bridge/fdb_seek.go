package bridge

// DatabaseID names a filtering database: the VID, or 1 for the only database
// of a bridge that is not VLAN-aware (RFC 4363, 3.1.1).
type DatabaseID uint16

// Database returns the database that holds the entries with this VID.
func (v VID) Database() DatabaseID { return DatabaseID(max(v, 1)) }

// Databases returns the IDs of the bridge's filtering databases.
func (b *Bridge) Databases() VLANSet {
	if b.VLANAware {
		return b.VLANs()
	}
	return onlyDatabase
}

// OnlyDatabaseID returns the ID under which managers know database 1 of a bridge that is not VLAN-aware. On any other it is 1.
func (b *Bridge) OnlyDatabaseID() DatabaseID {
	if b.VLANAware || !b.Manner.NamesDatabaseByUplink {
		return 1
	}
	return b.UplinkVID.Database()
}

var onlyDatabase = VLANsIn(VLANRange{1, 1})

// VIDOf returns the VID that the kernel gives a database's entries, or false if there can be no such database.
func (b *Bridge) VIDOf(id DatabaseID) (VID, bool) {
	if b.VLANAware {
		return VID(id), VID(id).Valid()
	}
	return 0, id == 1
}

// uses reports whether forwarding consults the entries with this VID. The kernel keeps the others too.
func (b *Bridge) uses(vid VID) bool { return b.VLANAware == (vid != 0) }

// SeekEntry returns the first entry, by database and then address, that is not below the given pair.
func (b *Bridge) SeekEntry(id DatabaseID, from MAC) (Entry, bool) {
	entry, found := b.seekByVLAN(id, from, &b.FDB.hosts, b.ownEntries())
	if ruled, there := b.seekByVLAN(id, from, &b.filters().index.hosts, &noEntries); there {
		return earlierEntry(entry, found, ruled, vlanFirst), true
	}
	return entry, found
}

// SeekAddress returns the entry of the first address that is not below from.
// For an address in several VLANs that is the lowest VLAN's.
func (b *Bridge) SeekAddress(from MAC) (Entry, bool) {
	entry, found := b.seekByAddress(from, &b.FDB.hosts, b.ownEntries())
	if ruled, there := b.seekByAddress(from, &b.filters().index.hosts, &noEntries); there {
		return earlierEntry(entry, found, ruled, addressFirst), true
	}
	return entry, found
}

// earlierEntry merges in an address that rules cover. That is static, and has no port until it is learned.
func earlierEntry(entry Entry, found bool, ruled Entry, order func(VID, MAC) uint64) Entry {
	switch at, ruledAt := order(entry.VID, entry.Address), order(ruled.VID, ruled.Address); {
	case !found || ruledAt < at:
		return ruled
	case ruledAt == at && entry.Kind == Learned:
		entry.Kind = Static
	}
	return entry
}

var noEntries orderedEntries

func (b *Bridge) ownEntries() *orderedEntries {
	if b.HideOwnAddresses {
		return &noEntries
	}
	return &b.FDB.own
}

func (b *Bridge) seekByVLAN(id DatabaseID, from MAC, first, second *orderedEntries) (Entry, bool) {
	vid, possible := b.VIDOf(id)
	if !possible {
		return Entry{}, false
	}
	key, to, found := seekEither(vlanFirst(vid, from), &first.byVLAN, &second.byVLAN)
	entry := fromVLANFirst(key, to)
	return entry, found && b.uses(entry.VID)
}

func (b *Bridge) seekByAddress(from MAC, first, second *orderedEntries) (Entry, bool) {
	if !b.VLANAware {
		return b.seekByVLAN(1, from, first, second)
	}
	key, to, found := seekEither(addressFirst(1, from), &first.byAddress, &second.byAddress)
	return Entry{VID: VID(key) + 1, Address: macFromNumber(key >> 16), Destination: to}, found
}

// seekEither returns the lowest key of two trees that is not below from.
func seekEither(from uint64, first, second *entryTree) (key uint64, to Destination, found bool) {
	keepLowest := func(candidate uint64, destination Destination) bool {
		if !found || candidate < key {
			key, to, found = candidate, destination, true
		}
		return false
	}
	first.Ascend(from, keepLowest)
	second.Ascend(from, keepLowest)
	return key, to, found
}
