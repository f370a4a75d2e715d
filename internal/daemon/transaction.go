package daemon

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"slices"
	"strings"
	"time"

	"bridgemibd/agentx"
	"bridgemibd/bridge"
	"bridgemibd/internal/catalog"
	"bridgemibd/internal/control"
	"bridgemibd/mib"
	"bridgemibd/persist"
)

// lockPatience is how long a SET waits for a restore, well inside snmpd's timeout of a second.
const lockPatience = 600 * time.Millisecond

// maxBlamed bounds the search for the varbind at fault, which drafts a SET once for each.
const maxBlamed = 64

// transaction is one SET. It holds the write lock from its test to its cleanup.
type transaction struct {
	*daemon
	tree     *catalog.Tree
	varBinds []agentx.VarBind
	before   *bridge.Bridge
	request  *request
	locked   bool
	steps    []bridge.Step
	// done counts the steps that are in effect.
	done int
	// undoFailure is kept for the master's UndoSet, which follows a failed commit.
	undoFailure         error
	committed, reported bool
}

func (t *transaction) test(snmpContext string) error {
	if t.before = t.views.get(snmpContext); t.options.ReadOnly {
		return mib.Refuse(agentx.NotWritable, "the agent runs with --read-only")
	}
	t.outwaitLook()
	patience, cancel := context.WithTimeout(context.Background(), lockPatience)
	defer cancel()
	if t.locked = t.writing.lock(patience); !t.locked {
		return mib.Refuse(agentx.ResourceUnavailable, "retained settings are being applied; try again")
	}
	problem := t.readStore()
	if t.before = t.current(snmpContext); t.before == nil {
		return mib.Refuse(agentx.NotWritable, "there is no bridge in this context")
	}
	t.devices.dropOrphans()
	t.before = cmp.Or(t.views.get(t.before.Name), t.before)
	t.judgeAfresh()
	t.request.adoptLocalChanges(t.plan)
	draft, err := t.request.edit()
	if err != nil {
		return err
	}
	if problem != nil {
		return mib.Refuse(agentx.ResourceUnavailable, "%w", problem)
	}
	if t.request.changesNothing() {
		return nil
	}
	if t.steps, err = t.planSet(draft.Change()); err != nil {
		index := t.blame(func(_ []bridge.Step, err error) bool { return err != nil })
		return &agentx.SetError{Status: agentx.InconsistentValue, Index: index, Err: err}
	}
	if err := t.askConsent(patience); err != nil {
		return err
	}
	t.steps = t.thenSave(t.steps, t.store.with(t.before.Name, draft.After().Settings))
	return nil
}

// outwaitLook keeps a look for drift, which nobody has asked for, from being the reason why a SET is refused.
func (t *transaction) outwaitLook() {
	const limit = 2 * time.Second // as for a command to mstpd
	for deadline := time.Now().Add(limit); t.looking.Load() && time.Now().Before(deadline); {
		time.Sleep(limit / 200)
	}
}

// judgeAfresh finds the write-backs. A cached value could make one of a SET that undoes a local change.
func (t *transaction) judgeAfresh() {
	t.request = newRequest(t.tree, t.before, t.varBinds)
	var instances []agentx.OID
	for _, i := range t.request.writeBacks() {
		instances = append(instances, t.varBinds[i].Name)
	}
	if instances == nil {
		return
	}
	for _, f := range t.features {
		if f.Reread != nil {
			f.Reread(t.before, instances)
		}
	}
	if fresh := t.views.get(t.before.Name); fresh != nil && fresh.IfIndex == t.before.IfIndex {
		t.before = fresh
	}
	t.request = newRequest(t.tree, t.before, t.varBinds)
}

// planSet is plan for a change that is also to be retained.
func (t *transaction) planSet(change bridge.Change) ([]bridge.Step, error) {
	if err := cmp.Or(persist.CheckNames(change.After), t.refuseBypassed(change)); err != nil {
		return nil, err
	}
	for _, f := range t.features {
		if f.Veto != nil {
			if err := f.Veto(change); err != nil {
				return nil, err
			}
		}
	}
	return t.plan(change)
}

// askConsent refuses with resourceUnavailable if an answer is overdue, and otherwise with inconsistentValue.
func (t *transaction) askConsent(patience context.Context) error {
	for _, step := range t.steps {
		if step.Consent == nil {
			continue
		}
		if err := step.Consent(patience); errors.Is(err, context.DeadlineExceeded) {
			return &agentx.SetError{Status: agentx.ResourceUnavailable, Index: t.blameStep(step), Err: err}
		} else if err != nil {
			return &agentx.SetError{Status: agentx.InconsistentValue, Index: t.blameStep(step), Err: err}
		}
	}
	return nil
}

func (t *transaction) blameStep(failed bridge.Step) int {
	return t.blame(func(steps []bridge.Step, _ error) bool {
		return slices.ContainsFunc(steps, func(step bridge.Step) bool { return step.What == failed.What })
	})
}

// blame returns the position of the varbind with which a SET first has some effect.
func (t *transaction) blame(hasEffect func([]bridge.Step, error) bool) int {
	for count := 1; count <= min(len(t.varBinds), maxBlamed); count++ {
		if draft, err := t.request.editUpTo(count); err == nil && hasEffect(t.planSet(draft.Change())) {
			return count
		}
	}
	return 1
}

func (t *transaction) Commit() error {
	defer t.changing(t.before)()
	var err error
	if t.done, err = bridge.Apply(t.steps); err == nil {
		t.committed = true
		t.report("SET done", nil)
		return nil
	}
	failed := t.steps[t.done]
	t.revert()
	failure := &agentx.SetError{Status: agentx.CommitFailed, Err: errors.Join(err, t.undoFailure)}
	if t.undoFailure != nil {
		failure.Status = agentx.UndoFailed
	}
	failure.Index = t.blameStep(failed)
	t.report("SET failed", failure)
	return failure
}

func (t *transaction) Undo() error {
	if t.committed {
		defer t.changing(t.before)()
		t.revert()
		t.report("SET undone", t.undoFailure)
	}
	return t.undoFailure
}

func (t *transaction) revert() {
	t.undoFailure = bridge.Revert(t.steps[:t.done])
	t.done = 0
}

func (t *transaction) Cleanup() {
	if t.locked {
		if t.committed {
			t.devices.dropOrphans() // and the notes of settings that are no more
		}
		t.writing.unlock()
	}
	if !t.reported {
		t.report("SET abandoned by snmpd", nil)
	}
}

// report logs a line for each varbind.
func (t *transaction) report(outcome string, err error) {
	t.reported = true
	level, culprit := slog.LevelInfo, 0
	var why []slog.Attr
	if setError, ok := errors.AsType[*agentx.SetError](err); ok {
		level, culprit = slog.LevelWarn, max(setError.Index, 1)
		why = []slog.Attr{slog.String("error", setError.Status.String()), slog.String("reason", setError.Err.Error())}
	} else if err != nil {
		level, culprit, why = slog.LevelError, 1, []slog.Attr{slog.String("reason", err.Error())}
	}
	for i, varBind := range t.varBinds {
		line := t.describe(varBind)
		if i+1 == culprit {
			line = append(line, why...)
		} else if err != nil {
			line = append(line, slog.String("reason", "another varbind of the request"))
		}
		t.log.LogAttrs(context.Background(), level, outcome, line...)
		t.watchers.tell(queued{event: eventOf(outcome, line)})
	}
}

// eventOf puts a line of the log, whose attributes start as describe has them, as "watch" does.
func eventOf(outcome string, line []slog.Attr) control.Event {
	text := fmt.Sprintf("%s: %v = %v (was %v)", outcome, line[1].Value, line[3].Value, line[2].Value)
	for _, why := range line[4:] {
		text += ": " + why.Value.String()
	}
	return control.Event{Bridge: line[0].Value.String(), Kind: "set", Change: strings.Fields(outcome)[1], Text: text}
}

func (t *transaction) describe(varBind agentx.VarBind) []slog.Attr {
	object := t.tree.Object(varBind.Name)
	name, old, bridgeName := varBind.Name.String(), agentx.Value{Type: agentx.NoSuchObject}, ""
	if object != nil {
		name = object.FormatName(varBind.Name)
	} else {
		object = &mib.Object{}
	}
	if t.before != nil {
		old, bridgeName = t.tree.Reader(t.before).Get(varBind.Name), t.before.Name
	}
	return []slog.Attr{
		slog.String("bridge", bridgeName), slog.String("object", name),
		slog.String("old", object.FormatValue(old)), slog.String("new", object.FormatValue(varBind.Value)),
	}
}
