package daemon

import (
	"errors"
	"slices"

	"bridgemibd/agentx"
	"bridgemibd/bridge"
	"bridgemibd/internal/catalog"
)

// Managers save whole forms, so most varbinds of a SET only write back what was read. What is read may be
// clamped, or stand in for a state that the MIBs cannot express, so such a varbind must not reach a setter.
// It counts only where the rest of the request needs it, or would leave its instance reading otherwise.

// request is a SET, and which of its varbinds count.
type request struct {
	tree     *catalog.Tree
	before   *bridge.Bridge
	varBinds []agentx.VarBind
	counts   []bool
}

func newRequest(tree *catalog.Tree, before *bridge.Bridge, varBinds []agentx.VarBind) *request {
	r := &request{tree: tree, before: before, varBinds: varBinds, counts: make([]bool, len(varBinds))}
	changed := map[string]bool{}
	for _, varBind := range varBinds {
		if !r.holds(before, varBind) {
			changed[varBind.Name.String()] = true
		}
	}
	for i, varBind := range varBinds {
		r.counts[i] = changed[varBind.Name.String()]
	}
	return r
}

// holds reports whether a varbind is a writable instance with the value that it reads in a state.
func (r *request) holds(b *bridge.Bridge, varBind agentx.VarBind) bool {
	object := r.tree.Object(varBind.Name)
	if object == nil || !object.Writable || varBind.Value.Type != object.Type || object.Labels[varBind.Value.Number] == "notReady" {
		return false
	}
	read := r.tree.Reader(b).Get(varBind.Name)
	// As they are spelled, PortLists that differ only in padding are equal.
	return read.Type == object.Type && object.FormatValue(read) == object.FormatValue(varBind.Value)
}

// writeBacks returns the positions of the varbinds that do not count.
func (r *request) writeBacks() (positions []int) {
	for i, counts := range r.counts {
		if !counts {
			positions = append(positions, i)
		}
	}
	return positions
}

// changesNothing reports whether no varbind counts.
func (r *request) changesNothing() bool { return !slices.Contains(r.counts, true) }

// editUpTo drafts those of the first varbinds that count. An error's index is that in the whole request.
func (r *request) editUpTo(end int) (*bridge.Draft, error) {
	var counted []agentx.VarBind
	var indexes []int
	for i, varBind := range r.varBinds[:end] {
		if r.counts[i] {
			counted, indexes = append(counted, varBind), append(indexes, i+1)
		}
	}
	draft, err := r.tree.Edit(r.before, counted)
	if refusal, ok := errors.AsType[*agentx.SetError](err); ok {
		refusal.Index = indexes[refusal.Index-1]
	}
	return draft, err
}

// edit drafts the request. Each round makes one more varbind count, or is the last.
func (r *request) edit() (*bridge.Draft, error) {
	for {
		draft, err := r.editUpTo(len(r.varBinds))
		if err != nil && !r.countWhatMends(err) || err == nil && !r.countWhatDiffersIn(draft.After()) {
			return draft, err
		}
	}
}

func (r *request) countWhatDiffersIn(after *bridge.Bridge) (found bool) {
	for _, i := range r.writeBacks() {
		if !r.holds(after, r.varBinds[i]) {
			r.counts[i], found = true, true
		}
	}
	return found
}

// countWhatMends looks for a write-back without which a varbind of the same row is refused,
// such as the PVID that a port reads beside admitAll.
func (r *request) countWhatMends(refusal error) bool {
	row := func(position int) uint32 { return r.varBinds[position].Name[len(r.varBinds[position].Name)-1] }
	culprit := culpritOf(refusal)
	for _, i := range r.writeBacks() {
		if len(r.varBinds[culprit].Name) > 0 && row(i) == row(culprit) {
			r.counts[i] = true
			if _, err := r.editUpTo(len(r.varBinds)); err == nil || culpritOf(err) > culprit && culpritOf(err) != i {
				return true
			}
			r.counts[i] = false
		}
	}
	return false
}

func culpritOf(refusal error) (position int) {
	if setError, ok := errors.AsType[*agentx.SetError](refusal); ok {
		return setError.Index - 1
	}
	return 0
}

// adoptLocalChanges lets a write-back replace a retained value that a local command has overridden,
// or the next reload would undo a SET that succeeded. plan shows whether only the store would change.
func (r *request) adoptLocalChanges(plan func(bridge.Change) ([]bridge.Step, error)) {
	writeBacks := r.writeBacks()
	if len(writeBacks) == 0 || r.before.Settings.IsZero() {
		return
	}
	reloaded := r.before.Restore(r.before.Everything()).After
	for _, i := range writeBacks {
		if r.holds(reloaded, r.varBinds[i]) {
			continue
		}
		if draft, err := r.tree.Edit(r.before, r.varBinds[i:i+1]); err == nil {
			steps, err := plan(draft.Change())
			r.counts[i] = err == nil && !slices.ContainsFunc(steps, func(step bridge.Step) bool { return !step.Reaffirms })
		}
	}
}
