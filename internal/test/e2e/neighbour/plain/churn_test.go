// Package plain tests the agent among containers, which needs no VLANs.
package plain

import (
	"flag"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"syscall"
	"testing"

	"bridgemibd/internal/test/e2e/write/rig"
	"bridgemibd/internal/test/lab"
)

var ports = flag.Int("churn.ports", 400, "how many ephemeral ports come and go, with a tenth as many bridges")

func TestMain(m *testing.M) { lab.MainWith(m, lab.PlainBridge) }

// heap returns the agent's live heap and goroutines, which it logs on a reload.
func heap(t *testing.T, l *lab.Lab) (bytes, goroutines int) {
	earlier := strings.Count(l.Agent.Log(), "msg=resources")
	l.Agent.Signal(syscall.SIGHUP)
	l.Agent.AwaitLogged(earlier+1, "msg=resources")
	log := l.Agent.Log()
	if _, err := fmt.Sscanf(log[strings.LastIndex(log, "msg=resources"):], "msg=resources goroutines=%d heap_bytes=%d", &goroutines, &bytes); err != nil {
		t.Fatal(err)
	}
	return bytes, goroutines
}

func TestWhatComesAndGoesLeavesNothingBehind(t *testing.T) {
	t.Parallel()
	const batch = 50
	l := lab.New(t)
	l.AddBridge("br0")
	l.AddHosts("br0", "p1")
	snmp := l.Start("--profile", "switch", "--log-level", "debug")
	snmp.MustSet("dot1dTpAgingTime.0=77")
	store := rig.ReadStore(l)
	round := func(first int) {
		var commands, descriptions []string
		for i := first; i < first+batch; i++ {
			commands = append(commands, fmt.Sprintf("ip link add veth%d index %d group 7 master br0 up type veth peer name eth%[1]d index %[3]d", i, 2000+2*i, 2001+2*i))
			if descriptions = append(descriptions, fmt.Sprintf("ifAlias.%d=machine", 2000+2*i)); i%10 == 0 {
				commands = append(commands, fmt.Sprintf("ip link add br-%012x index %d group 7 up type bridge", i, 1_000_000+i))
			}
		}
		l.Run(commands...)
		snmp.Await(fmt.Sprint("dot1dBaseNumPorts.0=", batch+1))
		snmp.MustSet(descriptions...)
		l.Run("ip link del group 7")
		lab.Eventually(t, func() error {
			if got := rig.ReadStore(l); got != store {
				return fmt.Errorf("the store has %.300s", got)
			}
			return nil
		})
	}
	round(0)
	// The first look at drift opens the agent's last sockets.
	l.Run("ip link set br0 type bridge ageing_time 1000")
	l.Agent.AwaitLog("drift")
	const contexts = "1.3.6.1.6.3.16.1.1" // vacmContextTable
	contextsBefore, descriptors := snmp.Walk(contexts).Lines(), l.Agent.Descriptors()
	bytesBefore, goroutinesBefore := heap(t, l)
	for first := batch; first < *ports; first += batch {
		round(first)
	}
	if got := snmp.Walk(contexts).Lines(); len(got) != 2 || !slices.Equal(got, contextsBefore) {
		t.Errorf("snmpd's contexts are %v", got)
	}
	lab.Eventually(t, func() error {
		bytes, goroutines := heap(t, l)
		if bytes > bytesBefore+64<<10 || goroutines > goroutinesBefore || l.Agent.Descriptors() > descriptors {
			return fmt.Errorf("the heap went from %d to %d bytes, and the goroutines from %d to %d", bytesBefore, bytes, goroutinesBefore, goroutines)
		}
		t.Logf("after %d ports the heap has gone from %d to %d bytes", *ports, bytesBefore, bytes)
		return nil
	})
}

func TestAnEphemeralBridgeIsServedOnlyIfItIsNamed(t *testing.T) {
	t.Parallel()
	l := lab.New(t)
	l.AddBridge("fwbr100i0")
	snmp := l.Start("--profile", "switch", "--bridge", "fwbr100i0")
	l.Client(lab.V3, "fwbr100i0").AwaitServed()
	snmp.MustSet("dot1dTpAgingTime.0=77")
	l.Run("ip link del fwbr100i0", "ip link add fwbr100i0 up type bridge")
	lab.Eventually(t, func() error {
		if store := rig.ReadStore(l); strings.Contains(store, "fwbr") {
			return fmt.Errorf("the store has %s", store)
		}
		return snmp.Check("dot1dTpAgingTime.0=300")
	})
}

func TestForgettingWhatIsAbsent(t *testing.T) {
	t.Parallel()
	l := lab.New(t)
	l.AddBridge("br0")
	l.AddBridge("br1")
	l.AddHosts("br0", "p1", "p2", "p3")
	snmp, br1 := l.Start("--bridge", "br0"), l.Client(lab.V3, "br1")
	snmp.MustSet("dot1dStpPortPathCost.1=7", "dot1dStpPortPathCost.2=8", "dot1dStaticAllowedToGoTo.02:00:00:00:00:77.0={3}")
	br1.AwaitServed()
	br1.MustSet("dot1dTpAgingTime.0=77")
	l.Run("ip link del p2", "ip link del p3", "ip link del br1")
	if result := rig.State(l, "forget", "absent"); result.Code != 0 {
		t.Fatalf("%+v", result)
	}
	if store := rig.ReadStore(l); !strings.Contains(store, `"p1"`) || regexp.MustCompile(`"(p2|p3|br1)"`).MatchString(store) {
		t.Errorf("the store has %s", store)
	}
}
