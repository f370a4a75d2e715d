package mstpd

import (
	"time"

	"bridgemibd/bridge"
)

// history joins the readings of one bridge, so that its counters go on across restarts of mstpd.
type history struct {
	// last is the latest good reading, or nil.
	last               *status
	changes, elections uint32
	lastChange         time.Time
	forwards           map[string]uint32
}

// take adds a reading, and reports whether mstpd has started afresh since the last.
func (h *history) take(s *status, now time.Time) (restarted bool) {
	restarted = h.last != nil && s.startedAfter(h.last)
	since := h.last
	if since == nil || restarted {
		since = &status{}
	}
	h.changes += s.tree.Changes - since.tree.Changes
	if since.rootPort != "" && s.rootPort == "" && s.up {
		h.elections++
	}
	// mstpd counts whole seconds, so following each reading would make the time jitter.
	const jitter = 2 * time.Second
	changedAt := now.Add(-s.sinceChange)
	if s.tree.Changes != since.tree.Changes || s.tree.Changing != since.tree.Changing ||
		!s.tree.Changing && changedAt.Sub(h.lastChange).Abs() > jitter {
		h.lastChange = changedAt
	}
	forwards := make(map[string]uint32, len(s.ports))
	for name, port := range s.ports {
		count, earlier := port.stp.Rapid.ForwardTransitions, since.ports[name].stp.Rapid.ForwardTransitions
		if count >= earlier { // otherwise the port has left and joined again
			count -= earlier
		}
		forwards[name] = h.forwards[name] + count
	}
	h.last, h.forwards = s, forwards
	return restarted
}

// startedAfter looks for a count that has gone back, since mstpctl does not tell how long mstpd has run.
func (s *status) startedAfter(earlier *status) bool {
	if s.tree.Changes < earlier.tree.Changes || s.tree.Changes == earlier.tree.Changes && s.sinceChange < earlier.sinceChange {
		return true
	}
	// One port's count also goes back when its link flaps.
	someWentBack := false
	for name, was := range earlier.ports {
		port, present := s.ports[name]
		if !present || was.bpdus == 0 || was.stp.Rapid.State == bridge.Disabled || port.stp.Rapid.State == bridge.Disabled {
			continue
		}
		if port.bpdus >= was.bpdus || port.stp.Rapid.ForwardTransitions > was.stp.Rapid.ForwardTransitions {
			return false
		}
		someWentBack = true
	}
	return someWentBack
}
