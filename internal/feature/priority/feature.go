// Package priority puts priorities, traffic classes and protocol VLANs into effect
// with the kernel's traffic control.
//
// Ingress filters give each frame its priority, and its VLAN if it is untagged;
// a prio qdisc on the egress port then picks the queue. Both carry a mark, so
// that the agent knows its own after a restart and touches nothing else.
package priority

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"maps"
	"slices"
	"sync"

	"bridgemibd/agentx"
	"bridgemibd/bridge"
	"bridgemibd/internal/feature"
	"bridgemibd/internal/support/nudge"
)

// trafficControl also follows ports that leave, are renamed, or gain or lose
// their PVID. A filter left behind would go on tagging the device's frames.
type trafficControl struct {
	host    feature.Host
	log     *slog.Logger
	control Control
	wake    chan struct{}

	mu       sync.Mutex // guards outdated
	outdated map[int32]*bridge.Port
}

// New returns the feature's hooks.
func New(host feature.Host, config feature.Config) []feature.Hooks {
	t := &trafficControl{host: host, log: config.Logger, wake: make(chan struct{}, 1), outdated: map[int32]*bridge.Port{}}
	f := feature.Hooks{
		Overlay:  func(b *bridge.Bridge) { b.Queues = &t.control },
		Plan:     t.control.Plan,
		Bypassed: bypassed,
		Look:     func(context.Context) { t.control.Probe() },
	}
	f.Reread = func(b *bridge.Bridge, _ []agentx.OID) {
		for _, port := range b.Ports {
			t.control.queues.Forget(port.IfIndex)
		}
	}
	if !config.ReadOnly {
		f.Observe, f.Run = t.observe, t.run
	}
	return []feature.Hooks{f}
}

func (t *trafficControl) observe(before, after *bridge.Bridge) {
	if before == nil {
		return
	}
	for _, port := range Outdated(before, after) {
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
			t.host.Write(ctx, func(feature.Writer) { t.mend(port) })
		}
	}
}

func (t *trafficControl) mend(port *bridge.Port) {
	var home *bridge.Bridge
	for _, b := range t.host.Bridges() {
		if now := b.PortByIfIndex(port.IfIndex); now != nil {
			home, port = b, now
		}
	}
	steps, err := t.control.Mend(home, port)
	if _, failure := bridge.Apply(steps); err != nil || failure != nil {
		t.log.Warn("cannot update a port's traffic control", "port", port.Name, "error", errors.Join(err, failure))
	}
}

// bypassed includes the classes, whose qdisc some drivers take over, because the chip would still choose each frame's priority.
func bypassed(b *bridge.Bridge) (settings []string) {
	if b.Settings.Priority.ClassesDisabled {
		settings = append(settings, "traffic classes disabled")
	}
	for _, port := range b.Ports {
		if !port.Offloaded {
			continue
		}
		retained := b.Settings.Ports[port.Name]
		if priority := retained.Priority.Default; priority != 0 {
			settings = append(settings, fmt.Sprintf("default priority %d on %s", priority, port.Name))
		}
		for received, priority := range retained.Priority.Regeneration() {
			if int(priority) != received {
				settings = append(settings, fmt.Sprintf("regenerating priority %d as %d on %s", received, priority, port.Name))
			}
		}
		if classes := retained.Priority.Classes; classes != nil {
			settings = append(settings, fmt.Sprintf("traffic classes %v on %s", classes, port.Name))
		}
		for _, group := range slices.Sorted(maps.Keys(retained.Protocols)) {
			if vlan := retained.Protocols[group]; !vlan.NotInService {
				settings = append(settings, fmt.Sprintf("VLAN %d for protocol group %d on %s", vlan.VID, group, port.Name))
			}
		}
	}
	return settings
}
