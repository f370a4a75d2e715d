package plain

import (
	"slices"
	"testing"

	"bridgemibd/internal/test/e2e/write/rig"
	"bridgemibd/internal/test/lab"
)

func TestEachObjectReachesTheKernel(t *testing.T) {
	l := newSwitch(t)
	snmp := l.Start()
	for _, c := range []struct{ varbind, sysfs string }{
		{"dot1dStpPriority.0=0", "br0/bridge/priority=0"},
		{"dot1dStpPriority.0=65535", "br0/bridge/priority=65535"},
		{"dot1dStpBridgeForwardDelay.0=3000", "br0/bridge/forward_delay=3000"},
		{"dot1dStpBridgeMaxAge.0=4000", "br0/bridge/max_age=4000"},
		{"dot1dStpBridgeHelloTime.0=1000", "br0/bridge/hello_time=1000"},
		{"dot1dStpPortPriority.1=0", "p1/brport/priority=0"},
		{"dot1dStpPortPriority.1=252", "p1/brport/priority=63"},
		{"dot1dStpPortPathCost.2=1", "p2/brport/path_cost=1"},
		{"dot1dStpPortPathCost32.2=65535", "p2/brport/path_cost=65535"},
		{"dot1dTpAgingTime.0=10", "br0/bridge/ageing_time=1000"},
		{"dot1dTpAgingTime.0=1000000", "br0/bridge/ageing_time=100000000"},
		{"dot1dStpPortEnable.3=disabled", "p3/operstate=down"},
	} {
		snmp.MustSet(c.varbind)
		snmp.Want(c.varbind)
		wantSysfs(t, l, c.sysfs)
	}
	l.Host("p1").WantReach(lab.Frame{}, "p2")
	snmp.MustSet("dot1dStpPortEnable.3=enabled")
	l.AwaitUp("p3")
	l.Host("p1").WantReach(lab.Frame{}, "p2 p3")
}

// 802.1D: 2 × (forward delay − 1 s) ≥ max age ≥ 2 × (hello time + 1 s).
func TestTimersAreJudgedTogether(t *testing.T) {
	l := newSwitch(t)
	snmp := l.Start()
	snmp.MustSet("dot1dStpBridgeMaxAge.0=2800")
	snmp.WantRefused("inconsistentValue", 1, "dot1dStpBridgeMaxAge.0=2900")
	snmp.MustSet("dot1dStpBridgeForwardDelay.0=400", "dot1dStpBridgeMaxAge.0=600")
	snmp.WantRefused("inconsistentValue", 1, "dot1dStpBridgeHelloTime.0=300")
	wantSysfs(t, l, "br0/bridge/forward_delay=400", "br0/bridge/max_age=600", "br0/bridge/hello_time=200")
}

func TestASetInAContextChangesThatBridgeAlone(t *testing.T) {
	l := newSwitch(t)
	l.AddBridge("br1")
	l.Start("--bridge", "br0")
	before := rig.Kernel(l)
	other := l.Client(lab.V3, "br1")
	other.AwaitServed()
	other.MustSet("dot1dStpPriority.0=4096")
	wantSysfs(t, l, "br1/bridge/priority=4096")
	rig.WantSame(t, before, rig.Kernel(l))
}

func TestStaticEntriesLastAsTheirStatusSays(t *testing.T) {
	l := newSwitch(t)
	snmp := l.Start()
	const permanent, untilReset, untilTimeout = "02:00:00:00:00:91", "02:00:00:00:00:92", "02:00:00:00:00:93"
	for address, status := range map[string]string{permanent: "permanent", untilReset: "deleteOnReset", untilTimeout: "deleteOnTimeout"} {
		row := []string{"dot1dStaticAllowedToGoTo." + address + ".0={3}", "dot1dStaticStatus." + address + ".0=" + status}
		snmp.MustSet(row...)
		snmp.Want(row...)
		l.Host("p2").Send(lab.Frame{Src: address}) // which must not move it
		l.Host("p1").WantReach(lab.Frame{Dst: address}, "p3")
	}

	l.Run("ip link set br0 type bridge ageing_time 100")
	snmp.AwaitWalk("dot1dStaticStatus", "dot1dStaticStatus."+permanent+".0=permanent", "dot1dStaticStatus."+untilReset+".0=deleteOnReset")
	if slices.ContainsFunc(l.FDB("br0"), func(e lab.FDBEntry) bool { return e.MAC == untilTimeout }) {
		t.Error("the entry that aged is still in the kernel")
	}

	l.Agent.Stop()
	rebuild(l)
	l.Agent.Restart()
	snmp.AwaitWalk("dot1dStaticAllowedToGoTo", "dot1dStaticAllowedToGoTo."+permanent+".0={1}")
	l.Host("p1").WantReach(lab.Frame{Dst: permanent}, "p3")
	l.Host("p1").WantReach(lab.Frame{Dst: untilReset}, "p2 p3")

	snmp.MustSet("dot1dStaticStatus." + permanent + ".0=invalid")
	l.Agent.Restart()
	snmp.AwaitServed()
	l.Host("p1").WantReach(lab.Frame{Dst: permanent}, "p2 p3")
}

// JSON cannot hold such a name, so its settings would come back for another port, or for none.
func TestANameThatIsNotUTF8CannotBeRetained(t *testing.T) {
	l := newSwitch(t)
	l.Run("ip link add b\xfcro master br0 type veth peer name peer")
	snmp := l.Start()
	snmp.WantRefused("inconsistentValue", 2, "dot1dStpPortPathCost.1=5", "dot1dStpPortPathCost.4=5")
	l.Agent.AwaitLog("SET refused", "rename")
	snmp.MustSet("dot1dStpPortPathCost.1=5")
}
