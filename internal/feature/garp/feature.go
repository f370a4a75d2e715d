// Package garp runs GVRP and GMRP on the ports of live bridges, and keeps
// the journal of what they have put into the kernel.
package garp

import (
	"context"
	"errors"
	"log/slog"
	"maps"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"bridgemibd/bridge"
	"bridgemibd/internal/feature"
	"bridgemibd/internal/support/nudge"
)

const (
	// garpPace is the rest between rounds of work, which bounds what neighbours can make the agent and the kernel do.
	garpPace = 25 * time.Millisecond
	// garpRetry is the wait after a failure to change the kernel.
	garpRetry = 5 * time.Second
)

// service runs GVRP and GMRP on the bridges that enable them, and puts the outcome into effect.
type service struct {
	host feature.Host
	log  *slog.Logger
	wake chan struct{}
	// ledger is replaced only under the write lock, which also guards journal and consumed.
	ledger   atomic.Pointer[Ledger]
	journal  *Journal
	consumed map[string]consumption
	// bridges belongs to run.
	bridges map[string]*garpBridge

	mu sync.Mutex // guards the rest
	// due holds the bridges that have work, by name.
	due map[string]garpWork
	// reports is what the overlay shows, by name.
	reports map[string]garpReport
}

type garpWork struct {
	// changed is set if the bridge has changed, and not only what was heard on it.
	changed bool
	// passed are the states that brought new settings. Each is followed, so
	// that disabling and enabling resets the protocol however quickly it is done.
	passed []*bridge.Bridge
}

type garpReport struct {
	heard  *bridge.Registrations
	groups *bridge.GroupRegistrations
}

// New returns the feature's hooks.
func New(host feature.Host, config feature.Config) []feature.Hooks {
	g := &service{
		host: host, log: config.Logger, wake: make(chan struct{}, 1), journal: NewJournal(config.StateDir),
		consumed: map[string]consumption{}, bridges: map[string]*garpBridge{}, due: map[string]garpWork{}, reports: map[string]garpReport{},
	}
	g.ledger.Store(&Ledger{})
	f := feature.Hooks{Overlay: g.overlay, Plan: g.plan, Bypassed: bypassed, Look: g.look}
	if !config.ReadOnly {
		f.Observe, f.Start, f.Run = g.observe, g.start, g.run
	}
	return []feature.Hooks{f}
}

func (g *service) look(context.Context) {
	ledger, err := g.journal.Read()
	if err != nil {
		g.log.Warn(`cannot read the journal of registrations; check "bridge vlan show" for VLANs that GVRP left`, "error", err)
	}
	g.ledger.Store(ledger)
	for _, b := range g.host.Bridges() {
		if ledger.VLANs[b.IfIndex] != nil {
			g.host.Refresh(b.Name)
		}
	}
}

func (g *service) overlay(b *bridge.Bridge) {
	g.mu.Lock()
	report := g.reports[b.Name]
	g.mu.Unlock()
	if b.Registrations = report.heard; report.groups != nil && b.Settings.GARP.GMRP {
		b.RegisterGroups(report.groups)
	}
	if added := g.ledger.Load().VLANs[b.IfIndex]; added != nil {
		b.CopyPorts()
		for _, port := range b.Ports {
			port.Registered = port.StillRegistered(added[port.IfIndex])
		}
	}
}

func (g *service) observe(before, after *bridge.Bridge) {
	involved := func(b *bridge.Bridge) bool {
		return b != nil && (b.Settings.GARP != bridge.GARPSettings{} || b.Registrations != nil || g.ledger.Load().VLANs[b.IfIndex] != nil)
	}
	if !involved(before) && !involved(after) || !Concerns(before, after) {
		return
	}
	b := after
	if b == nil {
		b = before
	}
	g.schedule(b.Name, func(work *garpWork) {
		if work.changed = true; before != nil && after != nil && before.Settings != after.Settings {
			work.passed = append(work.passed, after)
		}
	})
}

// schedule asks for a round of work on a bridge. It never blocks.
func (g *service) schedule(name string, note func(*garpWork)) {
	g.mu.Lock()
	defer g.mu.Unlock()
	work := g.due[name]
	note(&work)
	g.due[name] = work
	nudge.Send(g.wake)
}

func (g *service) plan(change bridge.Change) ([]bridge.Step, error) {
	steps, err := g.planConsumption(change)
	for _, app := range bridge.GARPApplications() {
		if err == nil && change.After.RunsGARP(app) && !change.Before.RunsGARP(app) {
			err = CheckSockets()
		}
	}
	return append(steps, g.planHandover(change)...), err
}

// start withdraws what an agent that crashed has left.
func (g *service) start(ctx context.Context) error {
	g.host.Write(ctx, func(w feature.Writer) {
		g.withdrawAll(w, func(name string) bool { return consumptionOf(g.host.Bridge(name)).wanted() })
	})
	return nil
}

func (g *service) run(ctx context.Context) {
	defer g.stop()
	for {
		select {
		case <-ctx.Done():
			return
		case <-g.wake:
		}
		g.mu.Lock()
		due := g.due
		g.due = map[string]garpWork{}
		g.mu.Unlock()
		for name, work := range due {
			g.serve(ctx, name, work)
		}
		time.Sleep(garpPace)
	}
}

func (g *service) stop() {
	for _, b := range g.bridges {
		b.follow(nil)
	}
	patience, cancel := context.WithTimeout(context.Background(), feature.StopPatience)
	defer cancel()
	if !g.host.Write(patience, func(w feature.Writer) { g.withdrawAll(w, func(string) bool { return false }) }) {
		g.log.Warn("a SET is still open, so GVRP's VLANs stay until the agent starts again")
	}
}

// withdrawAll takes all that the ledger lists out of the kernel, but for the rules that keep names.
func (g *service) withdrawAll(w feature.Writer, keep func(name string) bool) {
	var failures []error
	for _, b := range g.host.Bridges() {
		if g.ledger.Load().VLANs[b.IfIndex] != nil {
			_, err := g.register(w, b.Name, func(*bridge.Bridge, *bridge.Port) bridge.VLANSet { return bridge.VLANSet{} })
			failures = append(failures, err)
		}
	}
	for _, name := range slices.Sorted(maps.Keys(g.ledger.Load().Tables)) {
		if !keep(name) {
			failures = append(failures, g.consume(name, consumption{}))
		}
	}
	if err := errors.Join(append(failures, g.tidyLedger())...); err != nil {
		g.log.Warn("cannot withdraw all that GVRP and GMRP installed; the agent tries again when it starts", "error", err)
	}
}
