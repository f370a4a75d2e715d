package spanningtree

import (
	"sync"
	"time"

	"bridgemibd/bridge"
	"bridgemibd/internal/feature"
	"bridgemibd/internal/linux/bpdu"
)

// overhearer tells when a tree that mstpd runs cannot have changed, so that mstpctl need not be run.
type overhearer struct {
	host feature.Host

	mu       sync.Mutex // guards the rest
	listener *bpdu.Listener
	deaf     bool
	// ports holds what each port of such a tree has last heard, by ifIndex.
	ports map[int32]heard
}

type heard struct {
	bpdu.BPDU
	at time.Time
	// news is set from a BPDU that differs from the one before until its bridge is next asked about.
	news bool
}

func (o *overhearer) resting(name string) bool {
	o.mu.Lock()
	defer o.mu.Unlock()
	b, now := o.host.Bridge(name), time.Now()
	if b == nil || !o.drain(now) {
		return false
	}
	resting := true
	for _, port := range b.Ports {
		last := o.ports[port.IfIndex]
		// RSTP gives the root up after three hellos, so there is time to poll again after one and a half.
		silent := port.IfIndex == b.STP.RootPort && now.Sub(last.at) > time.Duration(b.STP.InUse.HelloTime)*15*time.Millisecond
		resting, last.news = resting && !last.news && !silent, false
		o.ports[port.IfIndex] = last
	}
	return resting
}

// drain reports whether every BPDU since the last call has been heard.
func (o *overhearer) drain(now time.Time) bool {
	if o.listener == nil {
		if !o.deaf {
			var err error
			o.listener, err = bpdu.Listen()
			o.deaf = err != nil
		}
		return false
	}
	return o.listener.Drain(func(ifIndex int32, b bpdu.BPDU) {
		if last, watched := o.ports[ifIndex]; watched {
			// A topology change notice says the same each time, and is news all the same.
			isNotice := b.Kind != bpdu.Configuration && b.Kind != bpdu.Rapid
			last.Age = b.Age
			o.ports[ifIndex] = heard{b, now, last.news || isNotice || b != last.BPDU}
		}
	})
}

// observe forgets the ports that leave such a tree.
func (o *overhearer) observe(before, after *bridge.Bridge) {
	isWatched := func(b *bridge.Bridge) bool { return b != nil && b.STP.Mode == bridge.STPUserSpace }
	if !isWatched(before) {
		return
	}
	o.mu.Lock()
	defer o.mu.Unlock()
	for _, port := range before.Ports {
		if !isWatched(after) || after.PortByIfIndex(port.IfIndex) == nil {
			delete(o.ports, port.IfIndex)
		}
	}
}
