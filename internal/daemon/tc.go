package daemon

import (
	"context"
	"errors"
	"sync"

	"bridgemibd/bridge"
	"bridgemibd/internal/nudge"
	"bridgemibd/internal/tc"
)

// trafficControl also follows ports that leave, are renamed, or gain or lose
// their PVID. A filter left behind would go on tagging the device's frames.
type trafficControl struct {
	daemon  *daemon
	control tc.Control
	wake    chan struct{}

	mu       sync.Mutex // guards outdated
	outdated map[int32]*bridge.Port
}

func (d *daemon) newTrafficControlFeatures() []feature {
	t := &trafficControl{daemon: d, wake: make(chan struct{}, 1), outdated: map[int32]*bridge.Port{}}
	f := feature{
		overlay: func(b *bridge.Bridge) { b.Queues = &t.control },
		plan:    t.control.Plan,
		look:    func(context.Context) { t.control.Probe() },
	}
	if !d.options.ReadOnly {
		f.observe, f.run = t.observe, t.run
	}
	return []feature{f}
}

func (t *trafficControl) observe(before, after *bridge.Bridge) {
	if before == nil {
		return
	}
	for _, port := range tc.Outdated(before, after) {
		t.mu.Lock()
		t.outdated[port.IfIndex] = port
		t.mu.Unlock()
		nudge.Send(t.wake)
	}
}

func (t *trafficControl) run(ctx context.Context) {
	for {
		select {
		case <-ctx.Done():
			return
		case <-t.wake:
		}
		t.mu.Lock()
		outdated := t.outdated
		t.outdated = map[int32]*bridge.Port{}
		t.mu.Unlock()
		for _, port := range outdated {
			if t.daemon.writing.lock(ctx) {
				t.mend(port)
				t.daemon.writing.unlock()
			}
		}
	}
}

func (t *trafficControl) mend(port *bridge.Port) {
	var home *bridge.Bridge
	for _, b := range t.daemon.views.all() {
		if now := b.PortByIfIndex(port.IfIndex); now != nil {
			home, port = b, now
		}
	}
	steps, err := t.control.Mend(home, port)
	if _, failure := bridge.Apply(steps); err != nil || failure != nil {
		t.daemon.log.Warn("cannot update a port's traffic control", "port", port.Name, "error", errors.Join(err, failure))
	}
}
