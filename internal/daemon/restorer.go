package daemon

import (
	"context"
	"sync"
	"time"

	"bridgemibd/bridge"
	"bridgemibd/internal/feature"
	"bridgemibd/internal/support/nudge"
)

// A new bridge or port gets its settings once the network manager has left it
// alone for feature.SettleTime, or after settleLimit at the latest. Any sooner, the
// manager would overwrite them, or trip over them.
const settleLimit = 10 * time.Second

// restorer decides when the retained settings of what has appeared are applied.
type restorer struct {
	daemon *daemon
	wake   chan struct{}

	mu sync.Mutex // guards the rest
	// watching is false until the daemon's start, which restores everything itself.
	watching bool
	waiting  map[restoreTarget]restoreTimes
}

// restoreTarget is a port, or with no port the bridge's own settings.
type restoreTarget struct {
	bridge, port string
	onlySTP      bool
}

type restoreTimes struct{ due, limit time.Time }

func newRestorer(d *daemon) *restorer {
	return &restorer{daemon: d, wake: make(chan struct{}, 1), waiting: map[restoreTarget]restoreTimes{}}
}

func (r *restorer) hooks() feature.Hooks {
	start := func(context.Context) error {
		r.mu.Lock()
		defer r.mu.Unlock()
		r.watching = true
		return nil
	}
	return feature.Hooks{Observe: r.observe, Start: start, Run: r.run}
}

func (r *restorer) observe(before, after *bridge.Bridge) {
	switch {
	case after == nil || after.Settings == noSettings:
		return
	case before == nil || before.VLANAware != after.VLANAware:
		r.schedule(after, after.Everything(), feature.SettleTime)
		return
	case before.STP.Mode != after.STP.Mode:
		scope := after.Everything()
		scope.OnlySTP = true
		r.schedule(after, scope, 0)
	}
	if before.AgeingTime != after.AgeingTime || before.STP.Priority != after.STP.Priority || before.STP.Own != after.STP.Own {
		r.postpone(restoreTarget{bridge: after.Name})
	}
	for _, port := range after.Ports {
		switch old := before.PortByIfIndex(port.IfIndex); {
		case old == port:
		case old == nil || !old.Joined.Equal(port.Joined):
			r.schedule(after, bridge.Scope{Ports: bridge.PortNames{port.Name: true}}, feature.SettleTime)
		case port.Offloaded && !old.Offloaded:
			r.daemon.warnOfBypassed(after)
		case !old.Equal(port.Membership) || old.Enabled != port.Enabled ||
			old.STP.Priority != port.STP.Priority || old.STP.PathCost != port.STP.PathCost:
			r.postpone(restoreTarget{bridge: after.Name, port: port.Name})
		}
	}
}

// schedule asks for a restore after a delay. It never blocks.
func (r *restorer) schedule(b *bridge.Bridge, scope bridge.Scope, delay time.Duration) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if !r.watching {
		return
	}
	now := time.Now()
	times := restoreTimes{due: now.Add(delay), limit: now.Add(settleLimit)}
	if scope.Bridge {
		r.waiting[restoreTarget{b.Name, "", scope.OnlySTP}] = times
	}
	for port := range scope.Ports {
		r.waiting[restoreTarget{b.Name, port, scope.OnlySTP}] = times
	}
	nudge.Send(r.wake)
}

func (r *restorer) postpone(target restoreTarget) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if times, waits := r.waiting[target]; waits {
		if times.due = time.Now().Add(feature.SettleTime); times.due.After(times.limit) {
			times.due = times.limit
		}
		r.waiting[target] = times
	}
}

func (r *restorer) run(ctx context.Context) {
	for {
		due, next := r.takeDue()
		for target, scope := range due {
			r.daemon.restore(ctx, target.bridge, scope)
		}
		select {
		case <-ctx.Done():
			return
		case <-r.wake:
		case <-next:
		}
	}
}

// takeDue returns the scopes that are due, by targets with no port, and a timer for the next if there is one.
func (r *restorer) takeDue() (due map[restoreTarget]bridge.Scope, next <-chan time.Time) {
	r.mu.Lock()
	defer r.mu.Unlock()
	due = map[restoreTarget]bridge.Scope{}
	var earliest time.Time
	now := time.Now()
	for target, times := range r.waiting {
		if times.due.After(now) {
			if earliest.IsZero() || times.due.Before(earliest) {
				earliest = times.due
			}
			continue
		}
		delete(r.waiting, target)
		key := restoreTarget{bridge: target.bridge, onlySTP: target.onlySTP}
		scope, begun := due[key]
		if !begun {
			scope = bridge.Scope{Ports: bridge.PortNames{}, OnlySTP: target.onlySTP}
		}
		if target.port == "" {
			scope.Bridge = true
		} else {
			scope.Ports[target.port] = true
		}
		due[key] = scope
	}
	if !earliest.IsZero() {
		next = time.After(earliest.Sub(now))
	}
	return due, next
}
