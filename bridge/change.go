package bridge

import (
	"context"
	"errors"
	"fmt"
	"slices"
)

// Change is the way from one state of a bridge to another. Each holder of
// bridge state turns its share of it into steps.
type Change struct {
	// Before and After have the same ports in the same order.
	Before, After *Bridge
	Entries       []EntryChange
	// Restored is set when the change applies retained settings rather than a SET.
	Restored *Scope
}

// EntryChange is a change to one entry of the forwarding database. nil stands for no entry.
type EntryChange struct{ Before, After *Entry }

// Step is one action that happens whole or not at all.
type Step struct {
	// What describes the action for the log, such as "swp1: path cost 100 -> 4".
	What string
	// Setting is the same in steps that together change one setting. It is empty in a step that does so alone.
	Setting string
	Do      func() error
	// Undo is called only after Do has succeeded. It is nil if there is nothing to take back.
	Undo func() error
	// Reaffirms is set if the step writes a value that seems to be in effect already.
	Reaffirms bool
	// Consent, if not nil, may refuse a SET before any of its steps runs. It is called once, and returns when the context ends.
	Consent func(context.Context) error
}

// Apply runs steps until one fails. It returns how many succeeded.
func Apply(steps []Step) (done int, err error) {
	for i, step := range steps {
		if err := step.Do(); err != nil {
			return i, fmt.Errorf("%s: %w", step.What, err)
		}
	}
	return len(steps), nil
}

// Revert undoes steps, the last first. One failure does not stop the others.
func Revert(steps []Step) error {
	var failures []error
	for _, step := range slices.Backward(steps) {
		if step.Undo == nil {
			continue
		}
		if err := step.Undo(); err != nil {
			failures = append(failures, fmt.Errorf("undoing %s: %w", step.What, err))
		}
	}
	return errors.Join(failures...)
}

// Assign returns the step that changes one value through set, or none if the value stays.
func Assign[T comparable](what string, before, after T, set func(T) error) []Step {
	if before == after {
		return nil
	}
	return []Step{{
		What: fmt.Sprintf("%s %v -> %v", what, before, after),
		Do:   func() error { return set(after) },
		Undo: func() error { return set(before) },
	}}
}
