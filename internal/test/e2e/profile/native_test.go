package profile

import (
	"fmt"
	"slices"
	"testing"

	"bridgemibd/internal/test/e2e/write/rig"
	"bridgemibd/internal/test/lab"
)

// The ports' numbers are their ifIndexes, 3 to 7.
//
//	p1 (access 1) ──┐       ┌── p3 (1 native, 20 tagged)
//	p2 (access 20) ─┼─ br0 ─┼── p4 (untagged in 1 and 30)
//	                        └── p5 (access 40)
func TestThePVIDMovesTheNativeVLAN(t *testing.T) {
	t.Parallel()
	l := lab.New(t)
	l.AddBridge("br0", "vlan_filtering 1")
	l.AddHosts("br0", "p1", "p2", "p3", "p4", "p5")
	l.Run(`
		bridge vlan del dev p2 vid 1
		bridge vlan add dev p2 vid 20 pvid untagged
		bridge vlan add dev p3 vid 20
		bridge vlan add dev p4 vid 30 untagged
		bridge vlan del dev p5 vid 1
		bridge vlan add dev p5 vid 40 pvid untagged`)
	snmp := startSwitch(l)
	wantVLANs := func(want string) {
		t.Helper()
		vlans := l.VLANs()
		if got := fmt.Sprintf("%v | %v | %v | %v | %v", vlans["p1"], vlans["p2"], vlans["p3"], vlans["p4"], vlans["p5"]); got != want {
			t.Errorf("the kernel has %q, want %q", got, want)
		}
	}

	before, form := l.Details(), rig.Writable(snmp)
	for fields := range slices.Chunk(form, 60) {
		snmp.MustSet(fields...)
	}
	rig.WantSame(t, before, l.Details())

	for _, port := range []string{"p1", "p3", "p4", "p5"} {
		snmp.MustSet(of(l, "dot1qPvid", port) + "=20")
	}
	const moved = "20pu | 20pu | 1 20pu | 1u 20pu 30u | 20pu"
	wantVLANs(moved)
	l.Host("p1").WantReach(lab.Frame{}, "p2 p3 p4 p5")
	l.Host("p3").WantReach(lab.Frame{VID: 1}, "p4")
	snmp.Want(pdu("Row.40=active Egress.40={}")...)

	// The network's own configuration returns, as at a boot.
	l.Agent.Stop()
	l.Run("bridge vlan del dev p1 vid 20", "bridge vlan add dev p1 vid 1 pvid untagged", "bridge vlan add dev p3 vid 1 pvid untagged", "bridge vlan add dev p3 vid 20")
	l.Agent.Restart()
	snmp.AwaitServed()
	wantVLANs(moved)

	// A list in the same request wins, though it is only written back.
	snmp.MustSet(of(l, "dot1qPvid", "p5")+"=40", snmp.Get("dot1qVlanStaticEgressPorts.20").String())
	wantVLANs("20pu | 20pu | 1 20pu | 1u 20pu 30u | 20u 40pu")
}

func TestPortListsEndInAZeroOctetAndOwnAddressesAreHidden(t *testing.T) {
	t.Parallel()
	l := lab.New(t)
	l.AddBridge("br0", "vlan_filtering 1")
	host := l.AddHosts("br0", "p1", "p2")[0]
	host.Send(lab.Frame{})
	snmp := startSwitch(l)
	// Ports 3 and 4 alone are 0x30, which is printable.
	if got := snmp.Get("dot1qVlanStaticEgressPorts.1").Octets; !slices.Equal(got, []byte{0x30, 0}) || l.IfIndex("p1") != 3 {
		t.Errorf("the list is %x", got)
	}
	snmp.WantWalk("dot1qTpFdbPort", "dot1qTpFdbPort.1."+host.MAC+"=3")

	l.Agent.Stop()
	l.Agent.Start("--profile", "switch", "--hide-own-addresses=false", "--port-numbering", "kernel")
	snmp.Await("dot1qTpFdbPort.1."+l.Sysfs("p2/address")+"=2", "dot1qTpFdbPort.1."+host.MAC+"=1")
}

func TestAPortWithAHighIfIndexGetsAShortNumberAndKeepsIt(t *testing.T) {
	t.Parallel()
	l := lab.New(t)
	l.AddBridge("br0", "vlan_filtering 1")
	l.AddHosts("br0", "p1")
	l.Run(`
		ip link add gap index 4 type dummy
		ip link add first index 70000 master br0 up type dummy
		ip link add second index 80000 master br0 up type dummy
		bridge vlan add dev first vid 2-100`)
	snmp := startSwitch(l)
	snmp.WantWalk("dot1dBasePortIfIndex", "dot1dBasePortIfIndex.3=3", "dot1dBasePortIfIndex.5=70000", "dot1dBasePortIfIndex.6=80000")
	if lists := snmp.ToolVarbinds("snmpbulkwalk -Cr50", "dot1qVlanStaticEgressPorts"); len(lists) != 100 || lists[99].Text() != "{5}" {
		t.Errorf("the walk gave %v", lists)
	}

	// Lower numbers come free, and a newcomer has the ifIndex that is a port's number.
	l.Run("ip link del first", "ip link del gap")
	l.Agent.Restart()
	snmp.AwaitWalk("dot1dBasePortIfIndex", "dot1dBasePortIfIndex.3=3", "dot1dBasePortIfIndex.6=80000")
	l.Run("ip link add late index 6 master br0 up type dummy")
	snmp.AwaitWalk("dot1dBasePortIfIndex", "dot1dBasePortIfIndex.3=3", "dot1dBasePortIfIndex.4=6", "dot1dBasePortIfIndex.6=80000")
}
