// Package history lets the counts and times that only the agent keeps outlive its restart, within one boot.
package history

import (
	"context"
	"maps"
	"slices"

	"bridgemibd/bridge"
	"bridgemibd/internal/feature"
	"bridgemibd/internal/linux/bootfile"
	"bridgemibd/internal/support/nudge"
)

type keeper struct {
	host    feature.Host
	notes   *bootfile.Notes[map[int32]past]
	changed chan struct{}
	// noted is what was last saved. It belongs to the goroutine that saves.
	noted map[int32]past
	// carries are by the bridge's ifIndex. They are for the hooks that publish, of which one runs at a time.
	carries map[int32]*carry
}

// New returns the feature's hooks. It comes last, since it adds to what the others overlay.
func New(host feature.Host, config feature.Config) []feature.Hooks {
	k := &keeper{host: host, notes: bootfile.NewNotes[map[int32]past](config.StateDir, "history.json"), changed: make(chan struct{}, 1)}
	return []feature.Hooks{{
		Overlay: k.overlay, Predecessor: k.predecessor, Observe: k.observe,
		Run: func(ctx context.Context) { k.notes.Keep(ctx, config.Logger, k.changed, k.current) },
	}}
}

func (k *keeper) overlay(b *bridge.Bridge) {
	if k.carries == nil { // the first publication, before anything is served
		k.noted, k.carries = k.notes.Load(), map[int32]*carry{}
		for ifIndex, p := range k.noted {
			p.Ports = maps.Clone(p.Ports)
			k.carries[ifIndex] = &carry{past: p}
		}
	}
	if c := k.carries[b.IfIndex]; c != nil {
		c.overlay(b)
	}
}

func (k *keeper) predecessor(b *bridge.Bridge) *bridge.Bridge {
	if c := k.carries[b.IfIndex]; c != nil {
		return c.predecessor()
	}
	return nil
}

func (k *keeper) observe(before, after *bridge.Bridge) {
	if after == nil {
		delete(k.carries, before.IfIndex)
	}
	// What only changes the forwarding database changes nothing here.
	if before == nil || after == nil || before.FDB == after.FDB || before.STP != after.STP || before.VLANDeletes() != after.VLANDeletes() ||
		!slices.EqualFunc(before.Ports, after.Ports, func(p, q *bridge.Port) bool { return p == q || *p == *q }) {
		nudge.Send(k.changed)
	}
}

func (k *keeper) current() map[int32]past {
	pasts := map[int32]past{}
	for _, b := range k.host.Bridges() {
		pasts[b.IfIndex] = pastOf(b, k.noted[b.IfIndex])
	}
	k.noted = pasts
	return pasts
}
