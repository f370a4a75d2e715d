package agentx

import (
	"sync"
	"sync/atomic"
	"time"
)

// tick is the unit of TimeTicks.
const tick = 10 * time.Millisecond

var epoch = time.Now()

// monotonic reads one clock where time.Now reads two.
func monotonic() time.Duration { return time.Since(epoch) }

// stopwatch times the call in progress, for another goroutine. The call itself
// reads no clock, which on some machines would add a system call to each row of a walk.
type stopwatch struct {
	// edges counts starts and stops, and so is odd during a call.
	edges atomic.Uint64

	mu     sync.Mutex // guards the rest
	seen   uint64
	seenAt time.Time
}

func (w *stopwatch) start() { w.edges.Add(1) }

func (w *stopwatch) stop() { w.edges.Add(1) }

// elapsed counts from when it first saw the call.
func (w *stopwatch) elapsed() time.Duration {
	w.mu.Lock()
	defer w.mu.Unlock()
	if edges := w.edges.Load(); edges%2 == 0 || edges != w.seen {
		w.seen, w.seenAt = edges, time.Now()
		return 0
	}
	return time.Since(w.seenAt)
}

// masterClock follows the master's sysUpTime.
type masterClock struct{ origin atomic.Pointer[time.Time] }

// set notes that sysUpTime was ticks at an instant. A reading that agrees
// with the last one, but for rounding and delay, is of the same master, whose
// time stamps should not shift.
func (c *masterClock) set(ticks uint32, at time.Time) {
	origin := at.Add(-time.Duration(ticks) * tick)
	if old := c.origin.Load(); old == nil || origin.Sub(*old).Abs() > 3*tick {
		c.origin.Store(&origin)
	}
}

func (c *masterClock) ticks(at time.Time) uint32 {
	origin := c.origin.Load()
	if origin == nil {
		return 0
	}
	return uint32(max(at.Sub(*origin), 0) / tick)
}
