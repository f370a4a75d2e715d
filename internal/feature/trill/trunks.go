package trill

import (
	"context"
	"fmt"
	"log/slog"
	"slices"
	"strings"

	"bridgemibd/bridge"
	"bridgemibd/bridge/trill"
	"bridgemibd/internal/feature"
	"bridgemibd/internal/linux/nft"
	"bridgemibd/internal/support/nudge"
)

// trunkKeeper keeps the nftables rules of TRILL trunk ports in line with the settings and the ports.
type trunkKeeper struct {
	host feature.Host
	log  *slog.Logger
	wake chan struct{}
	// trunks holds each bridge's, by ifIndex. It is for plans, their steps and Write.
	trunks map[string][]int32
}

func trunkHooks(host feature.Host, config feature.Config) feature.Hooks {
	k := &trunkKeeper{host: host, log: config.Logger, wake: make(chan struct{}, 1)}
	f := feature.Hooks{Look: func(context.Context) { k.readViews() }, Plan: k.planRules, Bypassed: bypassed}
	if !config.ReadOnly {
		f.Observe, f.Run = k.observe, k.run
		f.Start = func(ctx context.Context) error {
			k.host.Write(ctx, k.reconcile)
			return nil
		}
	}
	return f
}

func (k *trunkKeeper) readViews() {
	k.trunks = map[string][]int32{}
	for _, b := range k.host.Bridges() {
		k.trunks[b.Name] = trill.Trunks(b)
	}
}

// rulesWith returns the rules of all bridges, with these trunks for one of them.
func (k *trunkKeeper) rulesWith(name string, trunks []int32) nft.Table {
	all := slices.Clone(trunks)
	for other, ifIndexes := range k.trunks {
		if other != name {
			all = append(all, ifIndexes...)
		}
	}
	return trill.TrunkRules(all)
}

func (k *trunkKeeper) planRules(change bridge.Change) ([]bridge.Step, error) {
	name, before, after := change.After.Name, trill.Trunks(change.Before), trill.Trunks(change.After)
	if slices.Equal(before, after) && (change.Restored == nil || len(after) == 0) {
		return nil, nil
	}
	// The other bridges' share is taken when the step runs, since `state forget` plans for several before it runs any.
	install := func(trunks []int32) error {
		err := k.rulesWith(name, trunks).Install()
		if err == nil {
			k.trunks[name] = trunks
		}
		return err
	}
	if installed, err := k.rulesWith(name, after).Installed(); err != nil {
		return nil, fmt.Errorf("%s: %w", describeTrunks(change.After, after), err)
	} else if installed && change.Restored != nil {
		return nil, nil
	}
	return []bridge.Step{{
		What: describeTrunks(change.After, after),
		Do:   func() error { return install(after) },
		Undo: func() error { return install(before) },
	}}, nil
}

func describeTrunks(b *bridge.Bridge, ifIndexes []int32) string {
	if len(ifIndexes) == 0 {
		return "no TRILL trunks"
	}
	var names []string
	for _, ifIndex := range ifIndexes {
		names = append(names, b.PortByIfIndex(ifIndex).Name)
	}
	return "TRILL trunks " + strings.Join(names, ", ") + ": drop native frames"
}

// observe does not wait for a restore: a port that has left must not stay blocked, nor a new trunk open.
func (k *trunkKeeper) observe(before, after *bridge.Bridge) {
	if !trill.SameInputs(before, after) && !slices.Equal(trill.Trunks(before), trill.Trunks(after)) {
		nudge.Send(k.wake)
	}
}

func (k *trunkKeeper) run(ctx context.Context) {
	for {
		select {
		case <-k.wake:
			k.host.Write(ctx, k.reconcile)
		case <-ctx.Done():
			return
		}
	}
}

func (k *trunkKeeper) reconcile(w feature.Writer) {
	if !w.KnowsSettings() {
		return // the last run's rules are all that is known of the settings
	}
	k.readViews()
	rules := k.rulesWith("", nil)
	installed, err := rules.Installed()
	if err == nil && !installed {
		err = rules.Install()
	}
	if err != nil {
		k.log.Warn("cannot bring the rules of TRILL trunks up to date; reload to try again", "error", err)
	}
}

func bypassed(b *bridge.Bridge) (settings []string) {
	for _, ifIndex := range trill.Trunks(b) {
		if port := b.PortByIfIndex(ifIndex); port.Offloaded {
			settings = append(settings, "a TRILL trunk on "+port.Name)
		}
	}
	return settings
}
