package mstpd

import (
	"context"
	"log/slog"
	"maps"
	"path/filepath"
	"slices"
	"sync"

	"bridgemibd/bridge"
	"bridgemibd/internal/support/nudge"
)

// Config is what a Monitor needs. Its functions are called with no lock that Overlay or Observe takes.
type Config struct {
	// Program is mstpctl's path, or a name to look up in PATH.
	Program string
	Logger  *slog.Logger
	// Changed asks for a bridge to be published again.
	Changed func(bridgeName string)
	// Returned tells that mstpd has newly taken on a bridge, or is a new process, and so may lack its settings.
	// The end of an outage that mstpd has lived through is told by Changed alone.
	Returned func(bridgeName string)
	// Resting, if not nil, is asked before each poll whether nothing can have changed the tree. It is then
	// read only now and then, and whoever wants its values must call Want first.
	Resting func(bridgeName string) bool
}

// Monitor follows mstpd for each bridge that has user-space STP. With no such bridge it does nothing.
type Monitor struct {
	config Config
	ledger *ledger
	finder instanceFinder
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
	return &Monitor{config: config, ledger: newLedger(config.Logger), added: make(chan struct{}, 1), watchers: map[identity]*watcher{}}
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
		w = newWatcher(m.config, m.ledger, &m.finder, identify(b), kernel)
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

// Want keeps a bridge from resting for a while. If its values are old it waits briefly for new ones, and reports true.
func (m *Monitor) Want(b *bridge.Bridge) (waited bool) {
	w := m.watcherOf(b)
	return w != nil && w.want()
}

func (m *Monitor) watcherOf(b *bridge.Bridge) *watcher {
	m.mu.Lock()
	defer m.mu.Unlock()
	return m.watchers[identify(b)]
}

// Look reads each bridge once.
func (m *Monitor) Look(ctx context.Context) { readEach(ctx, m.all()) }

func readEach(ctx context.Context, watchers []*watcher) {
	var readers sync.WaitGroup
	for _, w := range watchers {
		readers.Go(func() { _, _ = w.read(ctx) }) // a failure is logged, and shows in the view
	}
	readers.Wait()
}

// Resume takes back what an earlier Monitor had to leave of failed SETs, and from then on keeps a note of such undos
// in dir. It is for the one process that may change the bridges, and comes after Look and before any Plan.
func (m *Monitor) Resume(ctx context.Context, dir string) {
	watchers := m.all()
	ifIndexes := make([]int32, len(watchers))
	for i, w := range watchers {
		ifIndexes[i] = w.ifIndex
	}
	if err := m.ledger.open(filepath.Join(dir, ledgerName), ifIndexes); err != nil {
		m.config.Logger.Warn(`cannot tell whether a failed SET is left in mstpd; check "mstpctl showbridge" and "showportdetail"`, "reason", err)
	}
	readEach(ctx, slices.DeleteFunc(watchers, func(w *watcher) bool { return !m.ledger.owes(w.ifIndex) }))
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
