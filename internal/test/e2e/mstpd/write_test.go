package mstpd_test

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

func TestSetsReachMstpd(t *testing.T) {
	withEach(t, func(t *testing.T, n *network) {
		snmp := n.serve()
		// set checks that a GET which follows at once reads what was written.
		set := func(assignments ...string) {
			t.Helper()
			snmp.MustSet(assignments...)
			snmp.Want(assignments...)
		}
		set("dot1dStpPriority.0=61440", "dot1dStpTxHoldCount.0=3", "dot1dStpBridgeHelloTime.0=200", "dot1dTpAgingTime.0=200",
			"dot1dStpPortPriority.3=240", "dot1dStpPortPathCost32.3=200000000", "dot1dStpPortAdminPathCost.2=70000",
			"dot1dStpPortAdminEdgePort.4=true", "dot1dStpPortAdminPointToPoint.3=forceFalse", "dot1dStpPortAdminPointToPoint.4=forceTrue")
		snmp.Want("dot1dStpPortAdminPathCost.3=200000000", "dot1dStpPortPathCost32.2=70000", "dot1dStpPortPathCost.2=65535",
			"dot1dStpPortOperEdgePort.4=true", "dot1dStpPortOperPointToPoint.3=false")
		n.wantMstpd("br0 bridge-id=F.000."+ownAddress, "br0 tx-hold-count=3", "br0 ageing-time=200",
			"swp3 port-id=F.003", "swp3 admin-external-cost=200000000", "swp2 admin-external-cost=70000",
			"swp4 admin-edge-port=yes", "swp3 admin-point-to-point=no", "swp4 admin-point-to-point=yes")
		set("dot1dStpPortAdminPathCost.2=0")
		snmp.Want("dot1dStpPortPathCost32.2=2000")

		// mstpd refuses each of these pairs in the order given.
		set("dot1dStpBridgeMaxAge.0=4000", "dot1dStpBridgeForwardDelay.0=3000")
		n.wantMstpd("br0 bridge-max-age=40", "br0 bridge-forward-delay=30")
		set("dot1dStpBridgeForwardDelay.0=400", "dot1dStpBridgeMaxAge.0=600")
		n.wantMstpd("br0 bridge-max-age=6", "br0 bridge-forward-delay=4")

		// A SET undoes a local change that the agent has yet to see.
		n.control("settxholdcount br0 9")
		set("dot1dStpTxHoldCount.0=3")
		n.wantMstpd("br0 tx-hold-count=3")

		set("dot1dStpVersion.0=stpCompatible")
		n.wantMstpd("br0 force-protocol-version=stp")
		set("dot1dStpVersion.0=rstp")
		n.wantMstpd("br0 force-protocol-version=rstp")

		commands := filepath.Join(n.Dir, "commands")
		n.intercept(fmt.Sprintf(`case $3 in show*) ;; *) echo "$*" >>%s ;; esac; exec "$mstpctl" "$@"`, commands))
		snmp.MustSet("dot1dStpPortProtocolMigration.1=false", "dot1dStpPortProtocolMigration.2=true")
		snmp.Want("dot1dStpPortProtocolMigration.2=false")
		if got, _ := os.ReadFile(commands); string(got) != "-f json portmcheck br0 swp2\n" {
			t.Errorf("protocol migration ran %q", got)
		}
		set("dot1dStpPortEnable.3=disabled")
		snmp.Want("dot1dStpPortState.3=disabled")
	})
}

func TestAFailedSetChangesNothing(t *testing.T) {
	withEach(t, func(t *testing.T, n *network) {
		snmp := n.serve()
		const harmless = "dot1dStpTxHoldCount.0=2"
		for _, assignment := range []string{
			"dot1dStpPriority.0=100", "dot1dStpPortPriority.1=132", "dot1dStpBridgeHelloTime.0=100",
			"dot1dStpBridgeMaxAge.0=4000", "dot1dStpBridgeForwardDelay.0=400",
		} {
			snmp.WantRefused("inconsistentValue", 2, harmless, assignment)
		}
		snmp.WantRefused("inconsistentValue", 2, "dot1dStpPortPathCost32.1=5", "dot1dStpPortAdminPathCost.1=6")
		snmp.WantRefused("wrongValue", 2, harmless, "dot1dStpVersion.0=1")
		snmp.WantRefused("wrongValue", 2, harmless, "dot1dStpPortAdminPointToPoint.1=3")
		snmp.WantRefused("noCreation", 2, harmless, "dot1dStpPortAdminEdgePort.9=true")

		// mstpd refuses the last command, so the kernel's step and mstpd's first are taken back.
		n.intercept(`[ $3 != settreeprio ] || set -- -f json settreeprio br0 0 99; exec "$mstpctl" "$@"`)
		snmp.WantRefused("commitFailed", 3, harmless, "dot1dTpAgingTime.0=50", "dot1dStpPriority.0=0")
		snmp.Want("dot1dStpTxHoldCount.0=6", "dot1dTpAgingTime.0=300", "dot1dStpPriority.0=32768")
		n.Agent.AwaitLog("SET failed", "Bridge Priority must be between 0 and 15")

		// mstpctl fails after mstpd has taken the command.
		n.intercept(`"$mstpctl" "$@" && [ "$3 $5" != "settxholdcount 2" ]`)
		snmp.WantRefused("commitFailed", 1, harmless)
		n.awaitMstpd("br0 tx-hold-count=6")

		// mstpd hangs in mid-SET, and wakes with the command still in its socket, but not its opposite.
		n.intercept(fmt.Sprintf(`case "$3 $5" in "settxholdcount 2") kill -STOP %d ;; "settxholdcount 6") exec sleep 60 ;; esac
			exec "$mstpctl" "$@"`, n.daemon.PID()))
		snmp.WantRefused("commitFailed", 1, harmless)
		n.daemon.Thaw()
		n.awaitMstpd("br0 tx-hold-count=2")
		relink(t, n.link, n.mstpctl)
		n.awaitMstpd("br0 tx-hold-count=6")
		snmp.Want("dot1dStpTxHoldCount.0=6")

		n.awaitNoUndoFile()
		n.wantMstpd("br0 tx-hold-count=6", "br0 ageing-time=300", "br0 bridge-id=8.000."+ownAddress)
		stored, _ := filepath.Glob(filepath.Join(n.Agent.StateDir, "*.json"))
		if stored = slices.DeleteFunc(stored, func(path string) bool { return filepath.Base(path) == "history.json" }); len(stored) > 0 {
			t.Errorf("failed SETs wrote %s", strings.Join(stored, " "))
		}
	})
}
