// Package plain tests the switch profile's interfaces and contexts, which need no VLANs.
package plain

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
	"testing"

	"bridgemibd/internal/test/e2e/write/rig"
	"bridgemibd/internal/test/lab"
)

func TestMain(m *testing.M) { lab.MainWith(m, lab.PlainBridge) }

func of(l *lab.Lab, object, port string) string { return fmt.Sprint(object, ".", l.IfIndex(port)) }

// p1, p2 ── br0    q1 ── br1    eth9, tun0 and tap9 are in no bridge
func newHost(t *testing.T) *lab.Lab {
	t.Parallel()
	l := lab.New(t)
	l.AddBridge("br0")
	l.AddBridge("br1")
	l.AddHosts("br0", "p1", "p2")
	l.AddHosts("br1", "q1")
	l.AddHosts("", "eth9")
	l.Run("ip tuntap add tun0 mode tun", "ip tuntap add tap9 mode tap", "ip link set eth9 alias management", "ip link set q1 alias "+strings.Repeat("long", 20))
	l.Snmpd.Contexts = []string{"br0", "br1"}
	return l
}

func TestPortsCanBeShutAndDescribed(t *testing.T) {
	l := newHost(t)
	snmp := l.Start("--profile", "switch", "--bridge", "br0")
	admin, alias, enable := of(l, "ifAdminStatus", "p1"), of(l, "ifAlias", "p1"), of(l, "dot1dStpPortEnable", "p1")
	snmp.MustSet(admin+"=2", alias+"=Büro 2", "dot1dTpAgingTime.0=77")
	snmp.Want(admin+"=2", enable+"=disabled", alias+"=Büro 2")
	l.Host("p2").WantReach(lab.Frame{}, "")
	l.AwaitSysfs("p1/ifalias", "Büro 2")

	snmp.WantRefused("inconsistentValue", 1, admin+"=2", enable+"=enabled")
	snmp.WantRefused("wrongValue", 1, admin+"=3")
	snmp.WantRefused("wrongLength", 1, alias+"="+strings.Repeat("x", 65))
	snmp.WantRefused("wrongValue", 1, alias+"=OCTETS:0x610062")
	for _, other := range []string{"eth9", "q1", "br0", "lo"} {
		snmp.WantRefused("notWritable", 2, alias+"=lost", of(l, "ifAdminStatus", other)+"=2")
		snmp.WantRefused("notWritable", 1, of(l, "ifAlias", other)+"=lost")
	}
	snmp.WantRefused("wrongValue", 2, alias+"=lost", "dot1dTpAgingTime.0=1")
	l.AwaitSysfs("p1/ifalias", "Büro 2")

	// Both are retained, whatever the profile of the next start.
	l.Agent.Stop()
	l.Run("ip link set p1 up alias other")
	l.Agent.Start("--bridge", "br0")
	l.AwaitSysfs("p1/ifalias", "Büro 2")
	snmp.Await("dot1dStpPortEnable.1=disabled")
	l.Agent.Stop()
	l.Agent.Start("--profile", "switch", "--bridge", "br0")
	snmp.AwaitServed()
	snmp.Await(of(l, "ifType", "br0") + "=209")
	snmp.MustSet(enable+"=enabled", alias+"=")
	snmp.Want(admin+"=1", alias+"=")
	l.AwaitSysfs("p1/ifalias", "")
	l.AwaitUp("p1")
	l.Host("p1").Namespace.AwaitUp("p1")
	l.Host("p2").WantReach(lab.Frame{}, "p1")
}

func TestAFailedSetGivesALongDescriptionBack(t *testing.T) {
	l := newHost(t)
	failing := rig.AddFailingObject(l)
	snmp := l.Start("--profile", "switch", "--bridge", "br1")
	alias := of(l, "ifAlias", "q1")
	snmp.Await(of(l, "ifType", "br0")+"=209", alias+"="+strings.Repeat("long", 16))
	snmp.MustSet(snmp.Get(alias).String())
	if status := snmp.Set(alias+"=short", failing); status == lab.OK {
		t.Fatal("the SET succeeded")
	}
	l.AwaitSysfs("q1/ifalias", strings.Repeat("long", 20))
}

// steady is a walk of both tables, with only the names of what counts or times.
func steady(snmp *lab.Client) (lines []string) {
	for _, v := range append(snmp.Walk("ifTable"), snmp.Walk("ifXTable")...) {
		if lines = append(lines, v.OID.Name()); v.Type != lab.Counter32 && v.Type != lab.Counter64 && v.Type != lab.TimeTicks {
			lines[len(lines)-1] = v.String()
		}
	}
	return lines
}

func TestSnmpdsTablesStayWholeAndReturn(t *testing.T) {
	l := newHost(t)
	l.Run("ip link set q1 alias short")
	l.Snmpd.Start()
	snmp := l.Client(lab.V2c, "")
	own := steady(snmp)
	if len(own) < 300 {
		t.Fatalf("snmpd has only %v", own)
	}
	ours := slices.Clone(own)
	for _, bridge := range []string{"br0", "br1"} {
		ours[slices.Index(own, of(l, "ifType", bridge)+"=6")] = of(l, "ifType", bridge) + "=209"
	}
	// Some builds of snmpd read no descriptions from the kernel.
	for device, alias := range map[string]string{"q1": "short", "eth9": "management"} {
		name := of(l, "ifAlias", device) + "="
		ours[slices.IndexFunc(own, func(line string) bool { return strings.HasPrefix(line, name) })] = name + alias
	}
	// With no bridge for the default context, the columns are there all the same.
	for _, bridge := range []string{"br0", "absent"} {
		l.Agent.Start("--profile", "switch", "--bridge", bridge)
		snmp.Await("ifStackStatus.0.1=1")
		rig.WantSame(t, ours, steady(snmp))
		l.Agent.Stop()
		snmp.Await("ifStackStatus.0.1=noSuchObject")
		rig.WantSame(t, own, steady(snmp))
	}
}

func TestAContextIsAWholeSwitch(t *testing.T) {
	l := newHost(t)
	l.Snmpd.Extra = []string{"sysLocation Rack 4, row 2", "sysContact noc@example.org"}
	l.Host("q1").Send(make([]lab.Frame, 7)...)
	host, br1 := l.Start("--profile", "switch", "--bridge", "br0"), l.Client(lab.V2c, "br1")
	br1.Await("ifNumber.0=2", of(l, "ifName", "q1")+"=q1")
	for _, name := range []string{"sysDescr", "sysObjectID", "sysContact", "sysName", "sysLocation", "sysServices"} {
		br1.Want(host.Get(name + ".0").String())
	}
	if before, ours, after := host.Get("sysUpTime.0").Number, br1.Get("sysUpTime.0").Number, host.Get("sysUpTime.0").Number; ours < before-20 || ours > after+20 {
		t.Errorf("sysUpTime is %d, between snmpd's %d and %d", ours, before, after)
	}
	br1.WantWalk("ifName", of(l, "ifName", "br1")+"=br1", of(l, "ifName", "q1")+"=q1")
	br1.Want(of(l, "ifXTable.1.7", "q1")+"=Counter64:7", of(l, "ifXTable.1.6", "q1")+"=Counter64:"+l.Sysfs("q1/statistics/rx_bytes"))

	// Each cell of a port is as snmpd has it. But that gives any device a connector, sees only promiscuity that was
	// asked for by hand, and in 5.9.3 counts no unicast frames here.
	differing := regexp.MustCompile(`^1.3.6.1.2.1.(2.2.1.11|31.1.1.1.(7|16|17))\.`)
	cells := 0
	for _, v := range append(br1.Walk("ifTable"), br1.Walk("ifXTable")...) {
		if int(v.OID[len(v.OID)-1]) == l.IfIndex("q1") && !differing.MatchString(v.OID.String()) && !strings.HasPrefix(v.String(), "ifAlias") {
			cells++
			host.Want(v.String())
		}
	}
	if cells != 31 {
		t.Errorf("the port has %d cells", cells)
	}

	br1.MustSet("sysLocation.0=Rack 4, row 2", of(l, "ifAdminStatus", "q1")+"=2")
	br1.Await(of(l, "ifOperStatus", "q1") + "=2")
	br1.WantRefused("notWritable", 1, "sysLocation.0=elsewhere")
	br1.WantRefused("noCreation", 1, of(l, "ifAdminStatus", "p1")+"=2")
	l.AddHosts("br1", "q2")
	br1.Await("ifNumber.0=3")
}
