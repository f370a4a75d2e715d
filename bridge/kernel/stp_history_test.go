package kernel

import (
	"log/slog"
	"testing"
	"time"

	"golang.org/x/sys/unix"

	"bridgemibd/bridge"
)

// treeScript feeds a bridge with one port to the mirror's state.
type treeScript struct {
	*state
	info bridgeInfo
	now  time.Time
}

func newTreeScript(mode bridge.STPMode) *treeScript {
	s := &treeScript{state: newState(ByKernel, slog.Default()), now: time.Now()}
	s.info = bridgeInfo{mode: mode, rootPort: 1, timers: bridge.Timers{HelloTime: 200, ForwardDelay: 1500}}
	s.flagAfter(0, false)
	s.portAfter(0, bridge.Learning)
	return s
}

func (s *treeScript) flagAfter(wait time.Duration, changing bool) {
	s.now, s.info.changing = s.now.Add(wait), changing
	s.putBridge(link{ifIndex: 1, name: "br0", flags: unix.IFF_UP, bridge: new(s.info)}, s.now)
}

func (s *treeScript) portAfter(wait time.Duration, states ...bridge.PortState) {
	s.now = s.now.Add(wait)
	for _, state := range states {
		s.putPort(link{ifIndex: 2, master: 1, name: "p1", port: &portInfo{number: 1, stp: bridge.PortSTP{State: state}}}, s.now)
	}
}

func TestTransitionsBetweenSnapshotsAreCounted(t *testing.T) {
	for mode, want := range map[bridge.STPMode]uint32{bridge.STPOff: 0, bridge.STPKernel: 3, bridge.STPUserSpace: 3} {
		s := newTreeScript(mode)
		s.portAfter(0, bridge.Forwarding, bridge.Blocking, bridge.Listening, bridge.Learning, bridge.Forwarding,
			bridge.Disabled, bridge.Blocking, bridge.Learning, bridge.Blocking, bridge.Learning)
		if got := s.bridges[1].spanningTree().Transitions; got != want {
			t.Errorf("in mode %d: %d transitions, want %d", mode, got, want)
		}
	}
}

func TestAChangeCountsOnce(t *testing.T) {
	s := newTreeScript(bridge.STPKernel)
	want := func(changes uint32, why string) {
		t.Helper()
		if got := s.bridges[1].spanningTree().Changes; got != changes {
			t.Fatalf("%s: %d changes, want %d", why, got, changes)
		}
	}
	s.portAfter(time.Minute, bridge.Forwarding)
	s.flagAfter(2*time.Second, true)
	want(1, "the root answers an own change")
	s.flagAfter(time.Minute, false)
	s.flagAfter(time.Minute, true)
	want(2, "the flag tells of a change elsewhere")
	s.portAfter(time.Second, bridge.Blocking, bridge.Learning)
	want(3, "a port changes while the flag is up")
	s.flagAfter(time.Minute, false)
	s.flagAfter(time.Minute, true)
	s.portAfter(time.Millisecond, bridge.Forwarding)
	want(4, "a poll overtakes the event")
	s.flagAfter(time.Minute, false)
	s.info.rootPort = 0
	s.flagAfter(time.Minute, true)
	want(5, "an election raises the flag")
}
