// Package filtering puts static entries, the lists for groups and GMRP's
// registrations into effect. The kernel's multicast database and router ports
// get a frame to the ports that must have it; nftables keeps it from the others.
package filtering

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"maps"
	"slices"
	"sync"
	"time"

	"bridgemibd/bridge"
	"bridgemibd/internal/feature"
	"bridgemibd/internal/support/nudge"
)

const (
	// mendPause lets changes gather, so that a storm of joins costs ten updates a second at most.
	mendPause = 100 * time.Millisecond
	// inspectionInterval is how soon a table that someone has flushed is back, and a failure is retried.
	inspectionInterval = 5 * time.Second
)

// keeper keeps the filters in step with what they are made from: ports, PVIDs, listeners and GMRP.
type keeper struct {
	host     feature.Host
	log      *slog.Logger
	enforcer *Enforcer
	wake     chan struct{}
	// failures has each bridge's latest, so that it is retried, and logged once.
	failures map[string]string

	mu    sync.Mutex // guards stale
	stale map[string]bool
}

// New returns the feature's hooks.
func New(host feature.Host, config feature.Config) []feature.Hooks {
	f := &keeper{
		host: host, log: config.Logger, enforcer: newEnforcer(config.StateDir), wake: make(chan struct{}, 1),
		failures: map[string]string{}, stale: map[string]bool{},
	}
	plan := func(change bridge.Change) ([]bridge.Step, error) { return f.enforcer.Plan(host.Kernel(), change) }
	hooks := feature.Hooks{Overlay: f.enforcer.Overlay, Observe: f.observe, Plan: plan, Bypassed: bypassed, Look: f.look}
	if !config.ReadOnly {
		hooks.Run = f.run
	}
	return []feature.Hooks{hooks}
}

func (f *keeper) look(context.Context) {
	if err := f.enforcer.Look(); err != nil {
		f.log.Warn(`multicast entries of an earlier run may be left behind; see "bridge mdb show"`, "error", err)
	}
	for _, b := range f.host.Bridges() {
		f.host.Refresh(b.Name)
	}
}

func (f *keeper) observe(before, after *bridge.Bridge) {
	if !f.enforcer.Observe(before, after) {
		return
	}
	if after == nil {
		after = before
	}
	f.markStale(after.Name)
}

func (f *keeper) markStale(name string) {
	f.mu.Lock()
	defer f.mu.Unlock()
	f.stale[name] = true
	nudge.Send(f.wake)
}

func (f *keeper) takeStale() map[string]bool {
	f.mu.Lock()
	defer f.mu.Unlock()
	stale := f.stale
	f.stale = map[string]bool{}
	return stale
}

func (f *keeper) run(ctx context.Context) {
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
				if b := f.host.Bridge(name); b == nil || f.failures[name] != "" || !f.enforcer.Settled(f.host.Kernel(), b) {
					f.mend(ctx, name, f.enforcer.Mend)
				}
			}
			time.Sleep(mendPause)
		}
	}
}

func (f *keeper) inspect() {
	for name := range f.failures {
		f.markStale(name)
	}
	for _, name := range f.enforcer.InUse() {
		if b := f.host.Bridge(name); b != nil && f.enforcer.Disturbed(b) {
			f.markStale(name)
		}
	}
}

// withdraw takes back what GMRP registered, which nobody would maintain.
func (f *keeper) withdraw() {
	patience, cancel := context.WithTimeout(context.Background(), feature.StopPatience)
	defer cancel()
	for _, name := range f.enforcer.InUse() {
		f.mend(patience, name, f.enforcer.Withdraw)
	}
}

func (f *keeper) mend(ctx context.Context, name string, plan func(feature.Kernel, *bridge.Bridge) ([]bridge.Step, error)) {
	var err error
	if !f.host.Write(ctx, func(w feature.Writer) {
		if b := w.Current(name); b == nil {
			err = f.enforcer.Abandon(name)
		} else if w.KnowsSettings() { // or else what the store asks for is unknown: unblock nobody
			steps, refusal := plan(f.host.Kernel(), b)
			err = errors.Join(refusal, w.Run(b, steps, "filters updated"))
		}
	}) {
		return
	}
	if err == nil {
		delete(f.failures, name)
	} else if f.failures[name] != err.Error() {
		f.failures[name] = err.Error()
		f.log.Warn("cannot put the filters into effect (retrying)", "bridge", name, "error", err)
	}
}

// bypassed lists all that takes rules. Any port may join any VLAN, so one offloaded port counts for the whole bridge.
func bypassed(b *bridge.Bridge) (settings []string) {
	b = new(*b)
	b.SetFilters(b.Filters)
	for _, entries := range b.RuledAddresses() {
		for _, e := range entries {
			settings = append(settings, fmt.Sprintf("the static entry for %v (to %v, forbidden %v)", e.StaticKey, e.Ports, e.Forbidden))
		}
	}
	for _, e := range b.Settings.Static {
		if len(e.Ports) == 1 && len(b.RuledEntries(e.VID, e.Address)) == 0 {
			if port := b.PortByName(e.Ports[0]); port != nil && !port.Offloaded {
				settings = append(settings, fmt.Sprintf("the static entry for %v on %s", e.StaticKey, port.Name))
			}
		}
	}
	for _, vid := range slices.Sorted(maps.Keys(b.Settings.Filter)) {
		lists := b.Settings.Filter[vid]
		for _, list := range []struct {
			name  string
			ports []string
		}{
			{"forward-all", lists.All.Ports}, {"forbidden forward-all", lists.All.Forbidden},
			{"forward-unregistered", lists.Unregistered.Ports}, {"forbidden forward-unregistered", lists.Unregistered.Forbidden},
		} {
			for _, port := range list.ports {
				settings = append(settings, fmt.Sprintf("%s in the %s list of VLAN %d", port, list.name, vid.Database()))
			}
		}
	}
	return settings
}
