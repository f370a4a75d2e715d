// Package flood keeps a link-state database in step with those of the neighbours: the update process of IS-IS
// (RFC 1142, 7.3). One type serves the core, the flooding scopes of RFC 7356 and ESADI. It does no I/O.
package flood

import (
	"cmp"
	"iter"
	"slices"
	"time"

	"bridgemibd/internal/rbridge/clock"
	"bridgemibd/internal/rbridge/wire"
)

// The times of IS-IS.
const (
	maxAge          = 1200 * time.Second
	refreshInterval = 900 * time.Second
	zeroAgeLifetime = 60 * time.Second
	// waitingTime is how long a database counts as overloaded after it has had to ignore an LSP.
	waitingTime = 60 * time.Second
)

// Budget is the room that is left for the LSPs of others. Databases may share one.
type Budget struct{ LSPs, Octets int }

// Entry is a stored LSP.
type Entry struct {
	ID         wire.LSPID
	Overloaded bool
	// Content is nil once the LSP is purged. It is replaced, never changed.
	Content *wire.Content

	sequence uint32
	checksum uint16
	urgent   bool
	pdu      []byte
	// expires is when it is purged or, if it has been, forgotten.
	expires clock.Time
}

func (e *Entry) summary(now clock.Time) wire.Summary {
	s := wire.Summary{ID: e.ID, Sequence: e.sequence, Checksum: e.checksum}
	if e.Content != nil {
		s.Lifetime = uint16(max((e.expires-now-1)/time.Second, 1))
	}
	return s
}

// compare is positive if the summary is of a newer version than the entry, which may be nil.
func compare(s wire.Summary, e *Entry) int {
	switch {
	case e == nil:
		return 1
	case s.Sequence != e.sequence:
		return cmp.Compare(s.Sequence, e.sequence)
	case s.Lifetime == 0 && e.Content != nil:
		return 1
	case s.Lifetime != 0 && e.Content == nil:
		return -1
	}
	return 0
}

// confused reports two live LSPs that have one sequence number, as after their source has restarted.
func confused(s wire.Summary, e *Entry) bool {
	return compare(s, e) == 0 && e.Content != nil && s.Checksum != e.checksum
}

// Database is one link-state database.
type Database struct {
	scope  wire.Scope
	self   wire.SystemID
	budget *Budget

	entries map[wire.LSPID]*Entry
	// ordered has the same entries, by ID unless disordered.
	ordered    []*Entry
	disordered bool
	// others counts the entries of other RBridges.
	others   int
	own      []*origin
	circuits []*Circuit

	// due is when Advance has any work, and ageAt when entries or origins have.
	due, ageAt      clock.Time
	changed         bool
	overloadedUntil clock.Time
}

// New returns an empty database.
func New(scope wire.Scope, self wire.SystemID, budget *Budget) *Database {
	return &Database{scope: scope, self: self, budget: budget, entries: map[wire.LSPID]*Entry{}}
}

// All yields the LSPs that are not purged, by ID.
func (d *Database) All() iter.Seq[*Entry] {
	return func(yield func(*Entry) bool) {
		for _, e := range d.inOrder() {
			if e.Content != nil && !yield(e) {
				return
			}
		}
	}
}

// Len counts the LSPs, purged ones too.
func (d *Database) Len() int { return len(d.entries) }

// TakeChanged reports whether what the LSPs say has changed since the last call.
func (d *Database) TakeChanged() (changed bool) {
	changed, d.changed = d.changed, false
	return changed
}

// Overloaded reports whether an LSP was lately ignored for want of room.
func (d *Database) Overloaded(now clock.Time) bool { return now < d.overloadedUntil }

// Forget drops LSPs without telling anyone.
func (d *Database) Forget(unwanted func(*Entry) bool) {
	d.ordered = slices.DeleteFunc(d.ordered, func(e *Entry) bool {
		if !unwanted(e) {
			return false
		}
		d.changed = d.changed || e.Content != nil
		d.charge(e.ID, -1, -len(e.pdu))
		delete(d.entries, e.ID)
		for _, c := range d.circuits {
			c.unmark(e.ID)
		}
		return true
	})
}

func (d *Database) inOrder() []*Entry {
	if d.disordered {
		slices.SortFunc(d.ordered, func(a, b *Entry) int { return cmp.Compare(a.ID, b.ID) })
		d.disordered = false
	}
	return d.ordered
}

func (d *Database) charge(id wire.LSPID, lsps, octets int) {
	if id.System() != d.self {
		d.budget.LSPs, d.budget.Octets = d.budget.LSPs-lsps, d.budget.Octets-octets
		d.others += lsps
	}
}

func (d *Database) hasRoom(held *Entry, size int) bool {
	if held == nil {
		return d.budget.LSPs > 0 && size <= d.budget.Octets
	}
	return size-len(held.pdu) <= d.budget.Octets
}

// store keeps the PDU, and floods it on every circuit but the one that it came from.
func (d *Database) store(now clock.Time, lsp wire.LSP, pdu []byte, content *wire.Content, from *Circuit) {
	e := d.entries[lsp.ID]
	if e == nil {
		e = &Entry{ID: lsp.ID}
		d.entries[lsp.ID], d.ordered, d.disordered = e, append(d.ordered, e), true
		d.charge(e.ID, 1, 0)
	}
	d.charge(e.ID, 0, len(pdu)-len(e.pdu))
	isRefresh := e.Content != nil && content != nil && e.Overloaded == lsp.Overloaded && slices.Equal(e.pdu[wire.LSPHeaderSize:], lsp.Body)
	d.changed = d.changed || !isRefresh && (e.Content != nil || content != nil)
	*e = Entry{
		ID: lsp.ID, Overloaded: lsp.Overloaded, Content: content, sequence: lsp.Sequence, checksum: lsp.Checksum, urgent: lsp.Urgent,
		pdu: pdu, expires: now + cmp.Or(time.Duration(lsp.Lifetime)*time.Second, zeroAgeLifetime),
	}
	d.ageAt, d.due = min(d.ageAt, e.expires), now
	for _, c := range d.circuits {
		if c != from {
			c.mark(e.ID)
		}
	}
}

func (d *Database) purge(now clock.Time, id wire.LSPID, sequence uint32, urgent bool) {
	lsp := wire.LSP{Summary: wire.Summary{ID: id, Sequence: sequence}, Scope: d.scope, Urgent: urgent}
	d.store(now, lsp, lsp.Encode(), nil, nil)
}

// Advance does what is due, and returns when more will be.
func (d *Database) Advance(now clock.Time) clock.Time {
	if now < d.due {
		return d.due
	}
	if now >= d.ageAt {
		d.age(now)
	}
	d.due = d.ageAt
	for _, c := range d.circuits {
		d.due = min(d.due, c.advance(now))
	}
	return d.due
}

func (d *Database) age(now clock.Time) {
	d.Forget(func(e *Entry) bool { return e.Content == nil && now >= e.expires })
	next := clock.Never
	for _, o := range d.own {
		if now >= o.due {
			d.issue(now, o)
		}
		next = min(next, o.due)
	}
	for _, e := range d.ordered {
		if now >= e.expires {
			d.purge(now, e.ID, e.sequence, e.urgent)
		}
		next = min(next, max(e.expires, now+time.Second)) // so that a full database is not scanned for each LSP
	}
	d.ageAt = next
}
