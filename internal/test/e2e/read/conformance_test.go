package read_test

import (
	"regexp"
	"testing"

	"bridgemibd/internal/test/e2e/read/oracle"
	"bridgemibd/internal/test/lab"
	"bridgemibd/internal/test/standard"
)

// mustBeServed matches the objects that TestEveryObjectConforms gives an instance. Any others that are served are checked too.
var mustBeServed = regexp.MustCompile(`^(dot1d(Base|Stp|Tp|Static|.*Capabilities)|` +
	`dot1q(VlanVersion|Max|NumVlans|Fdb|TpFdb|TpGroup|StaticUnicast|Vlan|NextFree|Pvid|PortAcceptable|PortIngress|TpVlanPort.*Frames))`)

func TestEveryObjectConforms(t *testing.T) {
	t.Parallel()
	l := newSwitch(t, "vlan_stats_enabled 1 vlan_stats_per_port 1 stp_state 1")
	l.AddBridge("plain")
	l.AddHosts("plain", "q1")
	l.Run(`
		bridge fdb add 02:aa:00:00:00:01 dev p1 master static vlan 10
		bridge fdb add 02:aa:00:00:00:01 dev q1 master static
		bridge mdb add dev br0 port p1 grp 239.1.1.1 permanent vid 10`)
	l.Snmpd.Contexts = []string{"br0", "plain"}
	l.Start("--read-only")

	served := map[string]bool{}
	for _, context := range l.Snmpd.Contexts {
		snmp := l.Client(lab.V2c, context)
		snmp.AwaitServed()
		walk := append(snmp.Walk("dot1dBridge"), snmp.Walk("rbridgeMIB")...)
		if err := oracle.Conforms(walk); err != nil {
			t.Errorf("%s: %v", context, err)
		}
		for _, v := range walk {
			if object, _, _ := v.OID.Object(); !served[object.Name] {
				served[object.Name] = true
				if got := snmp.Get(v.OID.String()); got.Type != v.Type {
					t.Errorf("a walk gives %s, a GET %s", v, got)
				}
			}
		}
	}

	objects, err := standard.Objects()
	if err != nil {
		t.Fatal(err)
	}
	for _, object := range objects {
		if object.Readable() && object.Module != "RSTP-MIB" && mustBeServed.MatchString(object.Name) && !served[object.Name] {
			t.Errorf("%s is not served", object.Name)
		}
	}
}

func TestReadOnlyObjectsAreNotWritable(t *testing.T) {
	t.Parallel()
	l := newSwitch(t)
	snmp := l.Start()
	tried := map[string]bool{}
	for _, v := range snmp.Walk("dot1dBridge") {
		object, _, _ := v.OID.Object()
		if !object.Writable() && !tried[object.Name] {
			tried[object.Name] = true
			snmp.WantRefused("notWritable", 1, v.OID.Name()+"=INTEGER:1")
		}
	}
	if !tried["dot1qVlanCurrentEgressPorts"] {
		t.Errorf("the walk ended early, after %v", tried)
	}
}

func TestTheConformanceCheckFindsFaults(t *testing.T) {
	t.Parallel()
	for _, fault := range []string{
		"dot1qPvid.1=INTEGER:1",
		"dot1dTpAgingTime.0=9",
		"dot1dTpAgingTime.1=300",
		"dot1dStpPortState.1=7",
		"dot1dStpPortState.0=1",
		"dot1qTpFdbPort.1.2.0.0.0.0=1",
		"dot1qTpFdbPort.1.2.0.0.0.0.256=1",
		"dot1qVlanFdbId.0.1.1=1",
		"dot1qVlanIndex.0.1=1",
		"dot1qVlanStaticEgressPorts.1={1}",
		"dot1dBridge.99.0=INTEGER:1",
	} {
		port, _ := lab.ParseVarbind("dot1dBasePort.9=9")
		v, err := lab.ParseVarbind(fault)
		if err != nil {
			t.Fatal(err)
		}
		if oracle.Conforms(lab.Varbinds{port}) != nil || oracle.Conforms(lab.Varbinds{port, v}) == nil {
			t.Errorf("%s was not told from a right value", fault)
		}
	}
}
