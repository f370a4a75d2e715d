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

func TestCountsGoOnWhenMstpdClearsItsOwn(t *testing.T) {
	const flag = `"topology-change":"`
	for name, c := range map[string]struct {
		first, next *status
		afresh      bool
		want        uint32
	}{
		"nothing happens":            {reading(t), reading(t), false, 1},
		"the topology changes":       {reading(t), reading(t, changeCount+"1", changeCount+"2", changeTime+"3", changeTime+"0"), false, 2},
		"it changes during a change": {reading(t, flag+"no", flag+"yes"), reading(t, changeTime+"3", changeTime+"0"), false, 1},
		"the bridge goes down":       {reading(t), reading(t, changeCount+"1", changeCount+"0"), false, 1},
		"it goes down and up":        {reading(t), reading(t, changeTime+"3", changeTime+"0"), false, 2},
		"a new mstpd reads the same": {reading(t), reading(t), true, 2},
	} {
		var h history
		h.take(c.first, time.Now(), false)
		if h.take(c.next, time.Now(), c.afresh); h.changes != c.want {
			t.Errorf("%s: %d changes, want %d", name, h.changes, c.want)
		}
	}
}

func TestCountsGoOnAcrossARestart(t *testing.T) {
	const rootPort, none = `swp1 (#1)`, ``
	var h history
	start := time.Now()
	h.take(reading(t, changeCount+"1", changeCount+"5", `"num-transition-fwd":"1"`, `"num-transition-fwd":"3"`), start, false)
	// A new mstpd takes itself for the root until it hears otherwise.
	h.take(reading(t, rootPort, none), start.Add(time.Minute), true)
	if h.changes != 6 || h.forwards["swp1"] != 4 || h.elections != 0 {
		t.Errorf("after a restart: %+v", h)
	}
	h.take(reading(t), start.Add(time.Minute+900*time.Millisecond), false)
	if got := h.lastChange.Sub(start); got != 57*time.Second {
		t.Errorf("the last change came %v after the start, want 57s", got)
	}
	h.take(reading(t, rootPort, none), start.Add(61*time.Second), false)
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
		h.take(reading(t, `"rstp"`, c.version), time.Now(), false)
		b := &bridge.Bridge{AgeingTime: c.kernel}
		if newView(&h, kernelState{}).layOver(b); b.AgeingTime != c.want {
			t.Errorf("under %s the kernel's %v reads %v", c.version, c.kernel, b.AgeingTime)
		}
	}
}
