package kernel

import (
	"time"

	"bridgemibd/bridge"
)

// stpHistory is what the kernel does not show at all times, and so has to be remembered.
type stpHistory struct {
	own        bridge.Timers
	ageingTime bridge.Centiseconds

	elections, transitions uint32
	// changes counts the bridge's own elections and transitions, and the
	// changes elsewhere that it hears of through the topology change flag.
	changes    uint32
	lastChange time.Time
	// lastOwnChange tells the flag that a change of the bridge's own raises from
	// news of another. unexplained is when such news came, until an own change explains it after all.
	lastOwnChange, unexplained time.Time
}

// eventLag is how long after a poll has seen the flag the event for its cause may still be read.
const eventLag = 100 * time.Millisecond

// observe takes in a bridge's new attributes; before is nil for a new bridge.
func (h *stpHistory) observe(before, after *bridgeInfo, up bool, now time.Time) {
	if after.rootPort == 0 {
		h.own = after.timers
	}
	if before == nil {
		h.ageingTime, h.lastChange = after.ageingTime, now
		return
	}
	runs := after.mode == bridge.STPKernel
	// During a topology change the kernel shows twice the forward delay as the ageing time.
	shortened := runs && after.changing && (after.ageingTime == 2*after.timers.ForwardDelay || after.ageingTime == before.ageingTime)
	if !shortened {
		h.ageingTime = after.ageingTime
	}
	if !runs || !up {
		return
	}
	if before.mode == bridge.STPKernel && before.rootPort != 0 && after.rootPort == 0 {
		h.elections++
		h.countOwnChange(now)
	}
	// The root's answer to an own change comes with its next hello, or the one after, held up on the way.
	echoTime := time.Duration(2*after.timers.HelloTime+bridge.Second) * (time.Second / time.Duration(bridge.Second))
	if after.changing && !before.changing && now.Sub(h.lastOwnChange) > echoTime {
		h.changes, h.lastChange, h.unexplained = h.changes+1, now, now
	}
}

func (h *stpHistory) countOwnChange(now time.Time) {
	if now.Sub(h.unexplained) > eventLag {
		h.changes++
	}
	h.lastChange, h.lastOwnChange, h.unexplained = now, now, time.Time{}
}

// observeState counts the step to a port's next state, if RFC 4188 calls that a topology change.
// It reports whether the port began to forward.
func (p *portState) observeState(next bridge.PortState, now time.Time) bool {
	info, history, state := p.bridge.link.bridge, &p.bridge.stp, p.link.port.stp.State
	// Listening leads straight to forwarding only where an event was lost.
	opened := next == bridge.Forwarding && (state == bridge.Learning || state == bridge.Listening)
	blocked := next == bridge.Blocking && state == bridge.Forwarding
	if info == nil || info.mode == bridge.STPOff || !opened && !blocked {
		return false
	}
	p.transitions++
	history.transitions++
	if info.mode == bridge.STPKernel {
		history.countOwnChange(now)
	}
	return opened
}
