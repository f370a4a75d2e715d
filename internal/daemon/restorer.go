package daemon

import (
	"context"
	"maps"
	"sync"
	"time"

	"bridgemibd/bridge"
	"bridgemibd/internal/feature"
	"bridgemibd/internal/linux/bootfile"
	"bridgemibd/internal/linux/systemd"
	"bridgemibd/internal/support/nudge"
)

// A new bridge or port gets its settings at once. The network manager is probably still configuring it, so it
// is guarded: whatever is overwritten is applied again, until it has been left alone for a while.
type guardTimes struct{ quiet, limit time.Duration }

var (
	usualGuard = guardTimes{quiet: feature.SettleTime, limit: 10 * time.Second}
	// While the host boots, a slow manager may come back to a port long after it has enslaved it.
	bootGuard = guardTimes{quiet: 15 * time.Second, limit: time.Minute}
)

const (
	// bootTime is how long after the kernel's start a service counts the host as booting.
	bootTime = 5 * time.Minute
	// restorePause keeps a fight with the manager from being a tight loop.
	restorePause = 20 * time.Millisecond
)

// restorer decides when the retained settings of what has appeared are applied.
type restorer struct {
	daemon *daemon
	wake   chan struct{}
	// bootEnds is zero unless the service manager started the agent during a boot.
	bootEnds time.Time

	mu sync.Mutex // guards the rest
	// watching is false until the daemon's start, which restores everything itself.
	watching bool
	due      map[restoreTarget]bool
	running  map[restoreTarget]bridge.Scope
	guards   map[restoreTarget]guard
}

// restoreTarget is a port, or with no port the bridge's own settings.
type restoreTarget struct {
	bridge, port string
	onlySTP      bool
}

type guard struct {
	quiet      time.Duration
	ends, last time.Time
}

func newRestorer(d *daemon) *restorer {
	r := &restorer{daemon: d, wake: make(chan struct{}, 1), due: map[restoreTarget]bool{}, guards: map[restoreTarget]guard{}}
	if systemd.Supervised() {
		r.bootEnds = bootfile.Instant(bootTime).Time()
	}
	return r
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
		r.guard(after, after.Everything())
		return
	case before.STP.Mode != after.STP.Mode:
		scope := after.Everything()
		scope.OnlySTP = true
		r.schedule(after, scope)
	}
	if before.AgeingTime != after.AgeingTime || before.STP.Priority != after.STP.Priority || before.STP.Own != after.STP.Own {
		r.overwritten(restoreTarget{bridge: after.Name})
	}
	for _, port := range after.Ports {
		switch old := before.PortByIfIndex(port.IfIndex); {
		case old == port:
		case old == nil || !old.Joined.Equal(port.Joined),
			// systemd-networkd configures a port when it first has a link, however long after the boot that is.
			port.Carrier && !old.Carrier && old.CarrierChanged.IsZero() && old.Joined.Before(r.bootEnds):
			r.guard(after, bridge.Scope{Ports: bridge.PortNames{port.Name: true}})
		case port.Offloaded && !old.Offloaded:
			r.daemon.warnOfBypassed(after)
		case !sameSettings(old, port):
			r.overwritten(restoreTarget{bridge: after.Name, port: port.Name})
		}
	}
}

// sameSettings compares what of a port in the kernel can be retained.
func sameSettings(p, q *bridge.Port) bool {
	return p.Equal(q.Membership) && p.Enabled == q.Enabled && p.Alias == q.Alias && p.Learning == q.Learning &&
		p.STP.Priority == q.STP.Priority && p.STP.PathCost == q.STP.PathCost
}

func targetsOf(b *bridge.Bridge, scope bridge.Scope) (targets []restoreTarget) {
	if scope.Bridge {
		targets = append(targets, restoreTarget{b.Name, "", scope.OnlySTP})
	}
	for port := range scope.Ports {
		targets = append(targets, restoreTarget{b.Name, port, scope.OnlySTP})
	}
	return targets
}

// schedule asks for a restore. It never blocks.
func (r *restorer) schedule(b *bridge.Bridge, scope bridge.Scope) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.watching {
		for _, target := range targetsOf(b, scope) {
			r.due[target] = true
		}
		nudge.Send(r.wake)
	}
}

func (r *restorer) guard(b *bridge.Bridge, scope bridge.Scope) {
	r.schedule(b, scope)
	r.mu.Lock()
	defer r.mu.Unlock()
	now, times := time.Now(), usualGuard
	if now.Before(r.bootEnds) {
		times = bootGuard
	}
	maps.DeleteFunc(r.guards, func(target restoreTarget, g guard) bool {
		return now.After(g.ends) || target.bridge == b.Name && target.port != "" && b.PortByName(target.port) == nil
	})
	if r.watching {
		for _, target := range targetsOf(b, scope) {
			r.guards[target] = guard{quiet: times.quiet, ends: now.Add(times.quiet), last: now.Add(times.limit)}
		}
	}
}

func (r *restorer) overwritten(target restoreTarget) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if g, now := r.guards[target], time.Now(); now.Before(g.ends) {
		if g.ends = now.Add(g.quiet); g.ends.After(g.last) {
			g.ends = g.last
		}
		r.guards[target], r.due[target] = g, true
		nudge.Send(r.wake)
	}
}

// busy reports whether a restore of the bridge is on its way, so that what differs is no drift yet.
func (r *restorer) busy(name string) bool {
	r.mu.Lock()
	defer r.mu.Unlock()
	for target := range r.due {
		if target.bridge == name {
			return true
		}
	}
	return r.running[restoreTarget{bridge: name}].Ports != nil || r.running[restoreTarget{bridge: name, onlySTP: true}].Ports != nil
}

func (r *restorer) run(ctx context.Context) {
	for {
		select {
		case <-ctx.Done():
			return
		case <-r.wake:
		}
		for due := r.takeDue(); len(due) > 0 && ctx.Err() == nil; due = r.takeDue() {
			for target, scope := range due {
				r.daemon.restore(ctx, target.bridge, scope)
			}
			time.Sleep(restorePause)
		}
	}
}

// takeDue returns the scopes that are due, by targets with no port. They count as running until the next call.
func (r *restorer) takeDue() map[restoreTarget]bridge.Scope {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.running = map[restoreTarget]bridge.Scope{}
	for target := range r.due {
		key := restoreTarget{bridge: target.bridge, onlySTP: target.onlySTP}
		scope, begun := r.running[key]
		if !begun {
			scope = bridge.Scope{Ports: bridge.PortNames{}, OnlySTP: target.onlySTP}
		}
		if target.port == "" {
			scope.Bridge = true
		} else {
			scope.Ports[target.port] = true
		}
		r.running[key] = scope
	}
	clear(r.due)
	return r.running
}
