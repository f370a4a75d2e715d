package garp

import "time"

// A port's frames are read at one for each frameInterval, after a burst. What
// comes faster waits in the socket, or is dropped by the kernel at no cost to us.
const (
	frameInterval = time.Millisecond
	frameBurst    = 1000
	// shortestPause spares a wakeup for each frame of a flood.
	shortestPause = 50 * time.Millisecond
)

// throttle is a token bucket, kept as the time at which it will be full again.
type throttle struct{ fullAt time.Time }

// take counts one frame, and returns how long to pause before the next.
func (t *throttle) take(now time.Time) time.Duration {
	if t.fullAt.Before(now) {
		t.fullAt = now
	}
	t.fullAt = t.fullAt.Add(frameInterval)
	if excess := t.fullAt.Sub(now) - frameBurst*frameInterval; excess > 0 {
		return max(excess, shortestPause)
	}
	return 0
}
