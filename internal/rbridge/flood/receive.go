package flood

import (
	"cmp"
	"slices"

	"bridgemibd/internal/rbridge/clock"
	"bridgemibd/internal/rbridge/wire"
)

// ReceiveLSP follows RFC 1142, 7.3.15.1 and 7.3.16. The arguments are as wire.DecodeLSP returns them, and are not kept.
func (c *Circuit) ReceiveLSP(now clock.Time, lsp wire.LSP, pdu []byte) error {
	d := c.database
	held := d.entries[lsp.ID]
	order := compare(lsp.Summary, held)
	d.due = now
	switch {
	case order < 0:
		c.answer(now, lsp.ID)
	case order == 0 && !confused(lsp.Summary, held), held == nil && lsp.Lifetime == 0:
		c.acknowledge(now, lsp.Summary)
	case lsp.ID.System() == d.self:
		d.contest(now, lsp)
	case order == 0:
		d.purge(now, lsp.ID, lsp.Sequence, lsp.Urgent)
	case !d.hasRoom(held, len(pdu)):
		d.overloadedUntil = now + waitingTime
	default:
		var content *wire.Content
		if lsp.Lifetime != 0 {
			var err error
			if content, err = lsp.Content(); err != nil {
				return err
			}
		}
		d.store(now, lsp, slices.Clone(pdu), content, c)
		c.acknowledge(now, lsp.Summary)
	}
	return nil
}

// ReceiveSNP follows RFC 1142, 7.3.15.2.
func (c *Circuit) ReceiveSNP(now clock.Time, snp wire.SNP) {
	d := c.database
	if !snp.Complete && c.kind == Broadcast && !c.schedule.Designated {
		return
	}
	d.due = now
	if snp.Unsupported {
		clear(c.marked)
		clear(c.later)
		return
	}
	for _, s := range snp.Summaries {
		held := d.entries[s.ID]
		switch order := compare(s, held); {
		case held == nil:
			if s.Lifetime != 0 && s.Checksum != 0 && s.Sequence != 0 {
				s.Sequence = 0
				c.report(now, s)
			}
		case order < 0 || confused(s, held):
			c.answer(now, s.ID)
		case order > 0:
			c.unmark(s.ID)
			c.report(now, held.summary(now))
		case c.kind == PointToPoint:
			c.unmark(s.ID)
		}
	}
	if snp.Complete {
		c.sendUnlisted(now, snp)
		if !c.schedule.Designated && c.kind == Virtual {
			c.summaryAt = now + c.schedule.Patience
		}
	}
}

func (c *Circuit) sendUnlisted(now clock.Time, snp wire.SNP) {
	listed := make([]wire.LSPID, len(snp.Summaries))
	for i, s := range snp.Summaries {
		listed[i] = s.ID
	}
	slices.Sort(listed)
	entries := c.database.inOrder()
	first, _ := slices.BinarySearchFunc(entries, snp.First, func(e *Entry, id wire.LSPID) int { return cmp.Compare(e.ID, id) })
	for _, e := range entries[first:] {
		if e.ID > snp.Last {
			return
		}
		for len(listed) > 0 && listed[0] < e.ID {
			listed = listed[1:]
		}
		if e.Content != nil && (len(listed) == 0 || listed[0] != e.ID) {
			c.answer(now, e.ID)
		}
	}
}
