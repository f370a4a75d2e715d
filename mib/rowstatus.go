package mib

import (
	"errors"

	"bridgemibd/agentx"
)

type rowStatus int

const (
	active rowStatus = iota + 1
	notInService
	notReady
	createAndGo
	createAndWait
	destroy
)

var rowStatusLabels = Labels{1: "active", 2: "notInService", 3: "notReady", 4: "createAndGo", 5: "createAndWait", 6: "destroy"}

func (s rowStatus) creates() bool { return s == createAndGo || s == createAndWait }

// Lifecycle is what a table must supply for RowStatus. In one SET, Create runs
// before the row's other setters, and SetActive or Destroy after them. Errors
// are inconsistentValue unless they come from Refuse.
type Lifecycle[S, D, R any] struct {
	Active func(S, R) bool
	// Ready, if not nil, tells whether the row has every value that it needs.
	Ready func(S, R) bool
	// Create adds the row with its default values.
	Create    func(D, R) error
	SetActive func(draft D, row R, active bool) error
	Destroy   func(D, R) error
	// Check, if not nil, judges the row against the state that the whole SET
	// leads to. It is not called for a row that is destroyed.
	Check func(settled D, row R) error
}

func (l *Lifecycle[S, D, R]) status(state S, row R) rowStatus {
	switch {
	case l.Active(state, row):
		return active
	case l.Ready != nil && !l.Ready(state, row):
		return notReady
	default:
		return notInService
	}
}

// RowStatus declares the status column of RFC 2579. The table's Rows need a Blank.
func RowStatus[S State[D], D, R any](subID uint32, name string, lifecycle Lifecycle[S, D, R]) *Field[S, D, R, int] {
	field := Enum(subID, name, rowStatusLabels, func(state S, row R) int { return int(lifecycle.status(state, row)) })
	field.column.lifecycle = &lifecycle
	field.column.info.Writable, field.column.info.Retained = true, true
	return field
}

// writeStatus is the state table of RFC 2579.
func (c *cells[S, D, R]) writeStatus(state S, index agentx.OID, asked rowStatus) (write[S, D], error) {
	w := write[S, D]{status: c.info.OID.Sub(index...)}
	if asked == notReady {
		return w, Refuse(agentx.WrongValue, "notReady cannot be written")
	}
	row, exists, err := c.table.findOrBlank(state, index)
	switch {
	case err != nil:
		return w, err
	case asked == destroy:
		if exists {
			w.edits[finishRows] = func(draft D) error { return c.lifecycle.Destroy(draft, row) }
		}
		return w, nil
	case exists && asked.creates():
		return w, errors.New("the row exists already")
	case !exists && !asked.creates():
		return w, errors.New("the row does not exist; use createAndGo or createAndWait")
	case !exists:
		w.edits[createRows] = func(draft D) error { return c.lifecycle.Create(draft, row) }
	}
	w.edits[finishRows] = func(draft D) error {
		return c.lifecycle.SetActive(draft, row, asked == active || asked == createAndGo)
	}
	w.check = func(settled D, final S) error {
		finalRow, found := c.table.find(final, index, &buffers{})
		switch {
		case !found:
			return errors.New("another part of the request removes the row")
		case asked != createAndWait && c.lifecycle.Ready != nil && !c.lifecycle.Ready(final, finalRow):
			return errors.New("a column that has no default is not set")
		case c.lifecycle.Check != nil:
			return c.lifecycle.Check(settled, finalRow)
		}
		return nil
	}
	return w, nil
}
