package kernel

import (
	"slices"
	"sync"
	"testing"
	"testing/synctest"
	"time"
)

// simulatedChip has 48 ports, on a simulated clock. It has been read once, as at the agent's start.
type simulatedChip struct {
	*chipSchedule
	mu     sync.Mutex
	readAt [48]time.Time
	locked time.Duration
}

func onSimulatedChip(t *testing.T, perPort time.Duration, test func(*testing.T, *simulatedChip)) {
	synctest.Test(t, func(t *testing.T) {
		c := &simulatedChip{chipSchedule: newChipSchedule()}
		var devices []int32
		for device := range c.readAt {
			devices, c.readAt[device] = append(devices, int32(device)), time.Now()
		}
		c.finish(time.Now(), 48*perPort)
		go c.run(t.Context(), func() []int32 { return devices }, func(device int32) {
			time.Sleep(perPort)
			c.mu.Lock()
			defer c.mu.Unlock()
			c.readAt[device], c.locked = time.Now(), c.locked+perPort
		})
		time.Sleep(time.Hour)
		if _, locked := c.state(); locked != 0 {
			t.Fatalf("the chip was read for %v with nobody asking", locked)
		}
		test(t, c)
	})
}

func (c *simulatedChip) state() (age, locked time.Duration) {
	c.mu.Lock()
	defer c.mu.Unlock()
	return time.Since(slices.MinFunc(c.readAt[:], time.Time.Compare)), c.locked
}

// poll makes one request, and returns how old the oldest port's addresses are when it is answered.
func (c *simulatedChip) poll(t *testing.T) time.Duration {
	asked := time.Now()
	if c.request(); time.Since(asked) > 600*time.Millisecond {
		t.Errorf("a request waited %v", time.Since(asked))
	}
	age, _ := c.state()
	return age
}

func TestAChipsTableIsAsFreshAsPromised(t *testing.T) {
	for _, perPort := range []time.Duration{0, time.Millisecond, 8 * time.Millisecond, 20 * time.Millisecond, 100 * time.Millisecond} {
		for _, interval := range []time.Duration{time.Second, 20 * time.Second, time.Minute, 5 * time.Minute, 15 * time.Minute} {
			onSimulatedChip(t, perPort, func(t *testing.T, c *simulatedChip) {
				limit, began := max(15*time.Second, 10*48*perPort), time.Now()
				for visit := 0; time.Since(began) < 70*time.Minute; visit++ {
					// A slow chip needs one reading to catch up, and a visit or two to learn the poller's interval.
					warm := 48*perPort < 400*time.Millisecond || time.Since(began) > limit+visitGap && (visit >= 2 || interval == 5*time.Minute)
					if age := c.poll(t); warm && age > limit {
						t.Fatalf("%v a port, asked every %v: at visit %d the table is %v old", perPort, interval, visit, age)
					}
					time.Sleep(interval)
				}
				if _, locked := c.state(); locked > time.Since(began)/10+time.Second {
					t.Errorf("%v a port, asked every %v: locked for %v of %v", perPort, interval, locked, time.Since(began))
				}
				time.Sleep(20 * time.Minute)
				_, before := c.state()
				time.Sleep(2 * time.Hour)
				if _, locked := c.state(); locked != before {
					t.Errorf("%v a port: still reading long after the poller has gone", perPort)
				}
			})
		}
	}
}

func TestAWalkWaitsForASlowChip(t *testing.T) {
	onSimulatedChip(t, 100*time.Millisecond, func(t *testing.T, c *simulatedChip) {
		for _, pause := range []time.Duration{0, 0, 20 * time.Second, 40 * time.Second, 90 * time.Second} {
			time.Sleep(pause)
			if !c.await(t.Context()) {
				t.Fatal("it gave up")
			}
			if age, _ := c.state(); age > 48*time.Second {
				t.Errorf("after a pause of %v the table is %v old", pause, age)
			}
		}
	})
}

func TestADemandDuringAReadingGetsAnother(t *testing.T) {
	onSimulatedChip(t, time.Millisecond, func(t *testing.T, c *simulatedChip) {
		c.demand()
		time.Sleep(10 * time.Millisecond)
		c.demand()
		time.Sleep(time.Second)
		if _, locked := c.state(); locked != 2*48*time.Millisecond {
			t.Errorf("the chip was read for %v", locked)
		}
	})
}
