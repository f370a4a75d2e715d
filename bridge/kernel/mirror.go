// Package kernel keeps a mirror of the kernel's bridges through netlink, and
// turns a change to a bridge into netlink requests.
package kernel

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"sync"
	"sync/atomic"
	"time"

	"bridgemibd/bridge"
	"bridgemibd/internal/linux/bootfile"
	"bridgemibd/internal/linux/vlanoptions"
)

// Config is what a Mirror needs.
type Config struct {
	Numbering Numbering
	Logger    *slog.Logger
	// StateDir is where the options of VLANs that a change takes out of the kernel outlast the process. It may be empty.
	StateDir string
	// KeepsNumbers notes Automatic's port numbers in StateDir, where any later Mirror finds them.
	KeepsNumbers bool
	// Publish gets the names that are gone, which count first, and a new
	// snapshot of each bridge that has changed. Snapshots have no Settings and
	// have not been through Follow. Calls never overlap; one must be quick and
	// must not call the Mirror.
	Publish func(changed []*bridge.Bridge, gone []string)
}

// Mirror follows every bridge of the network namespace.
type Mirror struct {
	config                   Config
	events                   *eventSocket
	queries, commands, dumps *socket
	counters                 *counters
	// shelf is for whoever runs the steps of a plan.
	shelf   *vlanoptions.Shelf
	stop    context.CancelFunc
	workers sync.WaitGroup
	// dumpWanted wakes the goroutine that dumps the forwarding databases.
	dumpWanted chan struct{}
	// dumping is held during each dump of a forwarding database, of which the journal can follow one.
	dumping sync.Mutex
	chips   *chipSchedule
	// lastTick is when the mirror last got through its periodic work.
	lastTick atomic.Pointer[time.Time]

	mu     sync.Mutex // guards the rest, and reading from events
	state  *state
	poller poller
	// ready is closed, and publishing starts, once the picture is whole.
	ready chan struct{}
	// lost is set from an overflow until the links have been read again.
	lost bool
	// newBridges and routersChanged are what events have left to be asked for.
	newBridges     []int32
	routersChanged bool
	fdb            fdbSync
	// unsureChipPorts may have stale entries, since events were lost.
	unsureChipPorts map[int32]bool
}

// Start returns once every bridge has been published. The mirror then runs until Close.
func Start(ctx context.Context, config Config) (_ *Mirror, err error) {
	m := &Mirror{
		config: config, counters: &counters{}, state: newState(config.Numbering, config.Logger),
		dumpWanted: make(chan struct{}, 1), ready: make(chan struct{}), shelf: vlanoptions.NewShelf(config.StateDir, config.Logger),
		chips: newChipSchedule(), unsureChipPorts: map[int32]bool{},
	}
	m.counters.forwards = m.state.forwards
	m.lastTick.Store(new(time.Now()))
	numbers := bootfile.NewNotes[map[int32]givenNumber](config.StateDir, "port-numbers.json")
	if config.Numbering == Automatic {
		m.state.givenEarlier = numbers.Load()
	}
	running, stop := context.WithCancel(context.Background())
	m.stop = stop
	defer func() {
		if err != nil {
			m.Close()
		}
	}()
	// Subscribing comes first, so that nothing falls between a dump and the events.
	if m.events, err = subscribe(); err != nil {
		return nil, err
	}
	m.state.noVLANEvents = !m.events.tellsOfVLANs
	for _, s := range m.requestSockets() {
		if *s, err = openSocket(); err != nil {
			return nil, err
		}
	}
	if err := m.reload(); errors.Is(err, errDumpInterrupted) {
		m.lost = true
	} else if err != nil {
		return nil, fmt.Errorf("reading the kernel's bridges: %w", err)
	}
	m.workers.Go(func() { m.follow(running) })
	m.workers.Go(func() { m.keepEntriesWhole(running) })
	select {
	case <-m.ready:
		m.workers.Go(func() { m.readChips(running) })
		if config.Numbering == Automatic && config.KeepsNumbers {
			m.workers.Go(func() { numbers.Keep(running, config.Logger, m.state.numbersChanged, m.givenNumbers) })
		}
		return m, nil
	case <-ctx.Done():
		return nil, ctx.Err()
	}
}

func (m *Mirror) requestSockets() []**socket {
	return []**socket{&m.queries, &m.commands, &m.dumps, &m.counters.socket}
}

// Close stops the mirror. Nothing is published after it returns.
func (m *Mirror) Close() {
	m.stop()
	if m.events != nil {
		m.events.interrupt()
	}
	m.workers.Wait()
	m.mu.Lock()
	defer m.mu.Unlock()
	m.poller.bpdus.Close()
	m.poller.bpdus = nil
	if m.events != nil {
		m.events.close()
	}
	for _, s := range m.requestSockets() {
		if *s != nil {
			(*s).close()
		}
	}
}

// Sync returns once all that the kernel has done to a bridge so far is published.
func (m *Mirror) Sync(ifIndex int32) {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.catchUp(syncEventLimit)
	if b := m.state.bridges[ifIndex]; b != nil {
		m.pollBridge(b, true)
	}
	m.publish()
}

// Stalled tells how long the mirror's periodic work is overdue.
func (m *Mirror) Stalled() time.Duration {
	return max(0, time.Since(*m.lastTick.Load())-restInterval)
}

func (m *Mirror) isReady() bool {
	select {
	case <-m.ready:
		return true
	default:
		return false
	}
}

func (m *Mirror) publish() {
	if m.isReady() {
		m.publishNow()
	}
}

func (m *Mirror) publishNow() {
	if changed, gone := m.state.takeChanges(m.counters); len(changed)+len(gone) > 0 {
		m.config.Publish(changed, gone)
	}
}
