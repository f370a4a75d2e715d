package mstpd_test

import (
	"os"
	"strings"
	"testing"
)

func TestSettingsAreRestored(t *testing.T) {
	withEach(t, func(t *testing.T, n *network) {
		snmp := n.serve()
		snmp.MustSet("dot1dStpBridgeMaxAge.0=4000", "dot1dStpBridgeForwardDelay.0=3000", "dot1dStpPriority.0=36864",
			"dot1dStpTxHoldCount.0=2", "dot1dTpAgingTime.0=200", "dot1dStpPortPriority.3=16", "dot1dStpPortPathCost32.1=300000",
			"dot1dStpPortAdminEdgePort.3=true", "dot1dStpPortAdminPointToPoint.3=forceTrue")
		restored := func() {
			t.Helper()
			n.awaitMstpd("br0 bridge-id=9.000."+ownAddress, "br0 bridge-max-age=40", "br0 bridge-forward-delay=30",
				"br0 tx-hold-count=2", "br0 ageing-time=200", "swp1 admin-external-cost=300000",
				"swp3 admin-edge-port=yes", "swp3 admin-point-to-point=yes", "swp3 port-id=1.003")
			snmp.Await("dot1dStpPriority.0=36864", "dot1dStpPortState.2=forwarding", "dot1dStpPortAdminEdgePort.3=true")
		}
		restored()

		t.Log("mstpd restarts unseen, between two readings")
		changes := snmp.values("dot1dStpTopChanges.0")[0].Number
		n.Agent.Freeze()
		n.daemon.Kill()
		n.startDaemon()
		n.Agent.Thaw()
		restored()
		if now := snmp.values("dot1dStpTopChanges.0")[0].Number; now <= changes {
			t.Errorf("dot1dStpTopChanges went from %d to %d", changes, now)
		}

		t.Log("mstpd stops and returns")
		n.daemon.Kill()
		snmp.Await("dot1dStpPriority.0=noSuchObject")
		n.startDaemon()
		restored()

		t.Log("a port leaves and joins")
		n.Run("ip link del swp3")
		snmp.Await("dot1dStpPortAdminEdgePort.3=noSuchInstance")
		n.values()
		n.Run(plug("swp3", "host3"), "ip link set host3 up")
		restored()

		t.Log("the agent starts after a local change")
		n.Agent.Stop()
		n.control("settxholdcount br0 9")
		n.Agent.Env = []string{"PATH=" + n.Dir + ":" + os.Getenv("PATH")}
		diff := n.Agent.Exec("state", "diff", "--state-dir", n.Agent.StateDir)
		if !strings.Contains(diff.Stdout, "transmit hold count 9 -> 2") {
			t.Errorf("state diff: %+v", diff)
		}
		n.wantMstpd("br0 tx-hold-count=9")
		n.Agent.Restart()
		restored()
	})
}
