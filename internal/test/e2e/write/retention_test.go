package write

import (
	"slices"
	"strings"
	"syscall"
	"testing"

	"bridgemibd/internal/test/e2e/write/rig"
	"bridgemibd/internal/test/lab"
)

// rebuildOffice makes the bridge anew as a network manager would, with its ports in the opposite order.
func rebuildOffice(l *lab.Lab) {
	l.Run("ip link del br0")
	l.AddBridge("br0", "vlan_filtering 1")
	l.Run("ip link set p4 master br0 up", "ip link set p3 master br0 up", "ip link set p2 master br0 up", "ip link set p1 master br0 up",
		access("p1", 10), access("p2", 10), access("p3", 20), "bridge vlan add dev p4 vid 10", "bridge vlan add dev p4 vid 20")
}

func TestSettingsReturnToTheNamedPorts(t *testing.T) {
	for name, reboot := range map[string]bool{"at start": true, "when the bridge appears": false} {
		t.Run(name, func(t *testing.T) {
			l := office(t)
			snmp := l.Start()
			snmp.MustSet(everything...)
			wantVLANs(t, l, everythingVLANs)
			want, store := rig.Kernel(l), rig.ReadStore(l)
			snmp.MustSet("dot1qStaticUnicastAllowedToGoTo.10."+station+".0={2}", "dot1qStaticUnicastStatus.10."+station+".0=deleteOnReset")

			if reboot {
				l.Agent.Kill()
			}
			rebuildOffice(l)
			if reboot {
				l.Agent.Restart()
			}
			lab.Eventually(t, func() error { return rig.CheckSame(want, rig.Kernel(l)) })
			snmp.Await(pdu(`Name.30=guests Egress.30={1,4} Untagged.30={4} Forbidden.10={2} Row.20=noSuchInstance Pvid.4=30
				Frames.1=admitOnlyVlanTagged dot1dStpPortEnable.2=disabled dot1dStpPortPriority.4=32 dot1dStpPortPathCost.3=777
				dot1dTpAgingTime.0=77 dot1dStpPriority.0=4096 dot1dStpBridgeMaxAge.0=1000 dot1dStpBridgeHelloTime.0=100
				dot1dStpBridgeForwardDelay.0=700 dot1qStaticUnicastStatus.10.` + station + `.0=noSuchInstance
				dot1qStaticUnicastStatus.30.` + station + `.0=permanent dot1qStaticUnicastAllowedToGoTo.30.` + station + `.0={4}`)...)
			l.Host("p1").WantReach(lab.Frame{}, "p4:30")
			if got := rig.ReadStore(l); got != store {
				t.Errorf("the store became:\n%s\nit was:\n%s", got, store)
			}
		})
	}
}

func TestALatePortGetsItsSettingsAndOthersAreLeftAlone(t *testing.T) {
	l := office(t)
	snmp := l.Start()
	snmp.MustSet(pdu("Egress.10={2,4} Egress.20={1,3,4} Untagged.20={1,3}")...)
	if store := rig.ReadStore(l); strings.Count(store, `"p`+"1") != 1 || strings.Contains(store, `"p2"`) || strings.Contains(store, `"p4"`) {
		t.Errorf("only p1 changed, but the store is:\n%s", store)
	}

	// Whole lists are written, and the agent restarts, while p1 is away.
	l.Run("ip link set p1 nomaster")
	snmp.MustSet(pdu("Egress.20={3,4} Name.20=printers")...)
	l.Agent.Restart()
	snmp.Await(pdu("Name.20=printers")...)

	// Other software adds p5 to both VLANs and rearranges p2. Then p1 returns, under another name at first.
	l.AddHosts("br0", "p5")
	l.Run("bridge vlan add dev p5 vid 10", "bridge vlan add dev p5 vid 20", "bridge vlan add dev p2 vid 20",
		"ip link set p1 down", "ip link set p1 name eth9 master br0")
	snmp.Await("dot1dBaseNumPorts.0=5")
	l.Agent.Freeze() // an emulated guest can take longer between two commands than the agent waits
	l.Run("ip link set eth9 name p1", access("p1", 10), "bridge vlan add dev p1 vid 99")
	l.Agent.Thaw()
	awaitVLANs(t, l, "20pu 99 | 10pu 20 | 20pu | 1pu 10 20 | 1pu 10 20")
}

func TestLocalChangesStandUntilSIGHUP(t *testing.T) {
	l := office(t)
	snmp := l.Start()
	snmp.MustSet(pdu("Egress.20={1,3,4} dot1dStpPortPathCost.2=50")...)
	l.Run("bridge vlan del dev p1 vid 20")
	snmp.Await(pdu("Egress.20={3,4}")...)

	// Neither a SET nor the restoring of another port brings it back.
	snmp.MustSet(pdu("Name.20=x dot1dStpPortPathCost.1=60")...)
	l.Run("ip link set p2 nomaster", "ip link set p2 master br0")
	l.AwaitSysfs("p2/brport/path_cost", "50")
	wantVLANs(t, l, "10pu | 1pu | 20pu | 1pu 10 20")
	if diff := rig.State(l, "diff"); diff.Code != 1 || diff.Stdout != "br0: p1: tagged in VLAN 20\n" {
		t.Errorf("state diff: %+v", diff)
	}

	l.Agent.Signal(syscall.SIGHUP)
	awaitVLANs(t, l, "10pu 20 | 1pu | 20pu | 1pu 10 20")
}

func TestASetDoesNotRetainTheLossOfAPVIDThatALocalCommandReplaced(t *testing.T) {
	l := office(t)
	snmp := l.Start()
	snmp.MustSet(pdu("Pvid.1=20 Pvid.2=20")...)
	l.Run("bridge vlan add dev p1 vid 10 pvid untagged", "bridge vlan add dev p2 vid 10 pvid untagged")
	for _, set := range []string{"Egress.20={2,3,4}", "Row.20=destroy"} {
		snmp.MustSet(pdu(set)...)
		if diff := rig.State(l, "diff"); strings.Contains(diff.Stdout, "no PVID") {
			t.Errorf("after %s, a reload would do:\n%s", set, diff.Stdout)
		}
	}
	wantVLANs(t, l, "10pu | 10pu |  | 1pu 10")
}

func TestForgottenVLANsStayAsTheNetworkManagerMakesThem(t *testing.T) {
	l := office(t)
	snmp := l.Start()
	snmp.MustSet(pdu("Row.20=destroy Row.30=createAndGo Name.30=guests Egress.30={1,2} Row.40=createAndGo Egress.40={4}")...)
	for _, vid := range []string{"20", "30"} {
		if result := rig.State(l, "forget", "vlan", vid); result.Code != 0 {
			t.Fatalf("%+v", result)
		}
	}
	snmp.Want(pdu("Name.30=VLAN30")...)
	wantVLANs(t, l, "10pu 30 | 10pu 30 |  | 1pu 10 40")

	l.Agent.Stop()
	rebuildOffice(l)
	l.Agent.Restart()
	snmp.AwaitServed()
	wantVLANs(t, l, officeVLANs+" 40")
}

func TestVLANSettingsWaitForFiltering(t *testing.T) {
	l := office(t)
	snmp := l.Start()
	snmp.MustSet(pdu("Pvid.1=20")...)
	l.Run("ip link set br0 type bridge vlan_filtering 0", "bridge vlan del dev p1 vid 20")
	snmp.WantRefused("notWritable", 1, pdu("Pvid.1=10")...)
	if diff := rig.State(l, "diff"); diff.Code != 0 || !strings.Contains(diff.Stdout, "vlan_filtering") {
		t.Errorf("state diff: %+v", diff)
	}
	l.Run("ip link set br0 type bridge vlan_filtering 1")
	awaitVLANs(t, l, "10u 20pu | 10pu | 20pu | 1pu 10 20")
}

func TestReadOnlyChangesNothing(t *testing.T) {
	l := office(t)
	before := rig.Kernel(l)
	snmp := l.Start()
	rig.WantSame(t, before, rig.Kernel(l)) // nor does a start with no store
	snmp.MustSet(everything...)
	l.Agent.Stop()
	rebuildOffice(l)
	untouched := rig.Observe(l, nil)

	l.Agent.Start("--read-only")
	snmp.Await(pdu("Name.30=guests")...)
	for _, varbind := range slices.Concat(everything, pdu("Pvid.1=1")) {
		snmp.WantRefused("notWritable", 1, varbind)
	}
	l.Agent.AwaitLog("SET refused", "dot1qPvid.1", "--read-only")
	l.Agent.Signal(syscall.SIGHUP)
	l.Agent.AwaitLog("reloaded")
	untouched.WantUnchanged(t)
}

// pinned, free ── br0. A bond has no speed until it has a member.
func TestARetainedPathCostThatEqualsTheAutomaticOneStays(t *testing.T) {
	t.Parallel()
	l := lab.New(t)
	l.AddBridge("br0")
	const addBond = "ip link add name %s master br0 up type bond mode balance-xor"
	l.Runf(addBond, "pinned")
	l.Runf(addBond, "free")
	automatic, snmp := l.Sysfs("free/brport/path_cost"), l.Start()
	snmp.MustSet("dot1dStpPortPathCost.1=7") // or the next would only write back what is read
	snmp.MustSet("dot1dStpPortPathCost.1=" + automatic)

	l.Agent.Kill()
	l.Run("ip link set pinned nomaster", "ip link set pinned master br0")
	l.Agent.Restart()
	snmp.AwaitServed()
	for _, bond := range []string{"pinned", "free"} {
		l.Runf("ip link add %s0 type veth peer name %[1]s1\nip link set %[1]s1 up\nip link set %[1]s0 master %[1]s", bond)
		l.AwaitSysfs(bond+"/brport/state", "3")
	}
	if pinned, free := l.Sysfs("pinned/brport/path_cost"), l.Sysfs("free/brport/path_cost"); pinned != automatic || free == automatic {
		t.Errorf("at 10 Gb/s the retained cost is %s and the other %s; both were %s", pinned, free, automatic)
	}
}
