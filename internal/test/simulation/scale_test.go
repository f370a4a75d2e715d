package simulation

import (
	"flag"
	"fmt"
	"testing"
	"time"

	"bridgemibd/internal/rbridge/link"
)

var firstSeed = flag.Uint64("simulation.seed", 1, "the seed of the first random campus")

// newMesh is two halves, each a random tree with half as many links again, and three links between them, which it returns.
// Some links are hubs of three, some point-to-point, and their costs differ by direction.
func newMesh(t testing.TB, seed uint64, size int) (c *campus, between []*lan) {
	c = newCampus(t, seed, size)
	half := size / 2
	join := func(members ...int) *lan {
		l := c.link(members...)
		pointToPoint := len(members) == 2 && c.random.IntN(4) == 0
		return l.edit(func(config *link.Config) {
			config.PointToPoint, config.Metric = pointToPoint, 1000*uint32(1+c.random.IntN(2))
		})
	}
	for _, first := range []int{0, half} {
		for i := 1; i < half; i++ {
			join(first+c.random.IntN(i), first+i)
		}
		for range half / 2 {
			members := c.random.Perm(half)[:2+c.random.IntN(5)/4]
			for i := range members {
				members[i] += first
			}
			join(members...)
		}
	}
	for range 3 {
		between = append(between, join(c.random.IntN(half), half+c.random.IntN(half)))
	}
	for _, r := range c.rbridges {
		r.config.UnicastMultipath = true
		r.configure()
	}
	return c, between
}

// converge runs until the oracle agrees with every RBridge.
func (c *campus) converge(what string) oracle {
	c.t.Helper()
	o, start := c.oracle(), c.now
	for err := o.agrees(c); err != nil; err = o.agrees(c) {
		if c.now-start > 2*time.Minute {
			c.must(what, err)
		}
		c.run(2 * time.Second)
	}
	c.t.Logf("%s: converged within %v", what, c.now-start)
	return o
}

func TestLargeCampusesConvergeUnderLossAndPartitions(t *testing.T) {
	for _, run := range []struct {
		seed uint64
		size int
	}{{*firstSeed, 200}, {*firstSeed + 1, 30}, {*firstSeed + 2, 30}} {
		t.Run(fmt.Sprintf("seed %d", run.seed), func(t *testing.T) {
			c, between := newMesh(t, run.seed, run.size)
			if run.size < 100 { // four trees, since each costs as much as the routes do
				for _, r := range c.rbridges {
					r.config.MulticastMultipath = true
					r.configure()
				}
			}
			step := func(what string) {
				c.loss = 0.02
				o := c.converge(what)
				c.loss = 0
				var sent []*probe
				sources := c.random.Perm(run.size)[:4]
				for host, source := range sources {
					sent = append(sent, c.rbridges[source].send(broadcast, host))
				}
				c.run(crossing)
				for i, p := range sent {
					c.must(what+": a broadcast", p.reaches(o.around(c, sources[i])))
				}
			}
			step("the start")
			for _, l := range between {
				l.setCarrier(false)
			}
			step("a partition")
			for _, l := range between {
				l.setCarrier(true)
			}
			c.rbridges[run.size/3].boot()
			step("its end, and a restart")
		})
	}
}

// BenchmarkConvergence reports simulated times, with links that take 1 to 3 ms and RBridges that take none.
func BenchmarkConvergence(b *testing.B) {
	for _, size := range []int{10, 100, 1000} {
		b.Run(fmt.Sprint(size), func(b *testing.B) {
			c, between := newMesh(b, 1, size)
			measure := func(event string, duration time.Duration) {
				start := c.now
				c.run(duration)
				b.ReportMetric((c.settled - start).Seconds(), event+"-simulated-s")
				c.must(event, c.oracle().agrees(c))
			}
			measure("start", holding+3*time.Second)
			between[0].setCarrier(false)
			measure("cut", 2*time.Second)
		})
	}
}
