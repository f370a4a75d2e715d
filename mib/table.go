package mib

import (
	"slices"

	"bridgemibd/agentx"
)

// Rows says how to find a table's rows. Every index that it is handed is
// complete and in range.
type Rows[S, R any] struct {
	Index []IndexPart
	// Seek returns the row with the lowest index that is not below from.
	Seek func(state S, from agentx.OID) (R, bool)
	// Key appends the row's index.
	Key func(index agentx.OID, row R) agentx.OID
	// Blank, where a SET may create rows, returns a stand-in for a row that does
	// not exist. Its error is noCreation unless it comes from Refuse.
	Blank func(state S, index agentx.OID) (R, error)
	// Renumber, if not nil and its result is not 1, is for a state in which every row's index
	// starts with 1. The rows are then served with that result in its place.
	Renumber func(state S) uint32
}

// Named returns the same rows under the index names of another table.
func (rows Rows[S, R]) Named(names ...string) Rows[S, R] {
	rows.Index = slices.Clone(rows.Index)
	for i, name := range names {
		rows.Index[i].name = name
	}
	return rows
}

// Table is a conceptual table, or a group of scalars.
type Table[S, D any] struct {
	objects []object[S, D]
	served  func(S) bool
}

// NewTable declares the table whose entry has the given OID.
func NewTable[S State[D], D, R any](entry agentx.OID, rows Rows[S, R], columns ...Column[S, D, R]) Table[S, D] {
	shared := &table[S, D, R]{Rows: rows, space: newIndexSpace(rows.Index)}
	var declared Table[S, D]
	for _, c := range columns {
		bound := &cells[S, D, R]{column: c.declaration(), table: shared}
		bound.info.OID = entry.Sub(bound.subID)
		bound.info.index = rows.Index
		if bound.lifecycle != nil {
			shared.status = bound
		}
		declared.objects = append(declared.objects, bound)
	}
	return declared
}

// When limits the table to some states. In the others its objects do not exist.
func (t Table[S, D]) When(served func(S) bool) Table[S, D] {
	t.served = served
	return t
}

// Scalar is the one row of a group of scalars.
type Scalar struct{}

// NewScalars declares scalars that lie directly below parent.
func NewScalars[S State[D], D any](parent agentx.OID, scalars ...Column[S, D, Scalar]) Table[S, D] {
	return NewTable(parent, Rows[S, Scalar]{
		Index: []IndexPart{NumberIndex("", 0, 0)},
		Seek:  func(S, agentx.OID) (Scalar, bool) { return Scalar{}, true },
		Key:   func(index agentx.OID, _ Scalar) agentx.OID { return append(index, 0) },
	}, scalars...)
}

// table is what the columns of one table share.
type table[S, D, R any] struct {
	Rows[S, R]
	space  indexSpace
	status *cells[S, D, R]
}

func (t *table[S, D, R]) find(state S, index agentx.OID, buffers *buffers) (row R, found bool) {
	if !t.space.contains(index) {
		return row, false
	}
	row, found = t.seek(state, index, buffers)
	return row, found && slices.Equal(buffers.index, index)
}

// seek is Seek in the indexes that are served. It leaves the row's in buffers.index.
func (t *table[S, D, R]) seek(state S, from agentx.OID, buffers *buffers) (row R, found bool) {
	number := t.firstNumber(state)
	switch {
	case number == 1:
	case from[0] > number:
		return row, false
	case from[0] < number:
		buffers.renumbered, _ = t.space.after(buffers.renumbered, nil)
		from = buffers.renumbered
	default:
		buffers.renumbered = append(append(buffers.renumbered[:0], 1), from[1:]...)
		from = buffers.renumbered
	}
	if row, found = t.Seek(state, from); found {
		if buffers.index = t.Key(buffers.index[:0], row); number != 1 {
			buffers.index[0] = number
		}
	}
	return row, found
}

func (t *table[S, D, R]) firstNumber(state S) uint32 {
	if t.Renumber == nil {
		return 1
	}
	return t.Renumber(state)
}
