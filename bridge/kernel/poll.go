package kernel

import (
	"maps"
	"slices"
	"time"

	"golang.org/x/sys/unix"

	"bridgemibd/bridge"
	"bridgemibd/internal/linux/bpdu"
)

// The kernel sends no event when the root changes, nor for a setting of a
// device that is down, nor when a router port hears a second IP version.
const (
	pollInterval = 400 * time.Millisecond
	// restInterval holds while no tree is changing. It lets newRoot leave within a second.
	restInterval = 750 * time.Millisecond
	// Counted in polls, of which one at rest counts twice.
	portPollPeriod   = 2
	sweepPeriod      = 2
	routerPollPeriod = 12
)

type poller struct {
	due   time.Time
	count int
	// resting is set if the last poll found no tree that could be changing.
	resting bool
	// sweep holds the bridges that still await their turn.
	sweep []int32
	// bpdus is nil until it is needed, and stays so if the poller is deaf.
	bpdus *bpdu.Listener
	deaf  bool
}

// poll reads each bridge whose spanning tree may have changed, and one other in
// turn, so that the cost at rest does not grow with the number of bridges.
func (m *Mirror) poll(p *poller, now time.Time) {
	if p.count++; p.resting {
		p.count += p.count % 2
	}
	p.due, p.resting = now.Add(restInterval), true
	var swept int32
	if p.count%sweepPeriod == 0 {
		if len(p.sweep) == 0 {
			p.sweep = slices.Collect(maps.Keys(m.state.bridges))
		}
		if len(p.sweep) > 0 {
			swept, p.sweep = p.sweep[0], p.sweep[1:]
		}
	}
	overheard := m.overhear(p, now)
	for ifIndex, b := range m.state.bridges {
		restless := b.runsSTP() && (!overheard || b.mayChangeSilently(now))
		// On the root, every port that forwards is designated, and hears nothing that could change.
		listens := restless && (b.link.bridge.rootPort != 0 || b.hasPortIn(bridge.Blocking))
		withPorts := b.portsStale || listens && p.count%portPollPeriod == 0 || ifIndex == swept && b.hasPortIn(bridge.Disabled)
		if restless || b.portsStale {
			p.stir(now)
		}
		if restless || withPorts || ifIndex == swept {
			m.pollBridge(b, withPorts)
		}
		if len(b.routers) > 0 && p.count%routerPollPeriod == 0 {
			m.routersChanged = true
		}
	}
}

// stir ends a rest.
func (p *poller) stir(lastPoll time.Time) {
	p.due, p.resting = lastPoll.Add(pollInterval), false
}

// WantTree tells that a kernel's spanning tree is being read, which must then be no older at rest than otherwise.
// It reports whether it has read the kernel, and does not wait for a busy mirror.
func (m *Mirror) WantTree() (read bool) {
	lastPoll := *m.lastTick.Load()
	if time.Since(lastPoll) < pollInterval || !m.mu.TryLock() {
		return false
	}
	defer m.mu.Unlock()
	if m.poller.bpdus == nil {
		return false
	}
	overheard := m.overhear(&m.poller, time.Now())
	for _, b := range m.state.bridges {
		if b.portsStale || !overheard && b.runsSTP() {
			m.pollBridge(b, true)
			read = true
		}
	}
	m.publish()
	return read
}

func (b *bridgeState) hasPortIn(state bridge.PortState) bool {
	for _, p := range b.ports {
		if p.link.port.stp.State == state {
			return true
		}
	}
	return false
}

// pollBridge reads a bridge's attributes, and its ports' if asked or if the
// bridge's have changed. A failure is left to the event that explains it.
func (m *Mirror) pollBridge(b *bridgeState, withPorts bool) {
	before, now := b.link.bridge, time.Now()
	links, err := m.queryLinks(getLink(b.ifIndex))
	if err != nil || len(links) != 1 || links[0].bridge == nil || before == nil {
		return
	}
	if (links[0].flags^b.link.flags)&unix.IFF_UP != 0 {
		return // or a bridge on its way down would seem to have become root
	}
	polled := b.link
	polled.bridge = links[0].bridge
	m.state.putBridge(polled, now)
	if !withPorts && *before == *polled.bridge {
		return
	}
	if links, err = m.queryLinks(dumpLinks(b.ifIndex)); err != nil {
		return
	}
	b.portsStale = false
	for _, l := range links {
		// What has events is left to them: one still queued would undo a newer value.
		if p := b.ports[l.ifIndex]; p != nil && l.port != nil && l.master == b.ifIndex {
			polled := p.link
			l.port.stp.State = polled.port.stp.State
			polled.port, polled.alias = l.port, l.alias
			m.state.putPort(polled, now)
		}
	}
}
