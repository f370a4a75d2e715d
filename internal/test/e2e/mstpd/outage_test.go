package mstpd_test

import (
	"fmt"
	"os"
	"path/filepath"
	"testing"

	"bridgemibd/internal/test/lab"
)

func TestObjectsAreAbsentWithoutMstpd(t *testing.T) {
	withEach(t, func(t *testing.T, n *network) {
		snmp := n.serve()
		absent := func(reason string) {
			t.Helper()
			n.Agent.AwaitLog("bridge=br0", "not serving the spanning tree", reason)
			snmp.AwaitWalk("1.3.6.1.2.1.17.2")
			snmp.WantRefused("notWritable", 1, "dot1dStpPriority.0=0")
			snmp.Want("dot1dBaseNumPorts.0=4")
		}
		served := func() {
			t.Helper()
			snmp.Await("dot1dStpDesignatedRoot.0="+rootID, "dot1dStpVersion.0=rstp")
		}

		must(t, os.Remove(n.link))
		absent("cannot run mstpctl")
		relink(t, n.link, n.mstpctl)
		served()

		// The nonsense differs each time, and is still logged once.
		tries := filepath.Join(n.Dir, "tries")
		n.intercept(fmt.Sprintf(`[ $4 != br0 ] || echo >>%s; echo "[{ $$"`, tries))
		absent("not understood")
		lab.Eventually(t, func() error {
			if lines, _ := os.ReadFile(tries); len(lines) < 12 {
				return fmt.Errorf("mstpctl ran %d times", len(lines))
			}
			return nil
		})
		if lines := n.logged("not understood"); lines != 1 {
			t.Errorf("the log tells of the nonsense %d times", lines)
		}
		relink(t, n.link, n.mstpctl)
		served()

		n.daemon.Freeze()
		snmp.Await("dot1dStpVersion.0=noSuchObject")
		absent("does not answer in time")
		n.daemon.Thaw()
		served()

		n.control("delbridge br0")
		absent("mstpctl addbridge br0")

		n.daemon.Kill()
		absent("mstpd is not running")
		n.Agent.Restart()
		snmp.AwaitServed()
		absent("mstpd is not running")
		n.startDaemon()
		served()
	})
}
