package rig

import (
	"context"
	"log/slog"
	"sync/atomic"
	"time"

	"bridgemibd/bridge"
	"bridgemibd/bridge/kernel"
	"bridgemibd/internal/test/lab"
)

// Mirror starts a mirror of the test's own, so that the test can run a change's steps one by one.
// current returns the lab's only bridge, with no settings.
func Mirror(t lab.T, l *lab.Lab) (mirror *kernel.Mirror, current func() *bridge.Bridge) {
	t.Helper()
	var latest atomic.Pointer[bridge.Bridge]
	l.Do(func() (err error) {
		mirror, err = kernel.Start(context.Background(), kernel.Config{
			Logger: slog.New(slog.DiscardHandler),
			Publish: func(changed []*bridge.Bridge, _ []string) {
				for _, b := range changed {
					latest.Store(b)
				}
			},
		})
		return err
	})
	t.Cleanup(mirror.Close)
	return mirror, func() *bridge.Bridge {
		mirror.Sync(latest.Load().IfIndex)
		b := new(*latest.Load())
		b.Settings = &bridge.Settings{}
		b.Follow(nil, time.Now())
		return b
	}
}

// Plan returns the kernel's steps for an edit of the lab's only bridge.
func Plan(t lab.T, l *lab.Lab, edit func(*bridge.Draft) error) []bridge.Step {
	t.Helper()
	mirror, current := Mirror(t, l)
	draft := current().Draft()
	if err := edit(draft); err != nil {
		t.Fatalf("%v", err)
	}
	draft.Settle()
	steps := mirror.Plan(draft.Change())
	for i, step := range steps { // a step may open a socket
		steps[i].Do = func() error { return l.TryDo(step.Do) }
		if step.Undo != nil {
			steps[i].Undo = func() error { return l.TryDo(step.Undo) }
		}
	}
	return steps
}
