package harm

import (
	"fmt"
	"slices"
	"strings"
	"syscall"
	"testing"

	"bridgemibd/internal/test/e2e/write/rig"
	"bridgemibd/internal/test/lab"
)

func reload(l *lab.Lab) {
	earlier := strings.Count(l.Agent.Log(), "reloaded")
	l.Agent.Signal(syscall.SIGHUP)
	l.Agent.AwaitLogged(earlier+1, "reloaded")
}

func TestWritingBackChangesNothing(t *testing.T) {
	onRandomBridges(t, func(t *testing.T, l *lab.Lab, d dice) {
		snmp := l.Start()
		writeBack := func(groupSizes ...int) (all []string) {
			before, store := l.Details(), rig.ReadStore(l)
			if all = rig.Writable(snmp); len(all) < 200 {
				t.Fatalf("only %d instances are writable", len(all))
			}
			for _, size := range groupSizes {
				for group := range slices.Chunk(all, size) {
					snmp.MustSet(group...)
				}
				d.Shuffle(len(all), func(i, j int) { all[i], all[j] = all[j], all[i] })
			}
			reload(l)
			rig.WantSame(t, before, l.Details())
			rig.WantSame(t, strings.Split(store, "\n"), strings.Split(rig.ReadStore(l), "\n"))
			return all
		}
		writeBack(1, 30)

		// The same holds with retained settings, and beside a field that does change.
		for range 8 {
			_ = snmp.Set(randomSet(d)...)
		}
		snmp.MustSet(pdu("Row.99=createAndGo dot1dStpPortEnable.4=disabled")...)
		l.AwaitSysfs("p4/operstate", "down")
		others := slices.DeleteFunc(writeBack(60), func(varbind string) bool { return strings.Contains(varbind, "Name.99") })
		before := l.Details()
		for i, group := range slices.Collect(slices.Chunk(others, 60)) {
			snmp.MustSet(append(group, pdu(fmt.Sprint("Name.99=form", i))...)...)
		}
		reload(l)
		rig.WantSame(t, before, l.Details())
	})
}

// trunk has no PVID, timers that the MIB cannot show, and an entry made by hand.
//
//	p1 (tagged in 10) ── br0 ── p2 (access 1)
func trunk(t *testing.T, bridgeOptions string) *lab.Lab {
	t.Parallel()
	l := lab.New(t)
	l.AddBridge("br0", "vlan_filtering 1", bridgeOptions)
	l.AddHosts("br0", "p1", "p2")
	l.Run("bridge vlan del dev p1 vid 1", "bridge vlan add dev p1 vid 10", "bridge fdb add "+station+" dev p1 vlan 10 master static")
	return l
}

const station = "02:00:00:00:00:99"

func TestWhatIsClampedOrNominalCanBeWrittenBack(t *testing.T) {
	for _, options := range []string{"forward_delay 200", "forward_delay 0"} {
		t.Run(options, func(t *testing.T) {
			l := trunk(t, options+" ageing_time 0")
			snmp, before := l.Start(), l.Details()
			for _, varbind := range pdu(`Pvid.1=1 dot1dStpBridgeForwardDelay.0=400 dot1dTpAgingTime.0=10 Egress.1=0x400000
				dot1qStaticUnicastAllowedToGoTo.10.` + station + `.0={1} dot1qStaticUnicastStatus.10.` + station + `.0=deleteOnReset`) {
				snmp.MustSet(varbind)
			}
			reload(l)
			rig.WantSame(t, before, l.Details())
			l.Host("p2").WantReach(lab.Frame{}, "")
		})
	}
}

func TestAFormChangesOnlyItsChangedField(t *testing.T) {
	l := trunk(t, "ageing_time 0")
	snmp, cost := l.Start(), l.Sysfs("p1/brport/path_cost")
	snmp.MustSet("dot1dStpPortPathCost.1="+cost, "dot1dStpPortPathCost32.1=77", "dot1dTpAgingTime.0=10")
	snmp.MustSet("dot1dStpPortPathCost.1=78", "dot1dStpPortPathCost32.1=77")
	l.AwaitSysfs("p1/brport/path_cost", "78")

	// Here the PVID that the port reads is needed. The ageing time still is not.
	snmp.MustSet(pdu("dot1dTpAgingTime.0=10 Pvid.1=1 Frames.1=admitAll")...)
	l.Host("p2").WantReach(lab.Frame{}, "p1")
	if got := l.Sysfs("br0/bridge/ageing_time"); got != "0" {
		t.Errorf("the ageing time became %s", got)
	}
	snmp.WantRefused("inconsistentValue", 3, pdu("dot1dTpAgingTime.0=10 Pvid.1=1 Pvid.2=77")...)
}

func TestWritingALocalChangeBackReplacesTheRetainedValue(t *testing.T) {
	l := trunk(t, "")
	snmp := l.Start()
	snmp.MustSet("dot1dStpPortEnable.1=disabled", "dot1dTpAgingTime.0=77")
	l.Run("ip link set p1 up", "ip link set br0 type bridge ageing_time 0")
	snmp.Await("dot1dStpPortEnable.1=enabled", "dot1dTpAgingTime.0=10")
	snmp.MustSet("dot1dStpPortEnable.1=enabled", "dot1dTpAgingTime.0=10")
	// The ageing time that was read is not the kernel's, so it is no replacement.
	if diff := rig.State(l, "diff"); diff.Stdout != "br0: ageing time 0 s -> 77 s\n" {
		t.Errorf("a reload would do: %+v", diff)
	}
}

func TestAPortWithoutAPVIDGetsNoneUnasked(t *testing.T) {
	l := trunk(t, "")
	snmp := l.Start()
	l.Run("bridge vlan add dev p2 vid 1 untagged", "bridge vlan add dev p2 vid 41")
	for _, set := range []string{"Untagged.10={1} Pvid.1=1", "Row.41=notInService", "Row.41=active", "Egress.10={1,2}"} {
		snmp.MustSet(pdu(set)...)
	}
	if got := fmt.Sprint(l.VLANs()["p1"], " | ", l.VLANs()["p2"]); got != "10u | 1u 10 41" {
		t.Errorf("the ports are in %q", got)
	}
}
