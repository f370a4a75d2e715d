package mstpd_test

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
	"time"
)

// BenchmarkIdle gives the share of the guest's CPU that the agent and its runs of mstpctl take at rest: for four bridges
// under the real mstpd, if that is on PATH, and otherwise for the stand-in's one.
func BenchmarkIdle(b *testing.B) {
	var n *network
	if daemon, err := exec.LookPath("mstpd"); err == nil {
		n = newNetwork(b, daemon, filepath.Join(filepath.Dir(daemon), "mstpctl"), "br1", "br0")
		for _, name := range []string{"br2", "br3"} {
			n.Runf("ip link add %s group 1 up type bridge stp_state 1\nip link add %[1]s-1 group 1 master %[1]s up type veth peer name %[1]s-h\nip link set %[1]s-h up", name)
			n.awaitControl("addbridge", name)
		}
	} else {
		n = newStandInNetwork(b)
		n.control("settreeprio br0 0 3")
	}
	n.serve()
	n.awaitRest()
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
		time.Sleep(8 * time.Second)
	}
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(100*float64(used()-before)/float64(b.Elapsed()), "cpu-%")
}
