package agentx

import (
	"sync/atomic"
	"time"
)

// tick is the unit of TimeTicks.
const tick = 10 * time.Millisecond

var epoch = time.Now()

// monotonic reads one clock where time.Now reads two. It is never zero.
func monotonic() time.Duration { return time.Since(epoch) + 1 }

// stopwatch times the call in progress, for another goroutine to read.
type stopwatch struct{ started atomic.Int64 }

func (w *stopwatch) start() { w.started.Store(int64(monotonic())) }

func (w *stopwatch) stop() { w.started.Store(0) }

func (w *stopwatch) elapsed() time.Duration {
	started := time.Duration(w.started.Load())
	if started == 0 {
		return 0
	}
	return monotonic() - started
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
