package read_test

import (
	"fmt"
	"slices"
	"testing"

	"github.com/google/go-cmp/cmp"

	"bridgemibd/internal/test/e2e/read/oracle"
	"bridgemibd/internal/test/lab"
)

func TestVLANAwareBridgeAgreesWithTheKernel(t *testing.T) {
	t.Parallel()
	l := newSwitch(t, "priority 4096 ageing_time 60000 max_age 1200 hello_time 300 forward_delay 900")
	speak(l)
	l.Run(`
		bridge vlan add dev br0 vid 99 self
		bridge fdb add 02:aa:00:00:00:01 dev p3 master static vlan 20
		bridge fdb add 02:aa:00:00:00:02 dev p1 master extern_learn dynamic vlan 10
		bridge link set dev p2 priority 5 cost 777
		ip link set p3 mtu 9000`)
	snmp := l.Start()
	kernel := oracle.Bridge{Lab: l, Name: "br0"}
	kernel.Await(t, l.EveryVersion("")...)

	// Spot checks that owe nothing to the oracle.
	snmp.Want(
		"dot1qVlanStaticEgressPorts.20={2,3,4}", "dot1qVlanStaticUntaggedPorts.20={2}", "dot1qVlanStaticEgressPorts.99={}",
		"dot1qTpFdbPort.10."+l.Host("p1").MAC+"=1", "dot1dTpFdbPort."+l.Sysfs("br0/address")+"=0",
		"dot1qTpFdbStatus.10.02:aa:00:00:00:02=learned", "dot1dStpPortPriority.2=20", "dot1dTpAgingTime.0=600",
		"dot1dPortCapabilities.1={dot1qDot1qTagging,dot1qConfigurableAcceptableFrameTypes,dot1qIngressFiltering}")
	const independentLearning, sharedLearning = 4, 5 // bits 3 and 4, counted from 1
	if bits := lab.PortsIn(snmp.Get("dot1dDeviceCapabilities.0").Octets); !slices.Contains(bits, independentLearning) || slices.Contains(bits, sharedLearning) {
		t.Errorf("Linux learns per VLAN, but %s", snmp.Get("dot1dDeviceCapabilities.0"))
	}

	// The same again for what arrives as events, not in the first dump.
	l.Run(`
		ip link set br0 type bridge priority 8192 ageing_time 12000
		ip link set p1 down
		ip link set p2 address 02:bb:00:00:00:02
		bridge vlan add dev p4 vid 30-33
		bridge vlan add dev p4 vid 31 pvid untagged
		bridge vlan del dev br0 vid 99 self
		bridge fdb replace 02:aa:00:00:00:01 dev p4 master static vlan 20`)
	kernel.Await(t, snmp)
}

func TestVLANFilteringIsFollowedWhenSwitchedOffAndOn(t *testing.T) {
	t.Parallel()
	l := newSwitch(t)
	snmp := l.Start()
	for _, setting := range []string{"0", "1"} {
		l.Run("ip link set br0 type bridge vlan_filtering " + setting)
		speak(l)
		l.Run("bridge fdb replace 02:aa:00:00:00:01 dev p4 master static")
		oracle.Bridge{Lab: l, Name: "br0"}.Await(t, snmp)
	}
	snmp.Want("dot1qNumVlans.0=3")
}

func TestNetSNMPToolsSeeTheSame(t *testing.T) {
	t.Parallel()
	l := newSwitch(t)
	speak(l)
	want := steady(l.Start().Walk("dot1dBridge"))
	// A v1 walk skips the Counter64 columns and goes on.
	without64 := slices.DeleteFunc(slices.Clone(want), func(v lab.Varbind) bool { return v.Type == lab.Counter64 })
	if len(without64) == len(want) {
		t.Error("the walk has no Counter64")
	}
	for _, c := range []struct {
		version lab.Version
		tool    string
		want    lab.Varbinds
	}{{lab.V1, "snmpwalk", without64}, {lab.V2c, "snmpwalk", want}, {lab.V3, "snmpbulkwalk", want}} {
		got := steady(l.Client(c.version, "").ToolVarbinds(c.tool, "dot1dBridge"))
		if diff := cmp.Diff(c.want.Lines(), got.Lines()); diff != "" {
			t.Errorf("%s -v%s (-gosnmp +net-snmp):\n%s", c.tool, c.version, diff)
		}
	}
}

// steady drops the values that change by themselves.
func steady(walk lab.Varbinds) lab.Varbinds {
	return slices.DeleteFunc(walk, func(v lab.Varbind) bool { return v.Type == lab.TimeTicks })
}

func TestPortNumberingByIfIndex(t *testing.T) {
	t.Parallel()
	l := newSwitch(t)
	l.Run("ip link add name far index 70 master br0 type dummy")
	speak(l)
	snmp := l.Start("--port-numbering", "ifindex")
	oracle.Bridge{Lab: l, Name: "br0", ByIfIndex: true}.Await(t, snmp)
	snmp.Want("dot1dBasePortIfIndex.70=70", fmt.Sprintf("dot1qVlanStaticEgressPorts.1={%d,70}", l.IfIndex("p4")))
}

func TestOwnAddressesCanBeHidden(t *testing.T) {
	t.Parallel()
	l := newSwitch(t)
	l.Host("p1").Send(lab.Frame{})
	snmp := l.Start("--hide-own-addresses")
	oracle.Bridge{Lab: l, Name: "br0", HideOwnAddresses: true}.Await(t, snmp)
	snmp.WantWalk("dot1dTpFdbPort", "dot1dTpFdbPort."+l.Host("p1").MAC+"=1")
}

func TestReadingChangesNothingInTheKernel(t *testing.T) {
	t.Parallel()
	l := newSwitch(t)
	state := func() string {
		return fmt.Sprint(l.VLANs(), l.FDB("br0"), l.Output("bridge", "-details", "link"), l.Output("tc", "qdisc"))
	}
	before := state()
	l.Start().Walk("dot1dBridge")
	if diff := cmp.Diff(before, state()); diff != "" {
		t.Errorf("(-before +after):\n%s", diff)
	}
}
