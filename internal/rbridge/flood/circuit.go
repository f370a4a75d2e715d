package flood

import (
	"maps"
	"slices"
	"time"

	"bridgemibd/internal/rbridge/clock"
	"bridgemibd/internal/rbridge/wire"
)

// Kind is the kind of a circuit.
type Kind uint8

// The kinds.
const (
	Broadcast Kind = iota
	PointToPoint
	// Virtual is ESADI's link, on which an LSP's originator gets the first chance to send it (RFC 7357, 4.4).
	Virtual
)

const (
	// CSNPInterval is IS-IS's default.
	CSNPInterval = 10 * time.Second
	// retryInterval is how long an LSP waits for its acknowledgement, or for its originator.
	retryInterval = 2 * time.Second
	// At most burst LSPs go out in each pace.
	burst = 64
	pace  = 10 * time.Millisecond
	// reportDelay gathers the entries of a PSNP, and maxReports bounds them.
	reportDelay = 20 * time.Millisecond
	maxReports  = 4096
	// A new neighbour gets a CSNP after firstSummary, and in case that came too early, another after secondSummary.
	firstSummary  = 50 * time.Millisecond
	secondSummary = time.Second
)

// Schedule says when CSNPs are sent: each Interval if Designated. On a virtual link, also after Patience without any.
type Schedule struct {
	Designated         bool
	Interval, Patience time.Duration
}

// Circuit is a database's link to some neighbours.
type Circuit struct {
	database *Database
	kind     Kind
	send     func(pdu []byte)
	schedule Schedule

	// marked are the LSPs to send, in the order of queue, and later those to mark at retryAt.
	queue         []wire.LSPID
	marked, later map[wire.LSPID]bool
	// reports are the entries of the next PSNP.
	reports map[wire.LSPID]wire.Summary

	sendAt, retryAt, reportAt, summaryAt clock.Time
	repeatSummary                        bool
}

// Attach adds a circuit.
func (d *Database) Attach(kind Kind, send func(pdu []byte)) *Circuit {
	c := &Circuit{
		database: d, kind: kind, send: send,
		marked: map[wire.LSPID]bool{}, later: map[wire.LSPID]bool{}, reports: map[wire.LSPID]wire.Summary{},
	}
	d.circuits = append(d.circuits, c)
	return c
}

// Detach removes the circuit.
func (c *Circuit) Detach() {
	c.database.circuits = slices.DeleteFunc(c.database.circuits, func(other *Circuit) bool { return other == c })
}

// Schedule changes when CSNPs are sent.
func (c *Circuit) Schedule(now clock.Time, s Schedule) {
	if s != c.schedule {
		c.schedule, c.summaryAt, c.database.due = s, now+s.Patience, now
		if s.Designated {
			c.summaryAt = now + firstSummary
		}
	}
}

// Welcome brings a new neighbour up to date.
func (c *Circuit) Welcome(now clock.Time) {
	if c.database.due = now; c.schedule.Designated {
		c.summaryAt, c.repeatSummary = min(c.summaryAt, now+firstSummary), true
	}
	if c.kind == Broadcast {
		return
	}
	for _, e := range c.database.inOrder() {
		if c.kind == PointToPoint {
			c.mark(e.ID)
		} else if e.ID.System() == c.database.self {
			c.postpone(now, e.ID)
		}
	}
}

func (c *Circuit) mark(id wire.LSPID) {
	if !c.marked[id] {
		c.marked[id], c.queue = true, append(c.queue, id)
	}
}

func (c *Circuit) unmark(id wire.LSPID) {
	delete(c.marked, id)
	delete(c.later, id)
}

func (c *Circuit) postpone(now clock.Time, id wire.LSPID) {
	if len(c.later) == 0 {
		// RBridges differ in the wait, so that one answers and the others hear it.
		c.retryAt = now + retryInterval - time.Duration(uint64(c.database.self)*0x9e3779b97f4a7c15>>56)*retryInterval/1024
	}
	c.later[id] = true
}

// answer sends an LSP that a neighbour lacks.
func (c *Circuit) answer(now clock.Time, id wire.LSPID) {
	if delete(c.reports, id); c.kind == Virtual && id.System() != c.database.self {
		c.postpone(now, id)
	} else {
		c.mark(id)
	}
}

func (c *Circuit) acknowledge(now clock.Time, s wire.Summary) {
	if c.unmark(s.ID); c.kind == PointToPoint {
		c.report(now, s)
	} else {
		delete(c.reports, s.ID)
	}
}

func (c *Circuit) report(now clock.Time, s wire.Summary) {
	if len(c.reports) == 0 {
		c.reportAt = now + reportDelay
	}
	if len(c.reports) < maxReports {
		c.reports[s.ID] = s
	}
}

func (c *Circuit) advance(now clock.Time) clock.Time {
	if len(c.later) > 0 && now >= c.retryAt {
		for _, id := range slices.Sorted(maps.Keys(c.later)) {
			c.mark(id)
		}
		clear(c.later)
	}
	if len(c.queue) > 0 && now >= c.sendAt {
		c.sendLSPs(now)
	}
	if len(c.reports) > 0 && now >= c.reportAt {
		c.sendPSNPs()
	}
	due := clock.Never
	if c.schedule.Designated || c.kind == Virtual {
		if now >= c.summaryAt {
			c.sendCSNPs(now)
		}
		due = c.summaryAt
	}
	if len(c.queue) > 0 {
		due = min(due, c.sendAt)
	}
	if len(c.later) > 0 {
		due = min(due, c.retryAt)
	}
	if len(c.reports) > 0 {
		due = min(due, c.reportAt)
	}
	return due
}

func (c *Circuit) sendLSPs(now clock.Time) {
	sent := 0
	for ; len(c.queue) > 0 && sent < burst; c.queue = c.queue[1:] {
		if id := c.queue[0]; c.marked[id] {
			e := c.database.entries[id]
			c.send(wire.WithLifetime(e.pdu, e.summary(now).Lifetime))
			if c.unmark(id); c.kind == PointToPoint {
				c.postpone(now, id)
			}
			sent++
		}
	}
	c.sendAt = now + pace*time.Duration(sent)/burst
}

func (c *Circuit) sendPSNPs() {
	for ids := range slices.Chunk(slices.Sorted(maps.Keys(c.reports)), wire.MaxSummaries) {
		snp := wire.SNP{Scope: c.database.scope, Source: c.database.self}
		for _, id := range ids {
			snp.Summaries = append(snp.Summaries, c.reports[id])
		}
		c.send(snp.Encode())
	}
	clear(c.reports)
}

func (c *Circuit) sendCSNPs(now clock.Time) {
	snp := wire.SNP{Scope: c.database.scope, Source: c.database.self, Complete: true}
	for _, e := range c.database.inOrder() {
		if len(snp.Summaries) == wire.MaxSummaries {
			snp.Last = e.ID - 1
			c.send(snp.Encode())
			snp.First, snp.Summaries = e.ID, snp.Summaries[:0]
		}
		snp.Summaries = append(snp.Summaries, e.summary(now))
	}
	snp.Last = wire.LastLSPID
	c.send(snp.Encode())

	switch {
	case !c.schedule.Designated:
		c.summaryAt = now + c.schedule.Patience
	case c.repeatSummary:
		c.summaryAt, c.repeatSummary = now+min(secondSummary, c.schedule.Interval), false
	default:
		c.summaryAt = now + c.schedule.Interval
	}
}
