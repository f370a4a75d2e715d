package stp_test

import (
	"fmt"
	"slices"
	"testing"

	"bridgemibd/internal/test/lab"
)

// hello is a configuration BPDU from a root that is better than any bridge of the lab, with a max age of 6 s.
func hello(priority byte) lab.Frame {
	id := []byte{priority, 0, 2, 0, 0, 0, 0, 9}
	payload := slices.Concat([]byte{0x42, 0x42, 3, 0, 0, 0, 0, 0}, id, []byte{0, 0, 0, 0}, id, []byte{0x80, 1, 0, 0, 6, 0, 1, 0, 4, 0})
	return lab.Frame{Dst: "01:80:c2:00:00:00", EtherType: uint16(len(payload)), Payload: payload}
}

// The kernel tells of none of this. With so many bridges, their being read in turn takes longer than the test waits.
func TestATreeAtRestIsWokenByWhatItHearsAndByWhatItNoLongerHears(t *testing.T) {
	t.Parallel()
	l := lab.New(t)
	var others []string
	for i := range 400 {
		others = append(others, fmt.Sprintf("ip link add br-%012x type bridge", i))
	}
	l.Run(others...)
	l.AddBridge("br0")
	root := l.AddHosts("br0", "p1")[0]
	l.Run("ip link set br0 type bridge " + quickSTP)
	traps := l.StartTrapd(lab.V2c)
	snmp := l.Start("--ephemeral", "br-*", "--log-level", "debug")
	l.Agent.AwaitLog("overhearing BPDUs")

	for _, priority := range []byte{0x20, 0x10} {
		root.Send(hello(priority))
		snmp.Await(fmt.Sprintf("dot1dStpDesignatedRoot.0=%02x00.020000000009", priority))
	}
	root.Send(hello(0x10))
	if got := traps.AwaitTraps(1); got[0].Name != "newRoot" {
		t.Errorf("got %v", got)
	}
}

func TestARestartIsNoTopologyChange(t *testing.T) {
	t.Parallel()
	l := lab.New(t)
	l.AddBridge("br0", quickSTP)
	snmp := l.Start()
	l.AddHosts("br0", "p1")
	snmp.Await("dot1dStpTopChanges.0=1")
	lab.Eventually(t, func() error {
		if since := snmp.Get("dot1dStpTimeSinceTopologyChange.0"); since.Number < 100 {
			return fmt.Errorf("%s", since)
		}
		return nil
	})
	l.Agent.Restart()
	snmp.Await("dot1dStpTopChanges.0=1")
	if since := snmp.Get("dot1dStpTimeSinceTopologyChange.0"); since.Number < 100 {
		t.Errorf("after the restart, %s", since)
	}

	// One that no agent saw still counts.
	l.Agent.Stop()
	l.AddHosts("br0", "p2")
	awaitState(l, forwarding, "p2")
	l.Agent.Restart()
	snmp.Await("dot1dStpTopChanges.0=2")
}
