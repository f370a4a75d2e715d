package vlans

import (
	"fmt"
	"strings"
	"testing"

	"bridgemibd/internal/test/lab"
)

func TestMain(m *testing.M) { lab.Main(m) }

const (
	station    = "02:00:00:09:00:01"
	group      = "03:00:00:00:00:01"
	otherGroup = "03:00:00:00:00:99"

	allowed = "dot1qStaticUnicastAllowedToGoTo."
	egress  = "dot1qStaticMulticastStaticEgressPorts."
)

// build makes p1 a trunk of VLANs 10 and 20, p2 and p3 untagged in both, and p4 an access port of VLAN 10.
// So neither the port that a frame leaves by nor its tag there tells its VLAN.
func build(l *lab.Lab, ports ...string) (p1, p4 *lab.Host) {
	l.AddBridge("br0", "vlan_filtering 1")
	l.AddHosts("br0", ports...)
	l.Run("bridge vlan add dev p1 vid 10", "bridge vlan add dev p1 vid 20",
		"bridge vlan add dev p2 vid 10 untagged", "bridge vlan add dev p2 vid 20 untagged",
		"bridge vlan add dev p3 vid 10 untagged", "bridge vlan add dev p3 vid 20 untagged",
		"bridge vlan add dev p4 vid 10 untagged pvid", "bridge vlan del dev p4 vid 1")
	return l.Host("p1"), l.Host("p4")
}

func TestFiltersKeepToTheirVLAN(t *testing.T) {
	l := lab.New(t)
	p1, p4 := build(l, "p1", "p2", "p3", "p4")
	// Nobody else's chain may see the mark that carries the VLAN, or lose a mark of its own.
	l.Output("nft", `table bridge theirs {
		chain before { type filter hook prerouting priority 0; meta mark set 0x1234; }
		chain after { type filter hook forward priority -200; meta mark != 0x1234 drop; }; }`)
	snmp := l.Start()

	snmp.WantRefused("inconsistentName", 1, egress+"7."+group+".0={2}")
	snmp.WantRefused("inconsistentName", 1, allowed+"7."+station+".0={}")
	snmp.MustSet(allowed+"10."+station+".0={1,2}", allowed+"20."+station+".0={3,4}", egress+"10."+group+".0={3}",
		"dot1qForwardUnregisteredForbiddenPorts.10={2}", "dot1qForwardAllStaticPorts.20={4}")
	check := func() {
		t.Helper()
		p1.WantReach(lab.Frame{Dst: station, VID: 10}, "p2")
		p1.WantReach(lab.Frame{Dst: station, VID: 20}, "p3")
		p1.WantReach(lab.Frame{Dst: station}, "p2 p3")
		p4.WantReach(lab.Frame{Dst: station}, "p1:10 p2")
		p4.WantReach(lab.Frame{Dst: station, Tagged: true}, "p1:10 p2")
		p4.WantReach(lab.Frame{Src: station}, "")
		p4.WantReach(lab.Frame{Dst: group}, "p3")
		p1.WantReach(lab.Frame{Dst: group, VID: 20}, "p2 p3")
		p1.WantReach(lab.Frame{Dst: otherGroup, VID: 10}, "p3 p4")
		p1.WantReach(lab.Frame{Dst: otherGroup, VID: 20}, "p2 p3")
	}
	check()
	if got := l.Output("bridge", "mdb", "show"); !strings.Contains(got, "port p3 grp "+group+" permanent vid 10") {
		t.Errorf("the multicast database lacks the group:\n%s", got)
	}
	snmp.WantWalk("dot1dStaticAllowedToGoTo", "dot1dStaticAllowedToGoTo."+station+".0={1,2}", "dot1dStaticAllowedToGoTo."+group+".0={3}")
	snmp.Want("dot1qTpFdbStatus.20."+station+"=mgmt", "dot1qForwardUnregisteredPorts.10={1,3,4}", "dot1qForwardUnregisteredPorts.20={1,2,3}",
		"dot1qForwardAllPorts.10={}", "dot1qForwardAllPorts.20={}")
	// An administrator who saves the ruleset must be able to load it again.
	l.Output("nft", "--check", "flush ruleset\n"+l.Output("nft", "list ruleset"))

	l.Agent.Stop()
	l.Run("ip link del br0", "ip link del p1", "ip link del p2", "ip link del p3", "ip link del p4")
	p1, p4 = build(l, "p4", "p3", "p2", "p1")
	l.Agent.Start()
	snmp.AwaitServed()
	check()

	// p4, now port 1, joins VLAN 20, where it is to get all groups.
	l.Run("bridge vlan add dev p4 vid 20 untagged pvid")
	lab.Eventually(t, func() error {
		if got := p4.Reach(lab.Frame{Dst: station}); got != "p3" {
			return fmt.Errorf("with the new PVID the frame reached %q", got)
		}
		return nil
	})
	snmp.Await("dot1qForwardAllPorts.10={1}", "dot1qForwardAllPorts.20={1}")
	snmp.MustSet("dot1qPvid.1=10")
	p4.WantReach(lab.Frame{Dst: station}, "p1:10 p2")

	snmp.MustSet("dot1qVlanStaticRowStatus.10=destroy", "dot1qVlanStaticRowStatus.20=destroy")
	snmp.WantWalk("dot1dStatic")
	if got := l.Output("nft", "list tables") + l.Output("bridge", "-d", "mdb", "show"); strings.TrimSpace(got) != "table bridge theirs" {
		t.Errorf("still installed:\n%s", got)
	}

	l.Run("ip link set br0 type bridge mcast_vlan_snooping 1")
	snmp.WantRefused("inconsistentValue", 1, "dot1qForwardAllStaticPorts.1={2}")
}
