package agentx

import (
	"runtime"
	"time"

	"golang.org/x/sys/unix"
)

const (
	// spinLimit covers the master's work between two rows of one GETBULK.
	spinLimit = 50 * time.Microsecond
	// spinGain is roughly what a wake-up costs, and so what a spin can save.
	spinGain  = 10 * time.Microsecond
	maxCredit = 4 * spinLimit
	// restFactor keeps spins that do not pay to a twentieth of the time.
	restFactor = 20
	maxRest    = time.Second
)

// spinner decides when to poll for the next step of a walk instead of
// sleeping. It keeps an account of the time won and lost, and so gives way by
// itself when the master is slow or the cores are busy.
type spinner struct {
	enabled   bool
	credit    time.Duration
	restUntil time.Duration // on the monotonic clock
}

func newSpinner() spinner {
	return spinner{enabled: min(runtime.NumCPU(), runtime.GOMAXPROCS(0)) > 1}
}

// spin calls arrived until that is true or spinLimit has passed, or not at all.
func (s *spinner) spin(clock func() time.Duration, arrived func() bool) {
	if !s.enabled {
		return
	}
	start := clock()
	if start < s.restUntil {
		return
	}
	for {
		done := arrived()
		if spent := clock() - start; spent > spinLimit {
			if s.credit -= spent; s.credit < 0 {
				s.credit, s.restUntil = spinLimit, start+spent+min(restFactor*spent, maxRest)
			}
			return
		}
		if done {
			s.credit = min(s.credit+spinGain, maxCredit)
			return
		}
	}
}

func yieldCore() { _, _, _ = unix.RawSyscall(unix.SYS_SCHED_YIELD, 0, 0, 0) }
