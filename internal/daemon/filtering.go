package daemon

import (
	"context"
	"errors"
	"log/slog"
	"sync"
	"time"

	"bridgemibd/bridge"
	"bridgemibd/internal/filter"
	"bridgemibd/internal/nudge"
)

const (
	// mendPause lets changes gather, so that a storm of joins costs ten updates a second at most.
	mendPause = 100 * time.Millisecond
	// inspectionInterval is how soon a table that someone has flushed is back, and a failure is retried.
	inspectionInterval = 5 * time.Second
)

// filtering keeps the filters in step with what they are made from: ports, PVIDs, listeners and GMRP.
type filtering struct {
	*daemon
	enforcer *filter.Enforcer
	wake     chan struct{}
	// failures has each bridge's latest, so that it is retried, and logged once.
	failures map[string]string

	mu    sync.Mutex // guards stale
	stale map[string]bool
}

func (d *daemon) newFilteringFeatures() []feature {
	f := &filtering{
		daemon: d, enforcer: filter.New(d.options.StateDir), wake: make(chan struct{}, 1),
		failures: map[string]string{}, stale: map[string]bool{},
	}
	plan := func(change bridge.Change) ([]bridge.Step, error) { return f.enforcer.Plan(d.mirror, change) }
	return []feature{{overlay: f.enforcer.Overlay, observe: f.observe, plan: plan, look: f.look, run: f.run}}
}

func (f *filtering) look(context.Context) {
	if err := f.enforcer.Look(); err != nil {
		f.log.Warn(`multicast entries of an earlier run may be left behind; see "bridge mdb show"`, "error", err)
	}
	for _, b := range f.views.all() {
		f.views.refresh(b.Name)
	}
}

func (f *filtering) observe(before, after *bridge.Bridge) {
	if !f.enforcer.Observe(before, after) {
		return
	}
	if after == nil {
		after = before
	}
	f.markStale(after.Name)
}

func (f *filtering) markStale(name string) {
	f.mu.Lock()
	defer f.mu.Unlock()
	f.stale[name] = true
	nudge.Send(f.wake)
}

func (f *filtering) takeStale() map[string]bool {
	f.mu.Lock()
	defer f.mu.Unlock()
	stale := f.stale
	f.stale = map[string]bool{}
	return stale
}

func (f *filtering) run(ctx context.Context) {
	if f.options.ReadOnly {
		return
	}
	defer f.withdraw()
	for _, name := range f.enforcer.InUse() {
		f.markStale(name)
	}
	var inspection <-chan time.Time
	for {
		if inspection == nil && len(f.enforcer.InUse())+len(f.failures) > 0 {
			inspection = time.After(inspectionInterval)
		}
		select {
		case <-ctx.Done():
			return
		case <-inspection:
			inspection = nil
			f.inspect()
		case <-f.wake:
			for name := range f.takeStale() {
				// Most changes need nothing, and finding that out must not make a SET wait.
				if b := f.views.get(name); b == nil || f.failures[name] != "" || !f.enforcer.Settled(f.mirror, b) {
					f.mend(ctx, name, f.enforcer.Mend)
				}
			}
			time.Sleep(mendPause)
		}
	}
}

func (f *filtering) inspect() {
	for name := range f.failures {
		f.markStale(name)
	}
	for _, name := range f.enforcer.InUse() {
		if b := f.views.get(name); b != nil && f.enforcer.Disturbed(b) {
			f.markStale(name)
		}
	}
}

// withdraw takes back what GMRP registered, which nobody would maintain.
func (f *filtering) withdraw() {
	patience, cancel := context.WithTimeout(context.Background(), heldPatience)
	defer cancel()
	for _, name := range f.enforcer.InUse() {
		f.mend(patience, name, f.enforcer.Withdraw)
	}
}

func (f *filtering) mend(ctx context.Context, name string, plan func(filter.Kernel, *bridge.Bridge) ([]bridge.Step, error)) {
	if !f.writing.lock(ctx) {
		return
	}
	defer f.writing.unlock()
	var err error
	switch b := f.current(name); {
	case b == nil:
		err = f.enforcer.Abandon(name)
	case f.store.bridges == nil && f.store.problem != nil:
		// The store has never been read, so what it asks for is unknown: unblock nobody.
	default:
		var steps []bridge.Step
		steps, err = plan(f.mirror, b)
		if len(steps) > 0 {
			defer f.changing(b)()
		}
		err = errors.Join(err, f.runEach(b, steps, slog.LevelDebug, "filters updated"))
	}
	if err == nil {
		delete(f.failures, name)
	} else if f.failures[name] != err.Error() {
		f.failures[name] = err.Error()
		f.log.Warn("cannot put the filters into effect (retrying)", "bridge", name, "error", err)
	}
}
