package stations

// Row is a remote address.
type Row struct {
	Claim
	ByESADI bool
	// Firm is set if frames from a local port must not move the address.
	Firm bool
	// Shadowed is set if the bridge has a static entry for it too, of less confidence.
	Shadowed bool
	// Serial differs each time that the address is learned anew.
	Serial uint32
}

// best weighs frames against ESADI. In a tie frames win, being the fresher evidence.
func (t *Table) best(p *Policy, key Key) Row {
	claim, isClaimed := t.claimed[key]
	if s := t.learned[key]; s != nil && p.Decapsulated >= claim.Confidence {
		return Row{Claim: Claim{s.nickname, p.Decapsulated}, Serial: s.serial}
	}
	return Row{Claim: claim, ByESADI: isClaimed}
}

func (t *Table) row(p *Policy, key Key) (Row, bool) {
	row, local := t.best(p, key), p.Local(key)
	row.Firm, row.Shadowed = row.Confidence > p.Native, local == Static
	return row, row.Nickname != 0 && !p.outranks(local, row.Confidence, !row.ByESADI)
}

// IsRemote reports whether a remote claim to an address beats whatever the bridge knows of it.
func (t *Table) IsRemote(key Key) bool {
	t.mu.RLock()
	defer t.mu.RUnlock()
	_, isRemote := t.row(t.policy.Load(), key)
	return isRemote
}

// Rows returns all remote addresses.
func (t *Table) Rows() map[Key]Row {
	p := t.policy.Load()
	t.mu.RLock()
	defer t.mu.RUnlock()
	rows := make(map[Key]Row, len(t.learned)+len(t.claimed))
	add := func(key Key) {
		if row, isRemote := t.row(p, key); isRemote {
			rows[key] = row
		}
	}
	for key := range t.learned {
		add(key)
	}
	for key := range t.claimed {
		add(key)
	}
	return rows
}
