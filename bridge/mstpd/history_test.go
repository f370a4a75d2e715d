package mstpd

import (
	"testing"
	"time"

	"bridgemibd/bridge"
)

const (
	changeCount = `"topology-change-count":"`
	changeTime  = `"time-since-topology-change":"`
)

func TestNoticesARestart(t *testing.T) {
	fewerBPDUs := func(s *status, ports ...string) *status {
		for _, name := range ports {
			port := s.ports[name]
			port.bpdus = 1
			s.ports[name] = port
		}
		return s
	}
	changed := func() *status { return reading(t, changeCount+"1", changeCount+"2", changeTime+"3", changeTime+"0") }
	for name, c := range map[string]struct {
		next *status
		want bool
	}{
		"nothing happens":             {reading(t), false},
		"the topology changes":        {changed(), false},
		"one link flaps":              {fewerBPDUs(changed(), "swp1"), false},
		"fewer changes":               {reading(t, changeCount+"1", changeCount+"0"), true},
		"as many changes, but later":  {reading(t, changeTime+"3", changeTime+"0"), true},
		"more changes, but new ports": {fewerBPDUs(changed(), "swp1", "swp2", "swp3"), true},
	} {
		var h history
		h.take(reading(t), time.Now())
		if got := h.take(c.next, time.Now()); got != c.want {
			t.Errorf("%s: restarted is %v", name, got)
		}
	}
}

func TestCountsGoOnAcrossARestart(t *testing.T) {
	const rootPort, none = `swp1 (#1)`, ``
	var h history
	start := time.Now()
	h.take(reading(t, changeCount+"1", changeCount+"5", `"num-transition-fwd":"1"`, `"num-transition-fwd":"3"`), start)
	// A new mstpd takes itself for the root until it hears otherwise.
	h.take(reading(t, rootPort, none), start.Add(time.Minute))
	if h.changes != 6 || h.forwards["swp1"] != 4 || h.elections != 0 {
		t.Errorf("after a restart: %+v", h)
	}
	h.take(reading(t), start.Add(time.Minute+900*time.Millisecond))
	if got := h.lastChange.Sub(start); got != 57*time.Second {
		t.Errorf("the last change came %v after the start, want 57s", got)
	}
	h.take(reading(t, rootPort, none), start.Add(61*time.Second))
	if h.changes != 6 || h.forwards["swp1"] != 4 || h.elections != 1 {
		t.Errorf("after an election: %+v", h)
	}
}

func TestHidesTheShortenedAgeingTime(t *testing.T) {
	for _, c := range []struct {
		version      string
		kernel, want bridge.Centiseconds
	}{{`"stp"`, 1500, 30000}, {`"stp"`, 6000, 6000}, {`"rstp"`, 1500, 1500}} {
		var h history
		h.take(reading(t, `"rstp"`, c.version), time.Now())
		b := &bridge.Bridge{AgeingTime: c.kernel}
		if newView(&h, kernelState{}).layOver(b); b.AgeingTime != c.want {
			t.Errorf("under %s the kernel's %v reads %v", c.version, c.kernel, b.AgeingTime)
		}
	}
}
