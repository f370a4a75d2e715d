package daemon

import (
	"slices"
	"testing"
	"testing/synctest"
	"time"

	"bridgemibd/bridge"
)

// overwrites lets a port join, changes it at some times after that, and tells which of the changes were restored over.
func overwrites(t *testing.T, booting bool, seconds ...float64) (restored []float64) {
	synctest.Test(t, func(t *testing.T) {
		r, joined := newRestorer(nil), time.Now()
		if r.watching = true; booting {
			r.bootEnds = joined.Add(time.Minute)
		}
		current := &bridge.Bridge{Name: "br0", Settings: &bridge.Settings{}}
		for i, second := range seconds {
			time.Sleep(time.Until(joined.Add(time.Duration(second * float64(time.Second)))))
			next := *current
			next.SetPorts([]*bridge.Port{{Name: "p1", IfIndex: 2, Joined: joined, STP: bridge.PortSTP{PathCost: uint32(i)}}})
			r.observe(current, &next)
			if current = &next; r.takeDue()[restoreTarget{bridge: "br0"}].Ports["p1"] {
				restored = append(restored, second)
			}
		}
	})
	return restored
}

func TestANewPortIsRestoredAtOnceAndWhileItIsBeingConfigured(t *testing.T) {
	for name, c := range map[string]struct {
		booting       bool
		changes, want []float64
	}{
		"until it is left alone":   {false, []float64{0, 1, 2.5, 5, 6}, []float64{0, 1, 2.5}},
		"for ten seconds at most":  {false, []float64{0, 1.9, 3.8, 5.7, 7.6, 9.5, 10.1}, []float64{0, 1.9, 3.8, 5.7, 7.6, 9.5}},
		"for longer during a boot": {true, []float64{0, 14, 28, 44}, []float64{0, 14, 28}},
	} {
		if got := overwrites(t, c.booting, c.changes...); !slices.Equal(got, c.want) {
			t.Errorf("%s: restored at %v, want %v", name, got, c.want)
		}
	}
}
