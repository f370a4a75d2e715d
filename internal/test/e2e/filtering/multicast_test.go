package filtering

import (
	"fmt"
	"strings"
	"testing"

	"bridgemibd/internal/test/lab"
)

const (
	egress      = "dot1qStaticMulticastStaticEgressPorts."
	forbidden   = "dot1qStaticMulticastForbiddenEgressPorts."
	groupStatus = "dot1qStaticMulticastStatus."
)

// modes are the three ways in which the kernel forwards multicast.
var modes = map[string]struct {
	options string
	querier bool
}{"no snooping": {"mcast_snooping 0", false}, "no querier": {"mcast_snooping 1", false}, "querier": {"mcast_snooping 1", true}}

// inEachMode runs a test with a way to reboot into the same mode.
func inEachMode(t *testing.T, test func(t *testing.T, n *network, snooping bool, reboot func())) {
	t.Parallel()
	for name, mode := range modes {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			n := start(t, mode.options)
			query := func() {
				if mode.querier {
					n.startQuerier()
				}
			}
			query()
			test(t, n, name != "no snooping", func() {
				n.reboot(mode.options)
				query()
			})
		})
	}
}

func TestStaticGroups(t *testing.T) {
	inEachMode(t, func(_ *testing.T, n *network, snooping bool, reboot func()) {
		l2, ip := "1."+l2Group+".", "1."+ipGroup+"."
		n.snmp.MustSet(egress+l2+"0={2,3}", egress+l2+"2={4}", egress+ip+"0={2}", forbidden+ip+"0={3}")
		check := func() {
			n.p1.WantReach(to(l2Group), "p2 p3")
			n.p2.WantReach(to(l2Group), "p4")
			n.p1.WantReach(udp("239.1.2.3"), "p2")
			n.p1.WantReach(udp("225.129.2.3"), "p2")
			n.p1.WantReach(to(ipGroup), "p2")
			n.p1.WantReach(to(otherGroup), "p2 p3 p4")
		}
		check()
		n.snmp.WantWalk("dot1qTpGroupEgressPorts", "dot1qTpGroupEgressPorts.1."+ipGroup+"={2}", "dot1qTpGroupEgressPorts.1."+l2Group+"={2,3,4}")
		n.snmp.Want("dot1qTpGroupLearnt.1."+ipGroup+"={}", "dot1qTpGroupLearnt.1."+l2Group+"={}")

		reboot()
		check()
		if snooping {
			n.p3.Send(report("239.1.2.3"))
			n.p4.Send(report("239.1.2.3"))
			n.awaitReach(n.p1, udp("239.1.2.3"), "p2 p4")
			n.snmp.Want("dot1qTpGroupEgressPorts.1."+ipGroup+"={1,3}", "dot1qTpGroupLearnt.1."+ipGroup+"={1}")
		}

		n.snmp.MustSet(groupStatus+l2+"0=invalid", groupStatus+l2+"3=invalid", groupStatus+ip+"0=invalid")
		n.awaitReach(n.p1, to(l2Group), "p2 p3 p4") // the kernel keeps an emptied group until its next tick
		n.wantNothingInstalled()
	})
}

func TestIPv6Group(t *testing.T) {
	t.Parallel()
	n := start(t, "", "bridge link set dev p1 mcast_router 0")
	n.snmp.MustSet(egress + "1." + ipv6Group + ".0={2}")
	n.p1.WantReach(udp6("ff05::1:3"), "p2")

	// The bridge heeds a querier only if it has an address of its own.
	n.Output("sh", "-c", "echo 0 >/proc/sys/net/ipv6/conf/br0/disable_ipv6")
	n.p1.Send(mldQuery())
	n.awaitReach(n.p1, udp6("ff05::99"), "p2")
	n.p1.WantReach(udp6("ff3e:1234::1:3"), "p2")
	n.snmp.Want("dot1qForwardAllPorts.1={2}", "dot1qForwardAllStaticPorts.1={}")

	n.snmp.MustSet(egress + "1." + ipv6Group + ".0={3}")
	n.p1.WantReach(udp6("ff05::1:3"), "p3")
	n.snmp.MustSet(groupStatus + "1." + ipv6Group + ".0=invalid")
	n.wantNothingInstalled()
}

func TestBroadcastAndGroupsInTheOldTable(t *testing.T) {
	t.Parallel()
	n := start(t, "", "bridge link set dev p4 mcast_router 2")
	n.snmp.MustSet("dot1dStaticAllowedToGoTo."+lab.Broadcast+".1={2}", "dot1dStaticAllowedToGoTo."+l2Group+".0={3}")
	n.p1.WantReach(lab.Frame{}, "p2")
	n.p2.WantReach(lab.Frame{}, "p1 p3 p4")
	n.p1.WantReach(to(l2Group), "p3")
	n.snmp.WantWalk("dot1qStaticMulticastStaticEgressPorts", egress+"1."+l2Group+".0={3}", egress+"1."+lab.Broadcast+".1={2}")
	n.snmp.Want(forbidden + "1." + l2Group + ".0={1,2,4}")

	// A router port gets a group unless it is forbidden.
	n.snmp.MustSet(forbidden + "1." + l2Group + ".0={}")
	n.p1.WantReach(to(l2Group), "p3 p4")
	n.snmp.MustSet(forbidden + "1." + otherGroup + ".0={4}")
	n.snmp.Want(egress + "1." + otherGroup + ".0={1,2,3}")
	n.p1.WantReach(to(otherGroup), "p2 p3")
}

func TestRefusals(t *testing.T) {
	t.Parallel()
	n := start(t, "mcast_hash_max 128", "bridge link set dev p4 mcast_flood off")
	row := "1." + l2Group + ".0"
	for _, refusal := range [][]string{
		{"inconsistentValue", egress + row + "={2}", forbidden + row + "={2}"},
		{"inconsistentValue", egress + row + "={4}"},
		{"inconsistentValue", forbidden + row + "={9}"},
		{"inconsistentValue", allowed + "1." + station + ".0={9}"},
		{"noCreation", egress + "7." + l2Group + ".0={2}"},
		{"inconsistentName", allowed + "1." + station + ".9={}"},
		{"noCreation", egress + "1." + station + ".0={2}"},
		{"noCreation", allowed + row + "={2}"},
		{"noCreation", egress + "1.01:80:c2:00:00:00.0={}"},
		{"noCreation", egress + "1.01:80:c2:00:00:21.0={}"},
		{"inconsistentValue", allowed + "1." + n.Sysfs("p2/address") + ".0={}"},
		{"inconsistentValue", "dot1qForwardAllStaticPorts.1={2}", "dot1qForwardAllForbiddenPorts.1={2}"},
		{"inconsistentValue", "dot1qForwardUnregisteredForbiddenPorts.1={2}", "dot1qForwardUnregisteredStaticPorts.1={2}"},
		{"inconsistentValue", "dot1qForwardAllStaticPorts.1={4}"},
		{"noCreation", "dot1qForwardAllStaticPorts.7={2}"},
	} {
		n.snmp.WantRefused(refusal[0], 1, refusal[1:]...)
	}
	n.wantNothingInstalled()

	// Half of 128 entries holds two addresses of 32 groups each. An overflow would turn snooping off.
	for i := range 2 {
		n.snmp.MustSet(fmt.Sprintf("%s1.01:00:5e:01:01:0%d.0={2}", egress, i))
	}
	n.snmp.WantRefused("inconsistentValue", 1, egress+"1."+ipGroup+".0={2}")
	n.Agent.AwaitLog("raise mcast_hash_max of br0 to 192")
}

func TestOthersEntriesAreLeftAlone(t *testing.T) {
	t.Parallel()
	n := start(t, "", "bridge mdb add dev br0 port p2 grp 239.1.2.3 permanent", "bridge link set dev p3 mcast_router 2",
		"bridge link set dev p4 mcast_router 0")
	n.p2.Send(report("225.1.2.3"))
	n.snmp.MustSet(egress+"1."+ipGroup+".0={2}", "dot1qForwardAllStaticPorts.1={3,4}")
	n.Agent.Kill()
	n.restart()
	n.snmp.MustSet(groupStatus+"1."+ipGroup+".0=invalid", "dot1qForwardAllStaticPorts.1={}")

	left := strings.Join(n.leftovers(), "")
	if strings.Count(left, "permanent") != 1 || !strings.Contains(left, "239.1.2.3") {
		t.Errorf("want only the administrator's entry, got:\n%s", left)
	}
	if p3, p4 := n.Sysfs("p3/brport/multicast_router"), n.Sysfs("p4/brport/multicast_router"); p3 != "2" || p4 != "0" {
		t.Errorf("router modes are %s and %s, want 2 and 0 as before", p3, p4)
	}
}
