package kernel

import (
	"time"

	"bridgemibd/bridge"
	"bridgemibd/internal/linux/bpdu"
)

// The kernel's tree changes without an event in three ways: by a BPDU that says something new, by the
// root port's last BPDU growing too old, and by the end of a topology change. Otherwise it rests.

// stirTime is how long a bridge is polled after an event of one of its ports, whose effects on the tree have none.
const stirTime = 3 * pollInterval

// overhear marks the bridges that have had news, and reports whether the others can be known to have had none.
func (m *Mirror) overhear(p *poller, now time.Time) (sure bool) {
	// The commands that only look are gone by then, and are spared a socket that is slow to close.
	const firstListeningPoll = 4
	if p.bpdus == nil {
		if p.count >= firstListeningPoll && !p.deaf && m.state.runsKernelSTP() {
			var err error
			if p.bpdus, err = bpdu.Listen(); err != nil {
				p.deaf = true
				m.config.Logger.Debug("cannot overhear BPDUs; polling each spanning tree", "error", err)
			} else {
				m.config.Logger.Debug("overhearing BPDUs; a spanning tree that hears nothing new is not polled")
			}
		}
		return false
	}
	return p.bpdus.Drain(func(ifIndex int32, heard bpdu.BPDU) {
		if port := m.state.ports[ifIndex]; port != nil && port.bridge.runsSTP() && heard.Kind != bpdu.Rapid { // which the kernel ignores
			port.hear(heard, now)
		}
	})
}

func (s *state) runsKernelSTP() bool {
	for _, b := range s.bridges {
		if b.runsSTP() {
			return true
		}
	}
	return false
}

func (b *bridgeState) runsSTP() bool {
	return b.link.bridge != nil && b.link.bridge.mode == bridge.STPKernel
}

func (p *portState) hear(heard bpdu.BPDU, now time.Time) {
	b, recorded := p.bridge, &p.link.port.stp
	info := b.link.bridge
	repeats := heard.Kind == bpdu.Configuration && heard.Root == recorded.DesignatedRoot && heard.Sender == recorded.DesignatedBridge &&
		heard.Port == recorded.DesignatedPort && uint16(heard.Cost) == uint16(recorded.DesignatedCost)
	if repeats && p.link.port.number == info.rootPort {
		// The BPDU may have waited for one poll, and the next must come before it is too old.
		life := time.Duration(min(heard.Timers.MaxAge, info.timers.MaxAge)-min(heard.Age, heard.Timers.MaxAge, info.timers.MaxAge)) * 10 * time.Millisecond
		b.rootSafeUntil = now.Add(life - 2*restInterval)
		repeats = heard.Timers == info.timers && (heard.Flags&bpdu.TopologyChange != 0) == info.changing
	}
	if !repeats {
		b.portsStale = true
	}
}

func (b *bridgeState) mayChangeSilently(now time.Time) bool {
	info := b.link.bridge
	return info.changing || now.Sub(b.stirred) < stirTime || info.rootPort != 0 && now.After(b.rootSafeUntil)
}
