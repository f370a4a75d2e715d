// Package clock has the time that the protocol's state machines are told. They never ask for it.
package clock

import (
	"math"
	"time"
)

// Time is the time since the RBridge started. A timer runs while its Time lies ahead, so the zero value has expired.
type Time = time.Duration

// Never is when an idle state machine is due.
const Never Time = math.MaxInt64

// Earliest returns the earliest of due and those timers that still run.
func Earliest(now, due Time, timers ...Time) Time {
	for _, timer := range timers {
		if timer > now {
			due = min(due, timer)
		}
	}
	return due
}

// Backoff runs a job soon after it is asked for, and less and less often while the asking goes on.
type Backoff struct {
	// Least is the delay after a calm, and Most the longest between two runs.
	Least, Most time.Duration

	wanted   bool
	at, last Time
	gap      time.Duration
}

// Request asks for a run.
func (b *Backoff) Request(now Time) {
	if b.wanted {
		return
	}
	if now-b.last > 2*b.Most {
		b.gap = 0
	}
	b.wanted, b.at = true, max(now+b.Least, b.last+b.gap)
}

// Fires reports whether to run the job now.
func (b *Backoff) Fires(now Time) bool {
	if now < b.Due() {
		return false
	}
	b.wanted, b.last, b.gap = false, now, min(max(4*b.gap, 4*b.Least), b.Most)
	return true
}

// Due returns when it next fires.
func (b *Backoff) Due() Time {
	if !b.wanted {
		return Never
	}
	return b.at
}
