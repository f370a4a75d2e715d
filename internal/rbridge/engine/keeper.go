package engine

import (
	"context"
	"errors"
	"sync/atomic"
	"time"

	"bridgemibd/bridge"
	"bridgemibd/internal/linux/nft"
	"bridgemibd/internal/rbridge/host"
	"bridgemibd/internal/support/nudge"
)

// auditInterval is how often the keeper looks for what no event tells of.
const auditInterval = 5 * time.Second

// keeper brings the gate and the tap in line with the protocol's latest wish.
type keeper struct {
	*engine
	gate            *host.Gate
	wish            atomic.Pointer[wish]
	wished, touched chan struct{}
	cancel          context.CancelFunc
	ended           chan struct{}
}

type wish struct {
	bridge *bridge.Bridge
	open   host.Openings
	until  time.Time
}

// startKeeper returns once every port is closed.
func (e *engine) startKeeper(ctx context.Context, b *bridge.Bridge) (*keeper, error) {
	k := &keeper{engine: e, gate: host.NewGate(e.tap), wished: make(chan struct{}, 1), touched: make(chan struct{}, 1), ended: make(chan struct{})}
	k.wish.Store(&wish{bridge: b})
	if err := errors.Join(nft.WatchRemovals(ctx, func() { nudge.Send(k.touched) }), k.gate.Set(b, nil, time.Time{})); err != nil {
		return nil, err
	}
	ctx, k.cancel = context.WithCancel(ctx)
	go k.keep(ctx)
	return k, nil
}

func (k *keeper) want(b *bridge.Bridge, open host.Openings, until time.Time) {
	k.wish.Store(&wish{b, open, until})
	nudge.Send(k.wished)
}

func (k *keeper) keep(ctx context.Context) {
	defer close(k.ended)
	for audits, failing := time.Tick(auditInterval), false; ; {
		select {
		case <-ctx.Done():
			return
		case <-k.wished:
		case <-k.touched:
			if !k.gate.Tampered() {
				continue
			}
			k.Logger.Warn("somebody removed the nftables rules that keep the bridge from looping; putting them back")
		case <-audits:
			if err := k.tap.Check(); err != nil {
				k.stop(err)
			}
			k.gate.Reassert()
		}
		w := k.wish.Load()
		err := errors.Join(k.tap.Follow(w.bridge), k.gate.Set(w.bridge, w.open, w.until))
		if err != nil && !failing {
			k.Logger.Error("cannot set which frames pass; the ports may close (retrying)", "error", err)
		}
		failing = err != nil
	}
}

// shut closes every port, and leaves them so.
func (k *keeper) shut() {
	k.cancel()
	<-k.ended
	b := k.wish.Load().bridge
	k.kernel.Sync(b.IfIndex)
	if latest := k.kernel.Bridge(k.Bridge); latest != nil && latest.IfIndex == b.IfIndex {
		b = latest
	}
	if err := k.gate.Set(b, nil, time.Time{}); err != nil {
		k.Logger.Warn("could not set every port's state", "error", err)
	}
	k.Logger.Info("stopped; the ports stay closed until rbridged runs again, or \"rbridged release " + k.Bridge + "\"")
}
