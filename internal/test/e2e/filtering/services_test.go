package filtering

import (
	"testing"

	"bridgemibd/internal/test/lab"
)

func TestServicesReadTheKernel(t *testing.T) {
	t.Parallel()
	n := start(t, "mcast_snooping 0", "bridge link set dev p3 mcast_flood off")
	n.snmp.Want("dot1qForwardAllPorts.1={1,2,4}", "dot1qForwardUnregisteredPorts.1={1,2,4}")
	n.p1.WantReach(udp("239.9.9.9"), "p2 p4")

	n.Run("ip link set br0 type bridge mcast_snooping 1")
	n.snmp.Await("dot1qForwardAllPorts.1={}", "dot1qForwardUnregisteredPorts.1={1,2,4}")
	n.Run("bridge link set dev p2 mcast_router 2")
	n.startQuerier()
	n.snmp.Await("dot1qForwardAllPorts.1={2}", "dot1qForwardAllStaticPorts.1={}")
	n.p1.WantReach(udp("239.9.9.9"), "p2")
	n.p1.WantReach(to(otherGroup), "p2 p4")
}

func TestForwardAll(t *testing.T) {
	inEachMode(t, func(_ *testing.T, n *network, _ bool, reboot func()) {
		n.snmp.MustSet("dot1qForwardAllStaticPorts.1={3}", "dot1qForwardAllForbiddenPorts.1={4}",
			egress+"1."+l2Group+".0={2}", egress+"1."+ipGroup+".0={2}", "dot1qForwardUnregisteredForbiddenPorts.1={1,2,3,4}")
		check := func() {
			n.p1.WantReach(to(l2Group), "p2 p3")
			n.p1.WantReach(udp("239.1.2.3"), "p2 p3")
			n.p1.WantReach(to(otherGroup), "p3")
			n.p1.WantReach(udp("239.9.9.9"), "p3")
		}
		check()
		n.snmp.Want("dot1qForwardAllPorts.1={3}", "dot1qForwardUnregisteredPorts.1={3}")

		reboot()
		check()
		n.snmp.Want(
			"dot1qForwardAllPorts.1={2}", "dot1qForwardAllStaticPorts.1={2}", "dot1qForwardAllForbiddenPorts.1={1}")
		n.snmp.MustSet("dot1qForwardAllStaticPorts.1={}")
		n.p1.WantReach(udp("239.1.2.3"), "p2")
		n.p1.WantReach(to(l2Group), "p2")
	})
}

func TestForwardUnregistered(t *testing.T) {
	inEachMode(t, func(_ *testing.T, n *network, snooping bool, reboot func()) {
		n.snmp.MustSet("dot1qForwardUnregisteredStaticPorts.1={3}", egress+"1."+l2Group+".0={2}")
		check := func() {
			n.p1.WantReach(to(otherGroup), "p3")
			n.p1.WantReach(udp("239.9.9.9"), "p3")
			n.p1.WantReach(to(l2Group), "p2")
			n.p1.WantReach(lab.Frame{}, "p2 p3 p4")
			n.p1.WantReach(udp("224.0.0.251"), "p2 p3 p4")
		}
		check()
		n.snmp.Want("dot1qForwardUnregisteredPorts.1={3}", "dot1qForwardAllPorts.1={}")

		reboot()
		check()
		if snooping {
			n.p4.Send(report("239.1.2.3"))
			n.awaitReach(n.p1, udp("239.1.2.3"), "p4")
			n.p3.Send(report("239.1.2.3"))
			n.awaitReach(n.p1, udp("239.1.2.3"), "p3 p4")
			// A listener that hears another's report sends none itself.
			n.p3.Received()
			n.p4.Send(report("239.1.2.3"))
			if got := n.p3.Received(); len(got) > 0 {
				n.t.Errorf("p3 heard %+v", got)
			}
		}
		n.snmp.MustSet("dot1qForwardUnregisteredStaticPorts.1={}", groupStatus+"1."+l2Group+".0=invalid")
		n.p1.WantReach(to(otherGroup), "p2 p3 p4")
		n.wantNothingInstalled()
	})
}
