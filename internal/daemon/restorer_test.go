package daemon

import (
	"testing"
	"testing/synctest"
	"time"

	"bridgemibd/bridge"
)

func TestANewPortWaitsForTheNetworkManager(t *testing.T) {
	for changes, want := range map[int]time.Duration{0: 2 * time.Second, 3: 5 * time.Second, 60: 10 * time.Second} {
		synctest.Test(t, func(t *testing.T) {
			r := newRestorer(nil)
			r.watching = true
			current := &bridge.Bridge{Name: "br0", Settings: &bridge.Settings{}}
			publish := func(port bridge.Port) {
				next := *current
				next.SetPorts([]*bridge.Port{&port})
				r.observe(current, &next)
				current = &next
			}
			joined := time.Now()
			for second := range 61 {
				if second <= changes {
					publish(bridge.Port{Name: "p1", IfIndex: 2, Joined: joined, STP: bridge.PortSTP{PathCost: uint32(second)}})
				}
				if due, _ := r.takeDue(); due[restoreTarget{bridge: "br0"}].Ports["p1"] {
					break
				}
				time.Sleep(time.Second)
			}
			if got := time.Since(joined); got != want {
				t.Errorf("with %d changes, a second apart, the port is restored after %v, want %v", changes, got, want)
			}
		})
	}
}
