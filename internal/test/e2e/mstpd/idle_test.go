package mstpd_test

import (
	"fmt"
	"os"
	"strconv"
	"strings"
	"testing"
	"time"
)

// BenchmarkIdle gives the share of the guest's CPU that the agent and its runs of mstpctl take for one bridge.
func BenchmarkIdle(b *testing.B) {
	n := newStandInNetwork(b)
	n.serve()
	used := func() (total time.Duration) {
		const tick, firstTimeField = 10 * time.Millisecond, 13 // utime, stime, cutime and cstime
		stat, err := os.ReadFile(fmt.Sprintf("/proc/%d/stat", n.Agent.PID()))
		must(b, err)
		for _, field := range strings.Fields(string(stat))[firstTimeField:][:4] {
			ticks, err := strconv.Atoi(field)
			must(b, err)
			total += time.Duration(ticks) * tick
		}
		return total
	}
	before := used()
	for b.Loop() {
		time.Sleep(2 * time.Second)
	}
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(100*float64(used()-before)/float64(b.Elapsed()), "cpu-%")
}
