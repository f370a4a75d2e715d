package daemon

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"bridgemibd/bridge"
	"bridgemibd/bridge/trill"
	"bridgemibd/internal/nft"
	"bridgemibd/internal/nudge"
)

// trunkKeeper keeps the nftables rules of TRILL trunk ports in line with the settings and the ports.
type trunkKeeper struct {
	*daemon
	wake chan struct{}
	// trunks holds each bridge's, by ifIndex. It is guarded by the write lock.
	trunks map[string][]int32
}

func newTrunkKeeper(d *daemon) *trunkKeeper {
	return &trunkKeeper{daemon: d, wake: make(chan struct{}, 1)}
}

func (k *trunkKeeper) feature() feature {
	f := feature{look: func(context.Context) { k.readViews() }, plan: k.planRules}
	if !k.options.ReadOnly {
		f.observe, f.run = k.observe, k.run
		f.start = func(ctx context.Context) error {
			k.reconcile(ctx)
			return nil
		}
	}
	return f
}

func (k *trunkKeeper) readViews() {
	k.trunks = map[string][]int32{}
	for _, b := range k.views.all() {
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
			k.reconcile(ctx)
		case <-ctx.Done():
			return
		}
	}
}

func (k *trunkKeeper) reconcile(ctx context.Context) {
	if !k.writing.lock(ctx) {
		return
	}
	defer k.writing.unlock()
	if k.store.problem != nil && k.store.bridges == nil {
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
