// Package spanningtree serves a tree that mstpd runs, and sends the notifications of RFC 4188 for either owner.
package spanningtree

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"bridgemibd/agentx"
	"bridgemibd/bridge"
	"bridgemibd/bridge/mstpd"
	"bridgemibd/internal/feature"
	"bridgemibd/internal/linux/initsystem"
	"bridgemibd/internal/support/mstpderr"
	"bridgemibd/internal/support/printable"
	"bridgemibd/mib/dot1d"
)

var dot1dStp = dot1d.Module().ID.Sub(2)

// New returns the feature's hooks.
func New(host feature.Host, config feature.Config) []feature.Hooks {
	restore := func(name string) {
		if b := host.Bridge(name); b != nil && b.STP.Mode == bridge.STPUserSpace {
			scope := b.Everything()
			scope.OnlySTP = true
			host.Restore(b, scope)
		}
	}
	overheard := &overhearer{host: host, ports: map[int32]heard{}}
	monitor := mstpd.NewMonitor(mstpd.Config{
		Program: config.Mstpctl, Logger: config.Logger, Changed: host.Refresh, Resting: overheard.resting,
		Returned: func(name string) {
			restore(name)
			// The scripts that start mstpd go on to configure it, perhaps over what was just restored.
			time.AfterFunc(feature.SettleTime, func() { restore(name) })
		},
	})
	resume := func(ctx context.Context) error {
		if !config.ReadOnly {
			monitor.Resume(ctx, config.StateDir)
		}
		return nil
	}
	reread := func(b *bridge.Bridge, instances []agentx.OID) {
		if b.STP.Rapid.Known && slices.ContainsFunc(instances, func(name agentx.OID) bool { return name.HasPrefix(dot1dStp) }) {
			monitor.Look(context.Background())
		}
	}
	missed := &missedRestores{host: host, scopes: map[string]bridge.Scope{}}
	notifier := newTreeNotifier(func(b *bridge.Bridge, event treeEvent) {
		host.Notify(b, treeNotifications[event].name, treeNotifications[event].oid)
	})
	return []feature.Hooks{
		{Overlay: monitor.Overlay, Observe: monitor.Observe, Plan: monitor.Plan, Drift: monitor.Differences, Look: monitor.Look, Start: resume, Run: monitor.Run},
		{Reread: reread, Restored: missed.note, Observe: missed.makeUp, Diagnose: mstpctl(config.Mstpctl).diagnose},
		{Observe: overheard.observe, Want: monitor.Want},
		{Observe: notifier.observe, Run: notifier.run},
	}
}

var treeNotifications = [treeEventCount]struct {
	name string
	oid  agentx.OID
}{newRoot: {"newRoot", dot1d.NewRoot}, topologyChange: {"topologyChange", dot1d.TopologyChange}}

type mstpctl string

func (program mstpctl) diagnose(ctx context.Context, b *bridge.Bridge) []feature.Finding {
	if b.STP.Mode != bridge.STPUserSpace {
		return nil
	}
	finding := feature.Finding{Check: "mstpd", Level: feature.OK, Message: "mstpd answers for " + b.Name, Remedy: []string{}}
	if err := mstpd.Probe(ctx, string(program), b.Name); err != nil {
		finding.Level, finding.Message = feature.Problem, fmt.Sprintf("the spanning tree of %s is not served: %v", b.Name, err)
		switch manage := printable.Quote(string(program)) + " addbridge " + printable.Quote(b.Name); {
		case errors.Is(err, mstpderr.ErrUnmanaged):
			finding.Remedy = []string{manage}
		case errors.Is(err, mstpderr.ErrStopped), errors.Is(err, mstpderr.ErrSilent):
			finding.Remedy = []string{initsystem.Running().Command("restart", "mstpd"), manage}
		}
	}
	return []feature.Finding{finding}
}
