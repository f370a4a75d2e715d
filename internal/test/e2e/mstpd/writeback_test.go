package mstpd_test

import (
	"slices"
	"syscall"
	"testing"

	"bridgemibd/internal/test/e2e/write/rig"
)

func TestWritingBackChangesNothing(t *testing.T) {
	withEach(t, func(t *testing.T, n *network) {
		n.control("setportpathcost br0 swp3 200000")
		snmp := n.serve()
		snmp.Await("dot1dStpPortPathCost.3=65535", "dot1dStpPortPathCost32.3=200000")
		snmp.MustSet("dot1dStpPortPathCost.3=65535")
		snmp.MustSet("dot1dStpPortPathCost32.1=2000")
		for group := range slices.Chunk(rig.Writable(snmp.Client), 50) {
			snmp.Client.MustSet(group...)
		}
		n.Agent.Signal(syscall.SIGHUP)
		n.Agent.AwaitLog("reloaded")
		n.wantMstpd("swp3 admin-external-cost=200000", "swp1 admin-external-cost=0")
		if store := rig.ReadStore(n.Lab); store != rig.NoStore {
			t.Errorf("the store is:\n%s", store)
		}

		// A form has all three costs, of which one is changed.
		snmp.Client.MustSet("dot1dStpPortPathCost.1=2000", "dot1dStpPortPathCost32.1=300000", "dot1dStpPortAdminPathCost.1=0")
		n.wantMstpd("swp1 admin-external-cost=300000")
	})
}
