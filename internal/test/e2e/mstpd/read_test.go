package mstpd_test

import (
	"testing"

	"bridgemibd/internal/test/lab"
)

func TestValuesAreMstpds(t *testing.T) {
	withEach(t, func(t *testing.T, n *network) {
		snmp := n.serve()
		if kernel := n.Sysfs("br0/bridge/root_id"); kernel != ownID {
			t.Fatalf("the kernel names %s root; the test needs it to be wrong", kernel)
		}
		snmp.Want(
			"dot1dStpPriority.0=32768", "dot1dStpDesignatedRoot.0="+rootID, "dot1dStpRootCost.0=2000", "dot1dStpRootPort.0=1",
			"dot1dStpMaxAge.0=2000", "dot1dStpHelloTime.0=200", "dot1dStpHoldTime.0=100", "dot1dStpForwardDelay.0=1500",
			"dot1dStpBridgeMaxAge.0=2000", "dot1dStpBridgeHelloTime.0=200", "dot1dStpBridgeForwardDelay.0=1500",
			"dot1dStpVersion.0=rstp", "dot1dStpTxHoldCount.0=6",
		)
		values := n.values()
		for column, cells := range map[string][4]string{
			"dot1dStpPort":                  {"1", "2", "3", "4"},
			"dot1dStpPortPriority":          {"128", "128", "128", "128"},
			"dot1dStpPortState":             {"forwarding", "blocking", "forwarding", "disabled"},
			"dot1dStpPortEnable":            {"enabled", "enabled", "enabled", "enabled"},
			"dot1dStpPortPathCost":          {"2000", "2000", "2000", "65535"},
			"dot1dStpPortPathCost32":        {"2000", "2000", "2000", "200000000"},
			"dot1dStpPortDesignatedRoot":    {rootID, rootID, rootID, ownID},
			"dot1dStpPortDesignatedCost":    {"0", "0", "2000", "0"},
			"dot1dStpPortDesignatedBridge":  {rootID, rootID, ownID, ownID},
			"dot1dStpPortDesignatedPort":    {"0x8001", "0x8002", "0x8003", "0x0000"},
			"dot1dStpPortProtocolMigration": {"false", "false", "false", "false"},
			"dot1dStpPortAdminEdgePort":     {"false", "false", "false", "false"},
			"dot1dStpPortOperEdgePort":      {"false", "false", "true", "false"},
			"dot1dStpPortAdminPointToPoint": {"auto", "auto", "auto", "auto"},
			"dot1dStpPortOperPointToPoint":  {"true", "true", "true", "false"},
			"dot1dStpPortAdminPathCost":     {"0", "0", "0", "0"},
			"dot1dStpPortForwardTransitions": {
				values["swp1 num-transition-fwd"], values["swp2 num-transition-fwd"], values["swp3 num-transition-fwd"], "0",
			},
		} {
			snmp.AwaitWalk(column, column+".1="+cells[0], column+".2="+cells[1], column+".3="+cells[2], column+".4="+cells[3])
		}

		// What an operator changes is followed.
		n.control("setportpathcost br0 swp1 300000")
		snmp.Await("dot1dStpRootPort.0=2", "dot1dStpPortState.1=blocking", "dot1dStpPortAdminPathCost.1=300000")
		lab.Eventually(t, func() error {
			values := n.values()
			return snmp.Check("dot1dStpTopChanges.0="+values["br0 topology-change-count"],
				"dot1dStpPortForwardTransitions.2="+values["swp2 num-transition-fwd"])
		})
		n.control("setforcevers br0 mstp")
		snmp.MustSet("dot1dStpVersion.0=rstp")
		n.wantMstpd("br0 force-protocol-version=mstp")
	})
}

func TestSwitchingOwners(t *testing.T) {
	withEach(t, func(t *testing.T, n *network) {
		snmp := n.serve()
		snmp.MustSet("dot1dStpPriority.0=36864", "dot1dStpPortPathCost32.3=777", "dot1dStpTxHoldCount.0=4")

		n.control("delbridge br0")
		n.Run("ip link set br0 type bridge stp_state 0")
		snmp.Await("dot1dStpProtocolSpecification.0=unknown", "dot1dStpTxHoldCount.0=noSuchObject", "dot1dStpPriority.0=36864")

		relink(t, bridgeSTP, "/bin/false")
		n.Run("ip link set br0 type bridge stp_state 1")
		snmp.Await("dot1dStpProtocolSpecification.0=ieee8021d", "dot1dStpTxHoldCount.0=noSuchObject", "dot1dStpPortPathCost32.3=777")
		n.AwaitSysfs("br0/bridge/priority", "36864")
		n.AwaitSysfs("swp3/brport/path_cost", "777")
		snmp.MustSet("dot1dStpPriority.0=40960")

		relink(t, bridgeSTP, "/bin/true")
		n.Run("ip link set br0 type bridge stp_state 0", "ip link set br0 type bridge stp_state 1")
		snmp.Await("dot1dStpPriority.0=noSuchObject")
		n.control("addbridge br0")
		snmp.Await("dot1dStpPriority.0=40960", "dot1dStpTxHoldCount.0=4", "dot1dStpPortAdminPathCost.3=777")
		n.wantMstpd("br0 bridge-id=A.000." + ownAddress)
	})
}
