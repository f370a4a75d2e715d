package mstpd_test

import (
	"fmt"
	"strings"
	"testing"
)

func TestNamesThatMstpctlDoesNotEscape(t *testing.T) {
	withEach(t, func(t *testing.T, n *network) {
		const bridge = `b"r\2`
		ports := []string{`a"b`, `c\`, `"},{"port"`, "d\x01\xff", `-e\n`}
		// add goes past the lab's Run, since iproute2's batches have quoting of their own.
		add := func(port, bridge string, peer int) {
			n.Output("ip", "link", "add", "name", port, "group", "1", "master", bridge, "up", "type", "veth", "peer", "name", fmt.Sprint("peer", peer))
		}
		snmp := n.serve()
		for i, port := range ports {
			add(port, "br0", i)
			n.awaitControl("setportpathcost", "br0", port, fmt.Sprint(100+i))
		}
		if printed := n.control("showportdetail br0"); !strings.Contains(printed, `{"port":"a"b","bridge":"br0",`) {
			t.Fatalf("the test needs names to be printed as they are, not %s", printed)
		}
		const cost = "dot1dStpPortAdminPathCost"
		snmp.AwaitWalk(cost, cost+".1=0", cost+".2=0", cost+".3=0", cost+".4=0",
			cost+".5=100", cost+".6=101", cost+".7=102", cost+".8=103", cost+".9=104")
		snmp.MustSet(cost+".5=55", cost+".9=99")
		snmp.Want(cost+".5=55", cost+".9=99", "dot1dStpDesignatedRoot.0="+rootID)

		n.Output("ip", "link", "add", "name", bridge, "group", "1", "up", "type", "bridge", "stp_state", "1")
		add(`f"`, bridge, len(ports))
		n.awaitControl("addbridge", bridge)
		n.awaitControl("setportpathcost", bridge, `f"`, "77")
		n.Agent.Stop()
		n.Agent.Start("--bridge", bridge, "--mstpctl", n.link)
		snmp.AwaitWalk(cost, cost+".1=77")
		snmp.MustSet("dot1dStpTxHoldCount.0=3")
		if printed := n.control("showbridge " + bridge); !strings.Contains(printed, `"tx-hold-count":"3"`) {
			t.Errorf("mstpd has %s", printed)
		}
	})
}
