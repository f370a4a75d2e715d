package mstpd

import "time"

// history joins the readings of one bridge, so that its counters go on across restarts of mstpd.
type history struct {
	// last is the latest good reading, or nil.
	last               *status
	changes, elections uint32
	lastChange         time.Time
	forwards           map[string]uint32
}

// take adds a reading. afresh tells that mstpd has taken on the bridge anew since the last.
func (h *history) take(s *status, now time.Time, afresh bool) {
	since := h.last
	if since == nil || afresh || s.countsAnewAfter(since) {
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
}

// countsAnewAfter reports whether mstpd has cleared its counts, as it does when the bridge goes down or up.
func (s *status) countsAnewAfter(earlier *status) bool {
	// While the flag is up, a further change resets the time and is not counted.
	return s.tree.Changes < earlier.tree.Changes ||
		s.tree.Changes == earlier.tree.Changes && !earlier.tree.Changing && s.sinceChange < earlier.sinceChange
}
