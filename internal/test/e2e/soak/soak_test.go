// Package soak throws faults at the agent while managers walk and set.
package soak

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"os"
	"regexp"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"golang.org/x/sys/unix"

	"bridgemibd/internal/test/lab"
)

var (
	duration = flag.Duration("soak.for", 0, "keep going this long; by default each fault strikes twice")
	seed     = flag.Uint64("soak.seed", 1, "seed of the order of faults")
)

func TestMain(m *testing.M) {
	// The test steps the clock, which must never be the host's.
	if kernel := os.Getenv("LAB_KERNEL"); kernel == "" || kernel == "host" {
		if err := os.Setenv("LAB_KERNEL", "auto"); err != nil {
			panic(err)
		}
	}
	lab.Main(m)
}

// rig is the switch under test:
//
//	p1 p2 p3 ── br0   managers set p1 and p2; hosts come and go behind p3; "spare" is remade
//	      q1 ── br1   remade as a whole
type rig struct {
	*lab.Lab
	t      *testing.T
	random *rand.Rand
	snmp   *lab.Client
}

func newRig(t *testing.T) *rig {
	r := &rig{Lab: lab.New(t), t: t, random: rand.New(rand.NewPCG(*seed, 0))}
	r.AddBridge("br0", "vlan_filtering 1")
	r.AddHosts("br0", "p1", "p2", "p3")
	r.Run("bridge vlan add dev p3 vid 10-19")
	r.addSpare()
	r.addSecondBridge()
	r.Do(func() error { return os.Mkdir(r.Agent.StateDir, 0o700) })
	r.Do(func() error { return unix.Mount("state", r.Agent.StateDir, "tmpfs", 0, "size=256k") })
	r.Snmpd.Contexts = []string{"br1"}
	r.snmp = r.Start("--bridge", "br0", "--log-level", "debug")
	return r
}

func TestFaultsUnderLoad(t *testing.T) {
	t.Logf("seed %d", *seed)
	r := newRig(t)
	crew := r.startManagers()
	round := func() {
		for _, i := range r.random.Perm(len(faults)) {
			faults[i](r)
			crew.awaitProgress()
		}
	}
	round()
	warm := r.usage()
	rounds := 1
	for started := time.Now(); rounds < 2 || time.Since(started) < *duration; rounds++ {
		round()
	}
	crew.stop()

	lab.Eventually(t, func() error { return r.compareWithKernel("br0", r.snmp) })
	second := r.Client(lab.V2c, "br1")
	lab.Eventually(t, func() error { return r.compareWithKernel("br1", second) })
	crew.checkNoSetLost()
	end := r.usage()
	t.Logf("%d rounds of %d faults, %d walks, %d SETs; after the first round %+v, at the end %+v",
		rounds, len(faults), crew.walks.Load(), crew.sets.Load(), warm, end)
	// The heap is measured after a collection, but the bridge is not the same size at both times.
	if end.goroutines > warm.goroutines+2 || end.descriptors > warm.descriptors+1 || end.heapBytes > warm.heapBytes+2<<20 {
		t.Errorf("grew from %+v to %+v", warm, end)
	}

	r.Agent.Kill()
	r.Run("bridge vlan del dev p1 vid 10-19", "bridge vlan del dev p2 vid 10-19")
	r.Agent.Restart()
	r.snmp.AwaitServed()
	crew.checkNoSetLost()
}

type usage struct{ goroutines, heapBytes, descriptors, residentKB int }

var usageLine = regexp.MustCompile(`msg=resources goroutines=(\d+) heap_bytes=(\d+)`)

// usage has the agent log its figures, which it does on a reload.
func (r *rig) usage() (u usage) {
	from := len(r.Agent.Log())
	r.Agent.Signal(syscall.SIGHUP)
	lab.Eventually(r.t, func() error {
		log := r.Agent.Log()[from:]
		match := usageLine.FindStringSubmatch(log)
		if match == nil || !strings.HasSuffix(log, "\n") {
			return fmt.Errorf("no line like %v", usageLine)
		}
		u.goroutines, _ = strconv.Atoi(match[1])
		u.heapBytes, _ = strconv.Atoi(match[2])
		return nil
	})
	u.descriptors, u.residentKB = r.Agent.Descriptors(), r.Agent.Kilobytes("VmRSS")
	return u
}
