package mstpd_test

import (
	"fmt"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"bridgemibd/internal/test/lab"
)

// ownTraps names the notifications of br0.
func ownTraps(trapd *lab.Trapd) (names []string) {
	for _, trap := range trapd.Traps() {
		if slices.Equal(trap.Varbinds.Lines(), []string{"dot1dBaseBridgeAddress.0=" + ownAddress}) {
			names = append(names, trap.Name)
		}
	}
	return names
}

func TestNotifications(t *testing.T) {
	withEach(t, func(t *testing.T, n *network) {
		trapd := n.StartTrapd(lab.V2c)
		snmp := n.serve()
		var want []string
		await := func(name string) {
			t.Helper()
			want = append(want, name)
			lab.Eventually(t, func() error {
				if got := ownTraps(trapd); !slices.Equal(got, want) {
					return fmt.Errorf("got %v, want %v", got, want)
				}
				return nil
			})
		}

		// The election opens swp2, and may block swp1 for a moment. No topologyChange is due for either.
		// Each root gives way to a better one: word of a root that merely steps down goes round and round.
		n.control("settreeprio br0 0 3")
		await("newRoot")
		snmp.Await("dot1dStpRootPort.0=0", "dot1dStpDesignatedRoot.0=3000.020000000010",
			"dot1dStpPortState.1=forwarding", "dot1dStpPortState.2=forwarding")
		n.control("settreeprio br1 0 2")
		await("topologyChange")
		snmp.Await("dot1dStpRootPort.0=1", "dot1dStpPortState.2=blocking")
		snmp.MustSet("dot1dStpPriority.0=0")
		await("newRoot")
		snmp.Await("dot1dStpPortState.1=forwarding", "dot1dStpPortState.2=forwarding")

		// The kernel takes port states from anyone, so a port can flap far faster than mstpd would let it.
		flap := strings.Repeat("bridge link set dev swp3 state blocking\nbridge link set dev swp3 state learning\n"+
			"bridge link set dev swp3 state forwarding\n", 20)
		start := time.Now()
		lab.Eventually(t, func() error {
			n.Run(flap)
			if got := ownTraps(trapd); len(got) < len(want)+3 {
				return fmt.Errorf("got only %v", got)
			}
			return nil
		})
		flood := ownTraps(trapd)[len(want):]
		if limit := 1 + int(time.Since(start).Seconds()); len(flood) > limit || slices.Contains(flood, "newRoot") {
			t.Errorf("got %v, want at most %d of topologyChange", flood, limit)
		}
	})
}

// BenchmarkElectionAtRest times the way from the command that makes the root step down, under the real mstpd, to snmptrapd's line.
func BenchmarkElectionAtRest(b *testing.B) {
	daemon, err := exec.LookPath("mstpd")
	if err != nil {
		b.Log("it needs the real mstpd on PATH")
		return
	}
	n := newNetwork(b, daemon, filepath.Join(filepath.Dir(daemon), "mstpctl"), "br1", "br0")
	n.Run("ip link set up2 down") // or word of the old root circles for seconds before there is an election
	trapd := n.StartTrapd(lab.V2c)
	n.serve()
	trapd.MeasureDelay(b, "newRoot", func() {
		n.control("settreeprio br1 0 8")
		n.awaitConverged()
		n.awaitRest()
	}, func() { n.control("settreeprio br1 0 9") })
}

// BenchmarkNotification times the way from the command that makes br0 the root to snmptrapd's line.
func BenchmarkNotification(b *testing.B) {
	n := newStandInNetwork(b)
	trapd := n.StartTrapd(lab.V2c)
	snmp := n.serve()
	trapd.MeasureDelay(b, "newRoot", func() {
		n.control("settreeprio br0 0 9")
		snmp.Await("dot1dStpRootPort.0=1")
	}, func() { n.control("settreeprio br0 0 0") })
}
