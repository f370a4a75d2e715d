package stp_test

import (
	"syscall"
	"testing"

	"bridgemibd/internal/test/lab"
)

func wantSysfs(t *testing.T, l *lab.Lab, want map[string]string) {
	t.Helper()
	for path, value := range want {
		if got := l.Sysfs(path); got != value {
			t.Errorf("%s is %s, want %s", path, got, value)
		}
	}
}

// sa (root, quick) ── sb (slow)
func TestOwnTimersOffTheRoot(t *testing.T) {
	t.Parallel()
	l := lab.New(t)
	l.AddBridge("sa", quickSTP)
	l.AddBridge("sb", "stp_state 1 forward_delay 1200 hello_time 300 max_age 1800")
	snmp := l.Start("--bridge", "sb")
	cable(l, "sa", "sb")
	snmp.Await("dot1dStpMaxAge.0=600", "dot1dStpHelloTime.0=100", "dot1dStpForwardDelay.0=200")
	snmp.Want("dot1dStpBridgeMaxAge.0=1800", "dot1dStpBridgeHelloTime.0=300", "dot1dStpBridgeForwardDelay.0=1200")

	snmp.MustSet("dot1dStpBridgeMaxAge.0=2000")
	snmp.Want("dot1dStpBridgeMaxAge.0=2000", "dot1dStpMaxAge.0=600")
	// The kernel hides these changes. Writing back what is read leaves one alone, and a reload undoes the other.
	snmp.MustSet("dot1dStpBridgeForwardDelay.0=1300")
	l.Run("ip link set sb type bridge forward_delay 2500 hello_time 400")
	snmp.MustSet("dot1dStpBridgeHelloTime.0=300")
	l.Agent.Signal(syscall.SIGHUP)
	l.Agent.AwaitLog("reloaded")
	l.Run("ip link set sb type bridge priority 0")
	wantSysfs(t, l, map[string]string{"sb/bridge/max_age": "2000", "sb/bridge/hello_time": "400", "sb/bridge/forward_delay": "1300"})

	// A new agent knows what is retained, and has to take the rest from the root.
	l.Run("ip link set sa type bridge priority 0")
	l.AwaitSysfs("sb/bridge/root_port", "1")
	l.Agent.Restart()
	snmp.Await("dot1dStpBridgeMaxAge.0=2000", "dot1dStpBridgeForwardDelay.0=1300", "dot1dStpBridgeHelloTime.0=100")
}

// p1 ── sa
func TestAgeingTimeDuringAChange(t *testing.T) {
	t.Parallel()
	l := lab.New(t)
	l.AddBridge("sa", quickSTP, "ageing_time 12300")
	snmp := l.Start()
	l.AddHosts("sa", "p1")
	l.AwaitSysfs("sa/bridge/ageing_time", "400")
	snmp.MustSet("dot1dStpPriority.0=32768") // a SET makes the agent read the bridge
	snmp.Want("dot1dTpAgingTime.0=123")
	l.Run("ip link set sa type bridge ageing_time 7700")
	snmp.Await("dot1dTpAgingTime.0=77")
}

// p1 ── sa
func TestSwitchingOnAndOff(t *testing.T) {
	t.Parallel()
	l := lab.New(t)
	l.AddBridge("sa")
	l.AddHosts("sa", "p1")
	snmp := l.Start()
	snmp.Want("dot1dStpProtocolSpecification.0=unknown", "dot1dStpPortState.1=forwarding")
	l.Run("ip link set sa type bridge stp_state 1")
	snmp.Await("dot1dStpProtocolSpecification.0=ieee8021d", "dot1dStpVersion.0=noSuchObject", "dot1dStpPortAdminEdgePort.1=noSuchObject")
	snmp.WantRefused("notWritable", 1, "dot1dStpVersion.0=rstp")
	l.Run("ip link set sa type bridge stp_state 0")
	snmp.Await("dot1dStpProtocolSpecification.0=unknown", "dot1dStpTopChanges.0=0")
}

// p1 ── sa
func TestSetsReachTheKernelOrAreRefused(t *testing.T) {
	t.Parallel()
	l := lab.New(t)
	l.AddBridge("sa", "stp_state 1")
	l.AddHosts("sa", "p1")
	snmp := l.Start()
	snmp.MustSet("dot1dStpBridgeMaxAge.0=4000", "dot1dStpBridgeForwardDelay.0=2100", "dot1dStpBridgeHelloTime.0=500",
		"dot1dStpPriority.0=100", "dot1dStpPortPriority.1=36", "dot1dStpPortPathCost32.1=65535")

	snmp.WantRefused("inconsistentValue", 1, "dot1dStpBridgeForwardDelay.0=2000")
	snmp.WantRefused("inconsistentValue", 1, "dot1dStpBridgeMaxAge.0=1100")
	snmp.WantRefused("wrongValue", 1, "dot1dStpBridgeHelloTime.0=150")
	snmp.WantRefused("wrongValue", 2, "dot1dStpPriority.0=1", "dot1dStpPortPriority.1=33")
	snmp.WantRefused("inconsistentValue", 1, "dot1dStpPortPathCost32.1=65536")
	snmp.WantRefused("inconsistentValue", 2, "dot1dStpPortPathCost.1=5", "dot1dStpPortPathCost32.1=6")
	wantSysfs(t, l, map[string]string{
		"sa/bridge/max_age": "4000", "sa/bridge/forward_delay": "2100", "sa/bridge/hello_time": "500",
		"sa/bridge/priority": "100", "p1/brport/port_id": "0x2401", "p1/brport/path_cost": "65535",
	})
}

// sa (root) ── sb ── sc ── sd. Netlink has only 16 bits for a designated cost.
func TestCostsBeyondSixteenBits(t *testing.T) {
	t.Parallel()
	l := lab.New(t)
	for _, bridge := range []string{"sa", "sb", "sc", "sd"} {
		l.AddBridge(bridge, quickSTP)
	}
	cable(l, "sa", "sb")
	cable(l, "sb", "sc")
	cable(l, "sc", "sd")
	l.Run("bridge link set dev sb-sa cost 60000", "bridge link set dev sc-sb cost 60000", "bridge link set dev sd-sc cost 60000")
	l.Start("--bridge", "sd").Await("dot1dStpRootCost.0=180000", "dot1dStpPortDesignatedCost.1=120000")
}
