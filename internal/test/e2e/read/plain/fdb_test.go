package plain_test

import (
	"fmt"
	"os"
	"strconv"
	"strings"
	"testing"

	"golang.org/x/sys/unix"

	"bridgemibd/internal/test/e2e/read/oracle"
	"bridgemibd/internal/test/lab"
)

// learn teaches the bridge n addresses on p1, 02:aa:00 and then first, first+1, ..., by real frames.
func learn(l *lab.Lab, first, n int) {
	frames := make([]lab.Frame, n)
	for i := range frames {
		// To a host on the same port, so that the bridge forwards nothing.
		frames[i] = lab.Frame{Src: station(first + i), Dst: l.Host("p1").MAC}
	}
	l.Host("p1").Send(lab.Frame{})
	l.Host("p1").Send(frames...)
}

func station(n int) string {
	return fmt.Sprintf("02:aa:00:%02x:%02x:%02x", byte(n>>16), byte(n>>8), byte(n))
}

func TestPlainBridgeAgreesWithTheKernel(t *testing.T) {
	t.Parallel()
	l := newSwitch(t)
	t.Logf("asking this kernel for VLAN filtering gives: %v", l.TryRun("ip link add name probe type bridge vlan_filtering 1", "ip link del probe"))
	l.Host("p1").Send(lab.Frame{})
	l.Run("bridge fdb add 02:aa:00:00:00:01 dev p2 master static")
	snmp := l.Start()
	l.Host("p2").Send(lab.Frame{})
	l.Run("bridge fdb add 02:aa:00:00:00:02 dev p1 master static", "bridge mdb add dev br0 port p2 grp 239.1.2.3 permanent")

	oracle.Bridge{Lab: l, Name: "br0"}.Await(t, l.EveryVersion("")...)
	snmp.Want("dot1qTpFdbPort.1."+l.Host("p2").MAC+"=2", "dot1dStaticAllowedToGoTo.02:aa:00:00:00:01.0={2}", "dot1qFdbDynamicCount.1=2")
	snmp.AwaitWalk("dot1qTpGroupEgressPorts", "dot1qTpGroupEgressPorts.1.01:00:5e:01:02:03={2}")
	snmp.Await("dot1dTpPortInFrames.1=1", "dot1dTpHCPortOutFrames.2=1")
}

func TestAWalkOf100000MACsNeedsNoLongerTimeouts(t *testing.T) {
	t.Parallel()
	const stations = 100_000
	l := newSwitch(t)
	learn(l, 0, stations)
	snmp := l.Start()
	// net-snmp's own defaults: one second, five retries.
	walk := snmp.ToolVarbinds("snmpbulkwalk -t 1 -r 5", "dot1dTpFdbPort.2.170")
	if len(walk) != stations {
		t.Fatalf("got %d rows, want %d", len(walk), stations)
	}
	for i, v := range walk {
		if want := "dot1dTpFdbPort." + station(i) + "=1"; v.String() != want {
			t.Fatalf("got %s, want %s", v, want)
		}
	}
}

func TestTheAgentCatchesUpAfterNetlinkOverflows(t *testing.T) {
	t.Parallel()
	l := newSwitch(t)
	l.Host("p2").Send(lab.Frame{})
	snmp := l.Start()

	// Moving addresses to and fro makes events without making a large table.
	l.Agent.Freeze()
	const stations, maxRounds = 1000, 500
	away := make([]lab.Frame, stations)
	for i := range away {
		away[i] = lab.Frame{Src: station(i), Dst: l.Host("p2").MAC}
	}
	for round := 0; droppedEvents(t, l) == 0; round++ {
		if round == maxRounds {
			t.Fatal("the agent's netlink socket does not overflow")
		}
		l.Host("p2").Send(away...)
		learn(l, 0, stations)
	}
	// The agent will never hear of these.
	learn(l, stations, 10)
	l.Run("ip link del p2", "bridge fdb del "+station(0)+" dev p1 master", "ip link set br0 type bridge priority 4096")
	l.AddBridge("br1")
	l.Agent.Thaw()

	// It answers throughout, never with an empty bridge.
	lab.Eventually(t, func() error {
		snmp.Want("dot1dBasePort.1=1")
		return snmp.Check("dot1dBaseNumPorts.0=1", "dot1dTpFdbPort."+station(stations)+"=1")
	})
	oracle.Bridge{Lab: l, Name: "br0"}.Await(t, snmp)
	l.Client(lab.V3, "br1").AwaitServed()
	learn(l, 2*stations, 1)
	snmp.Await("dot1dTpFdbPort." + station(2*stations) + "=1")
}

// droppedEvents counts what the kernel could not deliver to the namespace's listeners for FDB events.
func droppedEvents(t *testing.T, l *lab.Lab) (dropped int) {
	t.Helper()
	table, err := os.ReadFile(fmt.Sprintf("/proc/%d/net/netlink", l.Agent.PID()))
	if err != nil {
		t.Fatal(err)
	}
	const protocolColumn, groupsColumn, dropsColumn = 1, 3, 8
	for line := range strings.Lines(string(table)) {
		fields := strings.Fields(line)
		groups, _ := strconv.ParseUint(fields[groupsColumn], 16, 32)
		if fields[protocolColumn] == strconv.Itoa(unix.NETLINK_ROUTE) && groups&unix.RTMGRP_NEIGH != 0 {
			n, _ := strconv.Atoi(fields[dropsColumn])
			dropped += n
		}
	}
	return dropped
}
