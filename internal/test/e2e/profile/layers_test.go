package profile

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"bridgemibd/internal/test/lab"
)

// bonded has two LACP bonds that face each other, and returns once they have agreed.
//
//	br0 ── bond0 ═ m1, m2 ═══ f1, f2 ═ far (in a neighbour)
func bonded(t *testing.T) (l, neighbour *lab.Lab) {
	t.Parallel()
	l = lab.New(t)
	neighbour = l.Neighbour()
	l.AddBridge("br0", "vlan_filtering 1")
	const lacp = "type bond mode 802.3ad lacp_rate fast miimon 100 "
	neighbour.Run("ip link add far address 02:aa:00:00:00:02 " + lacp + "ad_actor_sys_prio 200 ad_user_port_key 2")
	l.Run("ip link add bond0 address 02:aa:00:00:00:01 " + lacp + "ad_actor_sys_prio 100 ad_user_port_key 1")
	l.Runf(`
		ip link add m1 master bond0 type veth peer name f1 index 101 netns %s
		ip link add m2 master bond0 type veth peer name f2 index 102 netns %[1]s
		ip link set bond0 master br0 up`, neighbour.Path())
	neighbour.Run("ip link set f1 master far", "ip link set f2 master far", "ip link set far up")
	for _, member := range []string{"m1", "m2"} {
		const agreed = "63" // all but defaulted and expired
		l.AwaitSysfs(member+"/bonding_slave/ad_actor_oper_port_state", agreed)
		l.AwaitSysfs(member+"/bonding_slave/ad_partner_oper_port_state", agreed)
	}
	return l, neighbour
}

// lacpFields returns what /proc/net/bonding says of one end of a member's link.
func lacpFields(text, member, end string) map[string]string {
	_, text, _ = strings.Cut(text, "Slave Interface: "+member+"\n")
	_, text, _ = strings.Cut(text, "details "+end+" lacp pdu:\n")
	fields := map[string]string{}
	for _, line := range strings.Split(text, "\n")[:6] {
		name, value, _ := strings.Cut(strings.TrimSpace(line), ": ")
		fields[name] = value
	}
	return fields
}

func TestBondsAndLayers(t *testing.T) {
	l, neighbour := bonded(t)
	l.Run(`
		ip link add spare master bond0 type veth peer name spare-end
		ip link add bond0.10 link bond0 up type vlan id 10
		ip link add br10 up type bridge
		ip link set bond0.10 master br10
		ip link add backup type bond mode active-backup`)
	snmp := startSwitch(l, "--bridge", "br0")
	snmp.Want(of(l, "ifType", "br0")+"=209", of(l, "ifType", "bond0")+"=161", of(l, "ifType", "bond0.10")+"=135", of(l, "ifType", "m1")+"=6")

	var stack []string
	for pair := range strings.FieldsSeq(`-/lo lo/- -/br0 br0/bond0 bond0/m1 bond0/m2 bond0/spare m1/- m2/- spare/- -/spare-end spare-end/-
		-/br10 br10/bond0.10 bond0.10/bond0 -/backup backup/-`) {
		row := "ifStackStatus"
		for name := range strings.SplitSeq(pair, "/") {
			if name == "-" {
				row += ".0"
			} else {
				row = of(l, row, name)
			}
		}
		stack = append(stack, row+"=1")
	}
	snmp.WantWalk("ifStackStatus", stack...)

	ours, theirs := l.Output("cat", "/proc/net/bonding/bond0"), neighbour.Output("cat", "/proc/net/bonding/far")
	number := func(value string) string { return "INTEGER:" + value }
	address := func(mac string) string { return "OCTETS:0x" + strings.ReplaceAll(mac, ":", "") }
	bond, key, partnerKey := number(fmt.Sprint(l.IfIndex("bond0"))), number(l.Sysfs("bond0/bonding/ad_actor_key")), number(l.Sysfs("bond0/bonding/ad_partner_key"))
	var aggregator []string
	for i, value := range []string{
		address("02:aa:00:00:00:01"), number("100"), address("02:aa:00:00:00:01"), number("1"), key, key, address("02:aa:00:00:00:02"), number("200"), partnerKey, number("0"),
	} {
		aggregator = append(aggregator, of(l, fmt.Sprint("lagMIB.1.1.1.1.", i+2), "bond0")+"="+value)
	}
	snmp.WantWalk("lagMIB.1.1.1", aggregator...)
	if got := lab.PortsIn(snmp.Get(of(l, "lagMIB.1.1.2.1.1", "bond0")).Octets); !slices.Equal(got, []int{l.IfIndex("m1"), l.IfIndex("m2")}) {
		t.Errorf("the aggregator's ports are %v", got)
	}
	for member, facing := range map[string]string{"m1": "f1", "m2": "f2"} {
		actor, partner := lacpFields(ours, member, "actor"), lacpFields(theirs, facing, "actor")
		for column, value := range map[int]string{
			2: number(actor["system priority"]), 3: address(actor["system mac address"]), 4: number(actor["port key"]), 5: number(actor["port key"]),
			7: number(partner["system priority"]), 9: address(partner["system mac address"]), 11: number(partner["port key"]), 12: bond, 13: bond,
			14: number(actor["port number"]), 15: number(actor["port priority"]), 17: number(partner["port number"]), 19: number(partner["port priority"]),
			20: "OCTETS:0xe0", 21: "OCTETS:0xfc", 23: "OCTETS:0xfc", 24: number("1"),
		} {
			snmp.Want(of(l, fmt.Sprint("lagMIB.1.2.1.1.", column), member) + "=" + value)
		}
	}
	// A link that has heard nobody shows what the kernel assumes of a partner.
	assumed := lacpFields(ours, "spare", "partner")
	for column, value := range map[int]string{
		6: number(assumed["system priority"]), 8: address(assumed["system mac address"]), 10: number(assumed["oper key"]), 13: number("0"),
		16: number(assumed["port number"]), 18: number(assumed["port priority"]),
	} {
		snmp.Want(of(l, fmt.Sprint("lagMIB.1.2.1.1.", column), "spare") + "=" + value)
	}
	snmp.WantRefused("notWritable", 1, of(l, "lagMIB.1.1.1.1.3", "bond0")+"=INTEGER:7")
}

// Proxmox's traditional layout, beside Docker.
//
//	docker0, empty    empty (VLAN-aware)    vm, other ── vmbr0v10 ── bond0.10 ── bond0 ── uplink
func TestABridgeOverAVLANDevice(t *testing.T) {
	t.Parallel()
	l := lab.New(t)
	l.AddBridge("docker0")
	l.AddBridge("empty", "vlan_filtering 1")
	l.AddBridge("vmbr0v10")
	vm := l.AddHosts("vmbr0v10", "vm", "other")[0]
	l.Run("ip link add bond0 up type bond", "ip link add bond0.10 link bond0 master vmbr0v10 up type vlan id 10")
	vm.Send(lab.Frame{})
	snmp := startSwitch(l)
	snmp.Want("dot1dBaseBridgeAddress.0=" + l.Sysfs("vmbr0v10/address"))

	learned := fmt.Sprintf("dot1qTpFdbPort.10.%s=%d", vm.MAC, l.IfIndex("vm"))
	snmp.WantWalk("dot1qTpFdbPort", learned)
	snmp.WantWalk("dot1qFdbDynamicCount", "dot1qFdbDynamicCount.10=1")
	snmp.Want(learned, "dot1qTpFdbPort.1."+vm.MAC+"=noSuchInstance")
	for _, from := range []string{"1.255", "9", "10.2"} {
		if got := snmp.GetNext("dot1qTpFdbPort." + from); got.String() != learned {
			t.Errorf("%s follows %s", got, from)
		}
	}
	const station = "02:00:00:00:00:99"
	pin := fmt.Sprintf(".%s.0={%d}", station, l.IfIndex("vm"))
	snmp.WantRefused("noCreation", 1, "dot1qStaticUnicastAllowedToGoTo.1"+pin)
	snmp.MustSet("dot1qStaticUnicastAllowedToGoTo.10" + pin)
	if !slices.ContainsFunc(l.FDB("vmbr0v10"), func(e lab.FDBEntry) bool { return e.MAC == station && e.IfName == "vm" && e.State == "static" }) {
		t.Errorf("the kernel has %v", l.FDB("vmbr0v10"))
	}

	// The store is the same under both profiles.
	l.Agent.Stop()
	l.Agent.Start()
	snmp.Await("dot1dBaseBridgeAddress.0="+l.Sysfs("vmbr0v10/address"), "dot1qTpFdbPort.1."+vm.MAC+"=1", "dot1qStaticUnicastStatus.1."+station+".0=permanent")
}

func TestATrunkHasOnlyTheRowsThatTheRFCsRequire(t *testing.T) {
	t.Parallel()
	l := lab.New(t)
	l.AddBridge("br0", "vlan_filtering 1")
	l.AddHosts("br0", "uplink")
	startSwitch(l)
	rows := func() int { return strings.Count(l.Agent.Exec("walk", "--state-dir", l.Agent.StateDir).Stdout, "\n") }
	before := rows()
	l.Run("bridge vlan add dev uplink vid 2-11")
	l.Client(lab.V2c, "").Await("dot1qNumVlans.0=11")
	// RFC 4363 has a row for each VLAN in the FDB, forward-all, forward-unregistered, current and static tables.
	if got, want := rows()-before, 10*(1+3+3+5+5); got != want {
		t.Errorf("ten VLANs add %d rows, want %d", got, want)
	}
}

func TestTheEnginesTapIsNoPort(t *testing.T) {
	t.Parallel()
	l := lab.New(t)
	l.AddBridge("br0", "vlan_filtering 1")
	l.AddHosts("br0", "p1")
	l.Run(`
		ip tuntap add engine mode tap
		ip link set engine alias rbridged
		ip link set engine master br0 up
		bridge vlan add dev engine vid 7
		bridge fdb add 02:00:00:00:00:77 dev engine vlan 7 master static`)
	snmp := startSwitch(l)
	l.Run("bridge fdb add 02:00:00:00:00:78 dev engine vlan 7 master static", "bridge fdb add 02:00:00:00:00:79 dev p1 vlan 1 master static")
	snmp.AwaitWalk("dot1qTpFdbStatus", "dot1qTpFdbStatus.1.02:00:00:00:00:79=mgmt")
	snmp.Want("dot1dBaseNumPorts.0=1", "dot1qNumVlans.0=1")
}
