package daemon

import (
	"context"
	"errors"
	"fmt"

	"bridgemibd/agentx"
	"bridgemibd/bridge"
	"bridgemibd/internal/feature"
	"bridgemibd/internal/feature/filtering"
	"bridgemibd/internal/feature/garp"
	"bridgemibd/internal/feature/hardware"
	"bridgemibd/internal/feature/history"
	"bridgemibd/internal/feature/priority"
	"bridgemibd/internal/feature/protection"
	"bridgemibd/internal/feature/spanningtree"
	"bridgemibd/internal/feature/trill"
	"bridgemibd/mib/dot1d"
)

// features lists them in the order in which they overlay, plan and start.
var features = []func(feature.Host, feature.Config) []feature.Hooks{
	spanningtree.New,
	garp.New,
	filtering.New,
	priority.New,
	trill.New,
	hardware.New,
	protection.New,
	history.New,
}

// host is the daemon as a feature.Host.
type host struct{ *daemon }

func (h host) Bridge(name string) *bridge.Bridge            { return h.views.get(name) }
func (h host) Bridges() []*bridge.Bridge                    { return h.views.all() }
func (h host) Refresh(name string)                          { h.views.refresh(name) }
func (h host) Restore(b *bridge.Bridge, scope bridge.Scope) { h.restorer.schedule(b, scope) }
func (h host) Kernel() feature.Kernel                       { return h.mirror }

func (h host) Write(ctx context.Context, work func(feature.Writer)) bool {
	if !h.writing.lock(ctx) {
		return false
	}
	defer h.writing.unlock()
	work(writer(h))
	return true
}

// Notify sends it once, in the default context if the bridge is served there.
func (h host) Notify(b *bridge.Bridge, name string, oid agentx.OID) {
	snmpContext := b.Name
	if chosen := h.views.get(""); chosen != nil && chosen.IfIndex == b.IfIndex {
		snmpContext = ""
	}
	if err := h.subagent.Notify(snmpContext, oid, dot1d.Sender(b.Address)); err != nil {
		h.log.Warn("notification lost", "bridge", b.Name, "notification", name, "error", err)
	} else {
		h.log.Info("notifying", "bridge", b.Name, "notification", name)
	}
}

// writer is the daemon as a feature.Writer.
type writer struct{ *daemon }

func (w writer) Current(name string) *bridge.Bridge { return w.current(name) }
func (w writer) KnowsSettings() bool                { return w.store.bridges != nil || w.store.problem == nil }

func (w writer) Run(b *bridge.Bridge, steps []bridge.Step, done string) (failures error) {
	if len(steps) > 0 {
		defer w.changing(b)()
	}
	for _, step := range steps {
		if err := step.Do(); err != nil {
			failures = errors.Join(failures, fmt.Errorf("%s: %w", step.What, err))
		} else if !step.Reaffirms {
			w.log.Debug(done, "bridge", b.Name, "step", step.What)
		}
	}
	return failures
}
