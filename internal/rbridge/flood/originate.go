package flood

import (
	"bytes"
	"math"
	"slices"
	"time"

	"bridgemibd/internal/rbridge/clock"
	"bridgemibd/internal/rbridge/wire"
)

// contestGap keeps two RBridges that have one system ID from flooding as fast as they can.
const contestGap = time.Second

// Fragment is the wanted content of one of this RBridge's LSPs.
type Fragment struct {
	ID                 wire.LSPID
	Body               []byte
	Overloaded, Urgent bool
}

// origin is an LSP that this RBridge generates.
type origin struct {
	Fragment
	// floor is the highest sequence number that the campus is known to hold.
	floor uint32
	// due is when it is issued next, and contestAt the earliest that another's copy can bring that about.
	due, contestAt clock.Time
	// exhausted is set while it waits for its last sequence number to be forgotten.
	exhausted bool
}

// Originate makes these the LSPs of this RBridge. It issues those that differ, and purges those that are left out.
func (d *Database) Originate(now clock.Time, fragments []Fragment) {
	before := make(map[wire.LSPID]*origin, len(d.own))
	for _, o := range d.own {
		before[o.ID] = o
	}
	old := d.own
	d.own = nil
	for _, f := range fragments {
		o, known := before[f.ID]
		if delete(before, f.ID); !known {
			o = &origin{}
		}
		differs := !known || o.Overloaded != f.Overloaded || !bytes.Equal(o.Body, f.Body)
		if o.Fragment, d.own = f, append(d.own, o); differs && !o.exhausted {
			d.issue(now, o)
		}
	}
	for _, o := range old {
		if e := d.entries[o.ID]; before[o.ID] != nil && e != nil {
			d.purge(now, o.ID, max(o.floor, e.sequence), o.Urgent)
		}
	}
}

func (d *Database) issue(now clock.Time, o *origin) {
	if e := d.entries[o.ID]; e != nil {
		o.floor = max(o.floor, e.sequence)
	}
	if o.exhausted = o.floor == math.MaxUint32; o.exhausted { // RFC 1142, 7.3.16.1
		d.purge(now, o.ID, o.floor, o.Urgent)
		o.floor, o.due = 0, now+maxAge+zeroAgeLifetime
	} else {
		summary := wire.Summary{ID: o.ID, Sequence: o.floor + 1, Lifetime: uint16(maxAge / time.Second)}
		lsp, pdu, _ := wire.DecodeLSP(wire.LSP{Summary: summary, Scope: d.scope, Urgent: o.Urgent, Overloaded: o.Overloaded, Body: o.Body}.Encode())
		content, _ := lsp.Content() // it is our own encoding
		d.store(now, lsp, pdu, content, nil)
		o.due = now + refreshInterval
	}
	d.ageAt = min(d.ageAt, o.due)
}

// contest answers a version of our own LSP that is not the one we hold, and not older.
func (d *Database) contest(now clock.Time, lsp wire.LSP) {
	at := slices.IndexFunc(d.own, func(o *origin) bool { return o.ID == lsp.ID })
	if at < 0 {
		if d.entries[lsp.ID] != nil || d.leftovers() < maxLeftovers {
			d.purge(now, lsp.ID, lsp.Sequence, lsp.Urgent)
		}
		return
	}
	if o := d.own[at]; !o.exhausted {
		if o.floor = max(o.floor, lsp.Sequence); now >= o.contestAt {
			o.due, o.contestAt = now, now+contestGap
		}
		o.due = min(o.due, o.contestAt)
		d.ageAt = min(d.ageAt, o.due)
	}
}

// maxLeftovers bounds the purges of LSPs that bear our ID and are not ours, which no budget covers.
const maxLeftovers = 1024

func (d *Database) leftovers() int { return len(d.entries) - d.others - len(d.own) }
