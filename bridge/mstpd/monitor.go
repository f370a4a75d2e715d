package mstpd

import (
	"context"
	"log/slog"
	"maps"
	"slices"
	"sync"

	"bridgemibd/bridge"
	"bridgemibd/internal/nudge"
)

// Config is what a Monitor needs. Its functions are called with no lock that Overlay or Observe takes.
type Config struct {
	// Program is mstpctl's path, or a name to look up in PATH.
	Program string
	Logger  *slog.Logger
	// Changed asks for a bridge to be published again.
	Changed func(bridgeName string)
	// Returned tells that mstpd has newly taken on a bridge, or has come back, perhaps without its settings.
	Returned func(bridgeName string)
}

// Monitor follows mstpd for each bridge that has user-space STP. With no such bridge it does nothing.
type Monitor struct {
	config Config
	added  chan struct{}

	mu       sync.Mutex // guards watchers
	watchers map[identity]*watcher
}

// identity tells a bridge from one that had its name, and from itself before a rename.
type identity struct {
	name    string
	ifIndex int32
}

func identify(b *bridge.Bridge) identity { return identity{b.Name, b.IfIndex} }

// NewMonitor returns a monitor that has yet to see a bridge.
func NewMonitor(config Config) *Monitor {
	return &Monitor{config: config, added: make(chan struct{}, 1), watchers: map[identity]*watcher{}}
}

// Overlay puts mstpd's values, or none, in place of the kernel's. It does no I/O.
func (m *Monitor) Overlay(b *bridge.Bridge) {
	if b.STP.Mode != bridge.STPUserSpace {
		return
	}
	kernel := kernelState{b.STP.Transitions, b.Ports}
	m.mu.Lock()
	defer m.mu.Unlock()
	w := m.watchers[identify(b)]
	if w == nil {
		w = newWatcher(m.config, b.Name, kernel)
		m.watchers[identify(b)] = w
		nudge.Send(m.added)
	}
	w.takeKernelState(kernel)
	w.view.Load().layOver(b)
}

// Observe lets go of a bridge that is gone, or has left user-space STP.
func (m *Monitor) Observe(before, after *bridge.Bridge) {
	if before == nil || before.STP.Mode != bridge.STPUserSpace ||
		after != nil && after.STP.Mode == bridge.STPUserSpace && identify(after) == identify(before) {
		return
	}
	m.mu.Lock()
	defer m.mu.Unlock()
	if w := m.watchers[identify(before)]; w != nil {
		close(w.dropped)
		delete(m.watchers, identify(before))
	}
}

// Look reads each bridge once.
func (m *Monitor) Look(ctx context.Context) {
	var readers sync.WaitGroup
	for _, w := range m.all() {
		readers.Go(func() { _, _ = w.read(ctx) }) // a failure is logged, and shows in the view
	}
	readers.Wait()
}

// Run keeps reading until the context ends.
func (m *Monitor) Run(ctx context.Context) {
	var workers sync.WaitGroup
	defer workers.Wait()
	for {
		for _, w := range m.all() {
			if !w.following.Swap(true) {
				workers.Go(func() { w.follow(ctx) })
			}
		}
		select {
		case <-m.added:
		case <-ctx.Done():
			return
		}
	}
}

func (m *Monitor) all() []*watcher {
	m.mu.Lock()
	defer m.mu.Unlock()
	return slices.Collect(maps.Values(m.watchers))
}
