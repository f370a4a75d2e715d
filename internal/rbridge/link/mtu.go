package link

import (
	"time"

	"bridgemibd/bridge"
	"bridgemibd/internal/rbridge/clock"
	"bridgemibd/internal/rbridge/wire"
)

const (
	// FullMTU is what a link needs to carry the frames of hosts whose MTU is 1500.
	FullMTU        = 1500 + wire.Overhead
	retestInterval = time.Minute
	largestPDU     = 1<<16 - 1
)

// mtuTest tries the campus's MTU, which decides whether the adjacency is reported, and then larger sizes.
// Its zero value starts at once.
type mtuTest struct {
	// size is being tried, for the tries-th time, by the probes from firstID on. It is 0 between tests.
	size, tries int
	firstID     uint64
	at          clock.Time
	// reached is the largest size that has passed in this test, and passed the result that is shown.
	reached, passed int
	failed, ended   bool
}

// RetestMTU starts all tests anew, after a change of what is required.
func (p *Port) RetestMTU() {
	for _, a := range p.adjacencies {
		a.test.size, a.test.at, p.due = 0, 0, 0
	}
}

func (p *Port) testMTU(now clock.Time, a *adjacency) {
	t := &a.test
	if a.state == Detect || now < t.at || a.hello.Access || !p.carriesTRILL() {
		return
	}
	if t.size == 0 {
		t.size, t.tries, t.reached, t.firstID = p.rbridge.CampusMTU, 0, 0, p.probes+1
	}
	if t.tries >= p.rbridge.Probes {
		p.endTest(now, a)
		return
	}
	p.probes++
	t.tries, t.at = t.tries+1, now+p.rbridge.Holding/9
	p.sendIn(p.designated, a.address, wire.MTUTest{Size: t.size, ID: p.probes, Prober: p.rbridge.System}.Encode())
}

func (p *Port) endTest(now clock.Time, a *adjacency) {
	t := &a.test
	t.size, t.passed, t.ended, t.at = 0, t.reached, true, now+retestInterval
	if t.failed = t.reached == 0; t.failed {
		a.state, t.at = TwoWay, now+p.rbridge.Holding
	}
}

// ReceiveMTUTest answers a probe, or takes note of an answer.
func (p *Port) ReceiveMTUTest(now clock.Time, source bridge.MAC, m wire.MTUTest) {
	if !p.running || p.config.Access {
		return
	}
	if !m.Ack {
		m.Ack, m.Answer = true, p.rbridge.System
		p.sendIn(p.designated, source, m.Encode())
		return
	}
	for _, a := range p.adjacencies {
		t := &a.test
		if a.address != source || a.system != m.Answer || m.Prober != p.rbridge.System || m.Size != t.size || m.ID < t.firstID {
			continue
		}
		a.state, p.due = Report, now
		t.reached, t.passed, t.failed = t.size, max(t.passed, t.size), false
		next := min(p.config.MTU, largestPDU)
		if t.size < FullMTU {
			next = min(next, FullMTU)
		}
		if next > t.size {
			t.size, t.tries, t.at = next, 0, now
		} else {
			p.endTest(now, a)
		}
	}
}
