package agentx

import (
	"runtime"
	"time"
)

const (
	// spinLimit covers the master's work between two rows of one GETBULK.
	spinLimit = 50 * time.Microsecond
	// A spin that finds a PDU earns one credit, and one that does not costs
	// missCost. In debt, the spinner rests for a number of PDUs that doubles.
	missCost  = 3
	maxCredit = 32
	minRest   = 8
	maxRest   = 1024
)

// spinner polls briefly for the next step of a walk, which saves the master
// from waking a sleeping core. It gives way by itself when the master is
// slow, or needs the core.
type spinner struct {
	enabled  bool
	credit   int
	resting  int // spins still to be left out
	nextRest int
}

func newSpinner() spinner {
	return spinner{enabled: min(runtime.NumCPU(), runtime.GOMAXPROCS(0)) > 1, nextRest: minRest}
}

// spin calls arrived until that is true or spinLimit has passed, or not at all.
func (s *spinner) spin(arrived func() bool) {
	if !s.enabled {
		return
	}
	if s.resting > 0 {
		s.resting--
		return
	}
	for deadline := monotonic() + spinLimit; !arrived(); {
		if monotonic() > deadline {
			s.missed()
			return
		}
	}
	if s.credit = min(s.credit+1, maxCredit); s.credit == maxCredit {
		s.nextRest = minRest
	}
}

func (s *spinner) missed() {
	if s.credit -= missCost; s.credit < 0 {
		s.credit, s.resting, s.nextRest = 0, s.nextRest, min(2*s.nextRest, maxRest)
	}
}
