package mib

import (
	"errors"
	"fmt"
	"slices"

	"bridgemibd/agentx"
)

// Refuse returns an error with which a declaration chooses the SNMP error itself.
func Refuse(status agentx.Status, format string, args ...any) error {
	return &agentx.SetError{Status: status, Err: fmt.Errorf(format, args...)}
}

// withStatus gives err a status, unless it has chosen one.
func withStatus(err error, status agentx.Status) *agentx.SetError {
	if chosen, ok := errors.AsType[*agentx.SetError](err); ok {
		return &agentx.SetError{Status: chosen.Status, Err: chosen.Err}
	}
	return &agentx.SetError{Status: status, Err: err}
}

// phase orders a SET's edits, so that the order of its varbinds does not matter.
type phase int

const (
	createRows phase = iota
	setCells
	finishRows
	phaseCount
)

// write is a varbind that has passed the tests which need no other varbind.
type write[S, D any] struct {
	// status names the RowStatus instance of the row, if the table has that column.
	status agentx.OID
	// needsCreation is set for a cell of a row that only RowStatus can create.
	needsCreation bool
	edits         [phaseCount]func(D) error
	check         func(settled D, final S) error
}

// Edit judges a SET by the state that it leads to, and returns the settled
// draft. Its error is an *agentx.SetError as RFC 3416, 4.2.5 defines them.
func (t *Tree[S, D]) Edit(state S, varBinds []agentx.VarBind) (D, error) {
	var none D
	refuse := func(position int, err error) error {
		refusal := withStatus(err, agentx.InconsistentValue)
		refusal.Index = position + 1
		return refusal
	}

	writes := make([]write[S, D], len(varBinds))
	values := make(map[string]agentx.Value, len(varBinds))
	for i, varBind := range varBinds {
		var err error
		if writes[i], err = t.admit(state, varBind); err != nil {
			return none, refuse(i, err)
		}
		name := varBind.Name.String()
		if earlier, twice := values[name]; twice && !sameValue(earlier, varBind.Value) {
			return none, refuse(i, errors.New("the request sets this instance to two different values"))
		} else if twice {
			writes[i] = write[S, D]{}
		}
		values[name] = varBind.Value
	}

	for i, w := range writes {
		// A status that cannot apply to a missing row has been refused above.
		asked := rowStatus(values[w.status.String()].Number)
		if w.needsCreation && !asked.creates() {
			return none, refuse(i, Refuse(agentx.InconsistentName, "the row does not exist; create it with its status column"))
		}
		if asked == destroy && !slices.Equal(w.status, varBinds[i].Name) {
			writes[i] = write[S, D]{} // the cell goes with its row
		}
	}

	draft := state.Draft()
	for p := range phaseCount {
		for i, w := range writes {
			if w.edits[p] == nil {
				continue
			}
			if err := w.edits[p](draft); err != nil {
				return none, refuse(i, err)
			}
		}
	}
	final := draft.Settle()
	for i, w := range writes {
		if w.check == nil {
			continue
		}
		if err := w.check(draft, final); err != nil {
			return none, refuse(i, err)
		}
	}
	return draft, nil
}

func sameValue(a, b agentx.Value) bool {
	return a.Number == b.Number && slices.Equal(a.Octets, b.Octets)
}

func (t *Tree[S, D]) admit(state S, varBind agentx.VarBind) (write[S, D], error) {
	at, inside := t.locate(varBind.Name)
	if !inside || !t.nodes[at].existsIn(state) {
		return write[S, D]{}, Refuse(agentx.NotWritable, "there is no such object here")
	}
	n := &t.nodes[at]
	if !n.info.Writable {
		return write[S, D]{}, Refuse(agentx.NotWritable, "the object is read-only")
	}
	if err := n.info.checkSyntax(varBind.Value); err != nil {
		return write[S, D]{}, err
	}
	return n.object.write(state, varBind.Name[len(n.oid):], varBind.Value)
}

func (c *cells[S, D, R]) write(state S, index agentx.OID, value agentx.Value) (write[S, D], error) {
	if c.lifecycle != nil {
		return c.writeStatus(state, index, rowStatus(value.Number))
	}
	cell, err := c.parse(value)
	if err != nil {
		return write[S, D]{}, withStatus(err, agentx.WrongValue)
	}
	row, exists, err := c.table.findOrBlank(state, index)
	if err != nil {
		return write[S, D]{}, err
	}
	if c.table.Blank == nil && !c.has(state, row) {
		return write[S, D]{}, Refuse(agentx.NoCreation, "this row has no such cell")
	}
	w := write[S, D]{check: func(settled D, _ S) error { return cell.check(settled, row) }}
	w.edits[setCells] = func(draft D) error { return cell.set(draft, row) }
	if status := c.table.status; status != nil {
		w.status, w.needsCreation = status.info.OID.Sub(index...), !exists
	}
	return w, nil
}

func (t *table[S, D, R]) findOrBlank(state S, index agentx.OID) (row R, exists bool, err error) {
	if row, exists = t.find(state, index, &buffers{}); exists {
		return row, true, nil
	}
	if t.Blank == nil || !t.space.contains(index) {
		return row, false, Refuse(agentx.NoCreation, "there is no such instance, and it cannot be created")
	}
	if number := t.firstNumber(state); number != 1 {
		if index[0] != number {
			return row, false, Refuse(agentx.NoCreation, "the index must start with %d", number)
		}
		index = append(agentx.OID{1}, index[1:]...)
	}
	if row, err = t.Blank(state, index); err != nil {
		return row, false, withStatus(err, agentx.NoCreation)
	}
	return row, false, nil
}
