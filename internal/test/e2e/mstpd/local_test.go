package mstpd_test

import (
	"fmt"
	"os"
	"path/filepath"
	"syscall"
	"testing"

	"bridgemibd/internal/test/lab"
)

func TestOnlyARestartOverridesLocalSettings(t *testing.T) {
	withEach(t, func(t *testing.T, n *network) {
		snmp := n.serve()
		snmp.MustSet("dot1dStpTxHoldCount.0=2", "dot1dStpPortAdminPathCost.4=400", "dot1dStpPortAdminPathCost.3=300")
		n.control("settxholdcount br0 9")
		n.control("setportpathcost br0 swp4 444")
		// survives waits for a later reading, and then for a SET, which cannot overtake a restore that has begun.
		age := 100
		survives := func(event string) {
			t.Helper()
			age++
			n.control(fmt.Sprint("setportpathcost br0 swp2 ", 2000+age))
			snmp.Await(fmt.Sprint("dot1dStpPortAdminPathCost.2=", 2000+age))
			snmp.MustSet(fmt.Sprint("dot1dTpAgingTime.0=", age))
			if err := n.checkMstpd("br0 tx-hold-count=9", "swp4 admin-external-cost=444"); err != nil {
				t.Fatalf("after %s: %v", event, err)
			}
		}
		survives("nothing")

		n.Agent.Freeze()
		n.Run("ip link set up1 down", "ip link set up2 down", "ip link set host3 down")
		n.AwaitSysfs("swp3/operstate", "lowerlayerdown")
		n.Run("ip link set up1 up", "ip link set up2 up", "ip link set host3 up")
		n.AwaitUp("swp1", "swp2", "swp3")
		n.Agent.Thaw()
		survives("a flap of all links between two readings")

		n.Run("ip link set br0 down")
		n.awaitMstpd("br0 enabled=no")
		survives("the bridge went down")
		n.Run("ip link set br0 up")
		survives("the bridge came up")

		for _, failure := range []string{"exit 255", "echo nonsense", `echo "Couldn't connect to server" >&2; exit 1`} {
			n.intercept(failure)
			snmp.Await("dot1dStpVersion.0=noSuchObject")
			relink(t, n.link, n.mstpctl)
			survives(failure)
		}

		// The port's own settings fall due during the stall, and are all that is made up for.
		n.daemon.Freeze()
		snmp.Await("dot1dStpVersion.0=noSuchObject")
		n.Run("ip link del swp3", plug("swp3", "host3"), "ip link set host3 up")
		n.Agent.AwaitLog("spanning-tree settings wait for mstpd")
		n.daemon.Thaw()
		snmp.Await("dot1dStpPortAdminPathCost.3=300")
		survives("a stall, in which a port left and joined")

		if lines := n.logged("afresh"); lines != 0 {
			t.Errorf("the log tells of %d restarts", lines)
		}
	})
}

func TestARestoreThatMstpdMissesIsMadeUpFor(t *testing.T) {
	withEach(t, func(t *testing.T, n *network) {
		snmp := n.serve()
		snmp.MustSet("dot1dStpTxHoldCount.0=2")
		n.control("settxholdcount br0 9")
		lost := filepath.Join(n.Dir, "lost")
		n.intercept(fmt.Sprintf(`[ $3 = settxholdcount ] && mkdir %s && exec sleep 60; exec "$mstpctl" "$@"`, lost))
		n.Agent.Signal(syscall.SIGHUP)
		lab.Eventually(t, func() error { _, err := os.Stat(lost); return err })
		n.awaitMstpd("br0 tx-hold-count=2")
	})
}
