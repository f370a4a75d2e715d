package lab

import (
	"slices"
	"testing"
	"time"
)

// MeasureDelay reports how long after the start of cause a notification arrives. prepare runs, untimed, before each round.
func (d *Trapd) MeasureDelay(b *testing.B, name string, prepare, cause func()) {
	var delays []time.Duration
	for b.Loop() {
		prepare()
		// Past the agent's limit of one a second, and at another point of its polling each time.
		time.Sleep(1500*time.Millisecond + time.Duration(len(delays)*137%750)*time.Millisecond)
		earlier, started := len(d.Traps()), time.Now()
		cause()
		for !slices.ContainsFunc(d.Traps()[earlier:], func(trap Trap) bool { return trap.Name == name }) {
			if time.Since(started) > Patience {
				b.Fatalf("no %s arrived", name)
			}
			time.Sleep(5 * time.Millisecond)
		}
		delays = append(delays, time.Since(started))
	}
	slices.Sort(delays)
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(float64(delays[len(delays)/2].Milliseconds()), "median-ms")
	b.ReportMetric(float64(delays[len(delays)-1].Milliseconds()), "worst-ms")
}
