package link

import (
	"bridgemibd/bridge"
	"bridgemibd/internal/rbridge/clock"
)

// vlanTimers is a timer for each VLAN. Extending one costs little, since each of a trunk's Hellos does so.
type vlanTimers struct {
	running bridge.VLANSet
	until   map[bridge.VID]clock.Time
	// No timer ends before earliest or after latest.
	earliest, latest clock.Time
}

func (t *vlanTimers) extend(vlans bridge.VLANSet, until clock.Time) {
	t.running = t.running.Union(vlans)
	for vid := range vlans.All() {
		t.extendOne(vid, until)
	}
}

func (t *vlanTimers) extendOne(vid bridge.VID, until clock.Time) {
	if len(t.until) == 0 {
		t.until, t.earliest = map[bridge.VID]clock.Time{}, until
	}
	t.running, t.until[vid] = t.running.With(vid, true), max(t.until[vid], until)
	t.earliest, t.latest = min(t.earliest, until), max(t.latest, until)
}

func (t *vlanTimers) expire(now clock.Time) {
	if now < t.earliest {
		return
	}
	t.earliest = clock.Never
	for vid, until := range t.until {
		if until <= now {
			delete(t.until, vid)
			t.running = t.running.With(vid, false)
		} else {
			t.earliest = min(t.earliest, until)
		}
	}
}
