package read_test

import "testing"

func TestGroupTableFollowsTheMDB(t *testing.T) {
	t.Parallel()
	l := newSwitch(t)
	l.Run("bridge mdb add dev br0 port p3 grp 239.1.2.3 permanent vid 20")
	onP1 := "01:02:03:04:05:06"
	if l.TryRun("bridge mdb add dev br0 port p1 grp "+onP1+" permanent vid 10") != nil { // Linux 5.10 takes only IP groups
		onP1 = "01:00:5e:04:05:06"
		l.Run("bridge mdb add dev br0 port p1 grp 239.4.5.6 permanent vid 10")
	}
	snmp := l.Start()
	// 239.1.2.3 and 224.129.2.3 share one MAC address (RFC 1112, 6.4). Host p2 joins with a real IGMP report.
	l.Run(`
		bridge mdb add dev br0 port p4 grp 224.129.2.3 permanent vid 20
		bridge mdb add dev br0 port p3 grp ff0e::1:2 permanent vid 10`)
	l.Host("p2").Namespace.Run("ip address add 239.1.2.3/32 dev p2 autojoin")
	snmp.AwaitWalk("dot1qTpGroupEgressPorts",
		"dot1qTpGroupEgressPorts.10."+onP1+"={1}",
		"dot1qTpGroupEgressPorts.10.33:33:00:01:00:02={3}",
		"dot1qTpGroupEgressPorts.20.01:00:5e:01:02:03={2,3,4}")
	snmp.Want("dot1qTpGroupLearnt.20.01:00:5e:01:02:03={2}", "dot1qTpGroupLearnt.10.33:33:00:01:00:02={}")

	l.Run(`
		bridge mdb del dev br0 port p4 grp 224.129.2.3 vid 20
		bridge mdb del dev br0 port p3 grp ff0e::1:2 vid 10
		ip link del p1`)
	snmp.AwaitWalk("dot1qTpGroupEgressPorts", "dot1qTpGroupEgressPorts.20.01:00:5e:01:02:03={2,3}")
}
