package bridge

import (
	"iter"

	"github.com/tidwall/btree"
)

// Engine is what a TRILL engine has published. One goroutine changes it, and
// hands readers snapshots. In its rows, a nil field has not been published.
type Engine struct {
	Summary     EngineTable[EngineSummary]
	Nicknames   EngineTable[AcquiredNickname]
	Stations    EngineTable[Station]
	Routes      EngineTable[Route]
	FloodRoutes EngineTable[FloodRoute]
	Trees       EngineTable[DistributionTree]
	Neighbours  EngineTable[Neighbour]
	Ports       EngineTable[EnginePort]
	Counters    EngineTable[TRILLCounters]
	VLANs       EngineTable[EngineVLAN]
}

// Snapshot returns, in constant time, a copy that later changes do not reach.
func (e *Engine) Snapshot() *Engine {
	return &Engine{
		e.Summary.snapshot(), e.Nicknames.snapshot(), e.Stations.snapshot(), e.Routes.snapshot(), e.FloodRoutes.snapshot(),
		e.Trees.snapshot(), e.Neighbours.snapshot(), e.Ports.snapshot(), e.Counters.snapshot(), e.VLANs.snapshot(),
	}
}

// EngineRow is a row whose key fields pack into a number that sorts as they do.
type EngineRow interface{ key() uint64 }

// EngineTable is an ordered set of rows. Where a method takes a row to look for, only its key fields count.
type EngineTable[R EngineRow] struct {
	// A tree type for each kind of row would be compiled again in every package that uses Bridge.
	rows btree.Map[uint64, EngineRow]
}

// Put adds or replaces a row.
func (t *EngineTable[R]) Put(row R) { t.rows.Set(row.key(), row) }

// Delete removes a row, if it is there.
func (t *EngineTable[R]) Delete(like R) { t.rows.Delete(like.key()) }

// Clear removes all rows.
func (t *EngineTable[R]) Clear() { t.rows.Clear() }

// Len counts the rows.
func (t *EngineTable[R]) Len() int { return t.rows.Len() }

// Get returns a row.
func (t *EngineTable[R]) Get(like R) (R, bool) {
	stored, _ := t.rows.Get(like.key())
	row, found := stored.(R)
	return row, found
}

// Seek returns the first row that is not below from.
func (t *EngineTable[R]) Seek(from R) (row R, found bool) {
	t.rows.Ascend(from.key(), func(_ uint64, first EngineRow) bool {
		row, found = first.(R)
		return false
	})
	return row, found
}

// All yields the rows in order. The table must not change meanwhile.
func (t *EngineTable[R]) All() iter.Seq[R] {
	return func(yield func(R) bool) { t.rows.Scan(func(_ uint64, row EngineRow) bool { return yield(row.(R)) }) }
}

func (t *EngineTable[R]) snapshot() EngineTable[R] { return EngineTable[R]{*t.rows.Copy()} }
