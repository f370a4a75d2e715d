package lab_test

import (
	"slices"
	"strings"
	"testing"

	"bridgemibd/internal/test/lab"
)

func TestMain(m *testing.M) { lab.Main(m) }

// a1 (VLAN 10) ─┐                 ┌─ b1 (VLAN 10)
// a2 (VLAN 1)  ─┴ br0 ══════ br0 ─┴─ b2 (trunk)
func TestHostsTellWhoGotAFrameAndWithWhichTag(t *testing.T) {
	t.Parallel()
	a := lab.New(t)
	b := a.Neighbour()
	a.AddBridge("br0", "vlan_filtering 1")
	b.AddBridge("br0", "vlan_filtering 1")
	a.AddHosts("br0", "a1", "a2")
	b.AddHosts("br0", "b1", "b2")
	lab.Cable(lab.End{Lab: a, Bridge: "br0", Port: "toB"}, lab.End{Lab: b, Bridge: "br0", Port: "toA"})
	a.Run("bridge vlan add dev a1 vid 10 pvid untagged", "bridge vlan add dev toB vid 10")
	b.Run("bridge vlan add dev b1 vid 10 pvid untagged", "bridge vlan add dev toA vid 10", "bridge vlan add dev b2 vid 10-11")

	for range 50 {
		a.Host("a1").WantReach(lab.Frame{}, "b1 b2:10")
	}
	a.Host("a1").WantReach(lab.Frame{VID: 10, Priority: 5}, "b1 b2:10/5")
	a.Host("a2").WantReach(lab.Frame{VID: 10}, "")
	a.Host("b2").WantReach(lab.Frame{VID: 10, Dst: a.Host("a1").MAC}, "a1")
	if stray := a.Host("b2").Received(); len(stray) > 0 {
		t.Errorf("stray frames: %+v", stray)
	}
	if got := b.VLANs()["b2"].String(); got != "1pu 10 11" {
		t.Errorf("b2 is in %s", got)
	}
	if !slices.ContainsFunc(b.FDB("br0"), func(e lab.FDBEntry) bool { return e.MAC == a.Host("a1").MAC && e.IfName == "toA" && e.VLAN == 10 }) {
		t.Errorf("a1 was not learned: %v", b.FDB("br0"))
	}
}

func TestClientsReachSnmpdInEveryVersion(t *testing.T) {
	t.Parallel()
	l := lab.New(t)
	l.Snmpd.Start()
	for _, version := range []lab.Version{lab.V1, lab.V2c, lab.V3} {
		snmp := l.Client(version, "")
		snmp.Want("ifName.1=lo")
		if snmp.Check("ifName.1=eth0") == nil || snmp.CheckWalk("ifName") == nil {
			t.Error("a wrong expectation passed")
		}
		snmp.WantWalk("ifName", snmp.ToolVarbinds("snmpwalk", "ifName").Lines()...)
		snmp.MustSet("1.3.6.1.2.1.1.6.0=OCTETS:rack " + string(version))
	}
	l.Snmpd.Freeze()
	l.Snmpd.Thaw()
	l.Snmpd.Restart()
	l.Client(lab.V2c, "").WantRefused("notWritable", 2, "1.3.6.1.2.1.1.6.0=OCTETS:x", "sysUpTime.0=1")
}

func TestTrapdReceivesEveryVersionFromASubagent(t *testing.T) {
	t.Parallel()
	l := lab.New(t)
	trapd := l.StartTrapd(lab.V1, lab.V2c, lab.V3)
	l.Snmpd.Start()
	l.Output("agentxtrap", "-x", l.Snmpd.AgentX, ".1.3.6.1.2.1.17.0.1", ".1.3.6.1.2.1.17.1.1.0", "x", "020000000001")
	var got []string
	for _, trap := range trapd.AwaitTraps(3) {
		got = append(got, string(trap.Version)+" "+trap.Name+" "+strings.Join(trap.Varbinds.Lines(), " "))
	}
	slices.Sort(got)
	const rest = " newRoot dot1dBaseBridgeAddress.0=02:00:00:00:00:01"
	if want := []string{"1" + rest, "2c" + rest, "3" + rest}; !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestNotationMatchesTheWire(t *testing.T) {
	t.Parallel()
	for text, octets := range map[string]string{
		"dot1qVlanStaticEgressPorts.10={1,8,9}":              "\x81\x80",
		"dot1qVlanStaticEgressPorts.10={}":                   "\x00",
		"dot1qVlanStaticName.10=0x=y":                        "0x=y",
		"dot1dStpDesignatedRoot.0=8000.020000000001":         "\x80\x00\x02\x00\x00\x00\x00\x01",
		"dot1dStpPortDesignatedPort.1=0x8001":                "\x80\x01",
		"dot1qTpFdbStatus.10.02:00:00:00:00:ff=learned":      "",
		"dot1qTpFdbPort.10.2.0.0.0.0.300=1":                  "",
		"dot1dStaticAllowedToGoTo.02:00:00:00:00:01.0={2,3}": "\x60",
		"dot1qPvid.3=INTEGER:10":                             "",
	} {
		v, err := lab.ParseVarbind(text)
		if err != nil || v.String() != text || string(v.Octets) != octets {
			t.Errorf("%s: got %s with octets %x, error %v", text, v, v.Octets, err)
		}
	}
}
