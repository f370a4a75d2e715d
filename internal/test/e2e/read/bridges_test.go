package read_test

import (
	"fmt"
	"testing"

	"bridgemibd/internal/test/e2e/read/oracle"
	"bridgemibd/internal/test/lab"
)

// isBridge is the varbind by which a context is known to serve this bridge.
func isBridge(l *lab.Lab, name string) string {
	return "dot1dBaseBridgeAddress.0=" + l.Sysfs(name+"/address")
}

func TestEachBridgeHasAContextAndOneTheDefaultToo(t *testing.T) {
	t.Parallel()
	l := lab.New(t)
	l.AddBridge("a-plain")
	l.AddHosts("a-plain", "p1", "p2")
	l.AddBridge("m-aware", "vlan_filtering 1")
	l.AddBridge("z-aware", "vlan_filtering 1")
	// Containers' ports do not make a bridge the switch.
	l.AddHosts("z-aware", "p3")
	l.Snmpd.Contexts = []string{"a-plain", "m-aware", "z-aware"}
	snmp := l.Start()
	snmp.Want(isBridge(l, "m-aware"))
	l.Agent.AwaitLog("default", "m-aware")
	for _, name := range l.Snmpd.Contexts {
		for _, client := range l.EveryVersion(name) {
			client.AwaitServed()
			client.Want(isBridge(l, name))
		}
	}

	// A newcomer that would have won at the start does not take over.
	l.AddBridge("b-aware", "vlan_filtering 1")
	l.Client(lab.V3, "b-aware").AwaitServed()
	snmp.Want(isBridge(l, "m-aware"))

	l.Agent.Stop()
	l.Agent.Start("--bridge", "a-plain")
	snmp.Await(isBridge(l, "a-plain"))
}

func TestRenamesMovesAndDeletionsAreFollowed(t *testing.T) {
	t.Parallel()
	l := newSwitch(t)
	l.AddBridge("br1")
	speak(l)
	l.Snmpd.Contexts = []string{"br0", "br1", "renamed"}
	snmp := l.Start()
	br1, renamed := l.Client(lab.V2c, "br1"), l.Client(lab.V2c, "renamed")
	br1.AwaitServed()

	elsewhere := lab.NewNamespace(t)
	l.Run(`
		ip link set p1 master br1
		ip link set p2 down
		ip link set p2 name uplink
		ip link set uplink up
		ip link set p4 netns ` + elsewhere.Path())
	snmp.AwaitWalk("dot1dBasePort", "dot1dBasePort.2=2", "dot1dBasePort.3=3")
	oracle.Bridge{Lab: l, Name: "br0"}.Await(t, snmp)
	oracle.Bridge{Lab: l, Name: "br1"}.Await(t, br1)

	l.Run("ip link set br1 down", "ip link set br1 name renamed", "ip link set renamed up")
	renamed.AwaitServed()
	oracle.Bridge{Lab: l, Name: "renamed"}.Await(t, renamed)
	br1.AwaitUnserved()

	l.Run("ip link del renamed")
	renamed.AwaitUnserved()
	snmp.Want(isBridge(l, "br0"))
}

func TestPortsMadeAgainKeepTheirIfIndexInIFMIB(t *testing.T) {
	t.Parallel()
	l := newSwitch(t)
	snmp := l.Start()
	l.Run("ip link del p1", "ip link del p2")
	l.AddHosts("br0", "p2", "p1")
	oracle.Bridge{Lab: l, Name: "br0"}.Await(t, snmp)
	for port, name := range map[int]string{1: "p2", 2: "p1", 3: "p3", 4: "p4"} {
		ifIndex := snmp.Get(fmt.Sprintf("dot1dBasePortIfIndex.%d", port)).Number
		snmp.Await(fmt.Sprintf("ifName.%d=%s", ifIndex, name))
	}
}

// bond0 (m1, m2) ─┐       ┌─ tap0
//
//	├─ br0 ─┤
//
// vxlan0 ─────────┘       └─ trunk.7, a VLAN device on trunk
func TestBondVXLANTapAndVLANDevicesWorkAsPorts(t *testing.T) {
	t.Parallel()
	l := lab.New(t)
	l.AddBridge("br0", "vlan_filtering 1")
	l.AddHosts("", "m1", "m2", "trunk")
	snmp := l.Start()
	// vxlan0's remote end is this namespace's own loopback, on a port where nothing listens.
	l.Run(`
		ip link add name bond0 type bond mode balance-xor
		ip link set m1 down
		ip link set m2 down
		ip link set m1 master bond0
		ip link set m2 master bond0
		ip link set bond0 master br0 up
		ip link add name vxlan0 master br0 up type vxlan id 5 dstport 4789
		ip tuntap add mode tap name tap0
		ip link set tap0 master br0 up
		ip link add link trunk name trunk.7 master br0 up type vlan id 7
		bridge fdb append 00:00:00:00:00:00 dev vxlan0 dst 127.0.0.1 port 4790 self
		bridge fdb add 02:aa:00:00:00:01 dev vxlan0 dst 127.0.0.1 port 4790 self
		bridge fdb add 02:aa:00:00:00:01 dev vxlan0 master static vlan 1
		bridge fdb add 02:aa:00:00:00:02 dev vxlan0 dst 127.0.0.1 port 4790 self
		bridge fdb add 02:aa:00:00:00:03 dev bond0 self`)
	l.AwaitUp("m1", "bond0", "trunk.7")
	l.Host("m1").Namespace.AwaitUp("m1")
	l.Host("m1").WantReach(lab.Frame{}, "trunk:7")
	l.Host("trunk").Send(lab.Frame{VID: 7})

	for range 2 { // from events, then from a dump
		oracle.Bridge{Lab: l, Name: "br0"}.Await(t, snmp)
		snmp.Want("dot1dBaseNumPorts.0=4",
			"dot1qTpFdbPort.1."+l.Host("m1").MAC+"=1", "dot1qTpFdbPort.1.02:aa:00:00:00:01=2", "dot1qTpFdbPort.1."+l.Host("trunk").MAC+"=4",
			"dot1dTpFdbPort.00:00:00:00:00:00=noSuchInstance",
			"dot1dTpFdbPort.02:aa:00:00:00:02=noSuchInstance", "dot1dTpFdbPort.02:aa:00:00:00:03=noSuchInstance")
		l.Agent.Restart()
	}
	snmp.AwaitServed()
}
