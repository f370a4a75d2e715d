package garp

import (
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"bridgemibd/internal/test/lab"
)

// p1, p2 ── br0
func TestOffAndTransparentUntilEnabled(t *testing.T) {
	t.Parallel()
	l, snmp := newSwitch(t, "p1", "p2")
	p1 := l.Host("p1")
	snmp.Want("dot1qGvrpStatus.0=disabled", "dot1dGmrpStatus.0=disabled", "dot1qPortGvrpStatus.1=enabled", "dot1dPortGmrpStatus.1=enabled",
		"dot1qPortRestrictedVlanRegistration.1=false", "dot1dPortRestrictedGroupRegistration.1=false",
		"dot1dPortGarpJoinTime.1=20", "dot1dPortGarpLeaveTime.1=60", "dot1dPortGarpLeaveAllTime.1=1000")
	wantOff := func() {
		t.Helper()
		p1.WantReach(vlans(join, 10), "p2")
		p1.WantReach(groups(join, 0, group), "p2")
		awaitPacketSockets(t, l, 0)
		wantNoRules(t, l)
		wantVLANs(t, l, "p1", "1pu")
	}
	wantOff()
	snmp.Want("dot1qPortGvrpLastPduOrigin.1=00:00:00:00:00:00", "dot1qPortGvrpFailedRegistrations.1=0",
		"dot1dPortGmrpLastPduOrigin.1=00:00:00:00:00:00", "dot1dPortGmrpFailedRegistrations.1=0")

	snmp.MustSet("dot1qGvrpStatus.0=enabled")
	p1.WantReach(vlans(leave, 10), "")
	p1.WantReach(groups(leave, 0, group), "p2")
	awaitPacketSockets(t, l, 2)

	l.Output("nft", "flush ruleset")
	if diff := l.Agent.Exec("state", "diff", "--state-dir", l.Agent.StateDir); !strings.Contains(diff.Stdout, "consume GVRP frames") {
		t.Errorf("state diff does not miss the rules: %+v", diff)
	}
	l.Agent.Signal(syscall.SIGHUP)
	awaitReach(t, p1, vlans(leave, 10), "")

	late := l.AddHosts("br0", "p3")[0]
	gvrp.await(t, late, "Join 1")
	late.WantReach(vlans(leave, 10), "")
	l.Run("ip link set p3 nomaster")

	snmp.MustSet("dot1qGvrpStatus.0=disabled", "dot1dGmrpStatus.0=enabled")
	p1.WantReach(vlans(leave, 10), "p2")
	p1.WantReach(groups(leave, 0, group), "")

	snmp.MustSet("dot1dGmrpStatus.0=disabled")
	wantOff()
}

// p1 ── br0, which is not VLAN-aware
func TestBadSettingsAreRefused(t *testing.T) {
	t.Parallel()
	l := lab.New(t)
	l.AddBridge("br0")
	l.AddHosts("br0", "p1")
	snmp := l.Start()
	snmp.WantRefused("inconsistentValue", 1, "dot1qGvrpStatus.0=enabled")
	l.Agent.AwaitLog("br0", "vlan_filtering")
	snmp.MustSet("dot1qGvrpStatus.0=disabled")
	snmp.WantRefused("wrongValue", 1, "dot1dGmrpStatus.0=3")
	snmp.WantRefused("wrongValue", 1, "dot1dPortGarpJoinTime.1=0")
	snmp.WantRefused("wrongValue", 1, "dot1dPortGarpLeaveTime.1=-1")
	snmp.WantRefused("inconsistentValue", 1, "dot1dPortGarpJoinTime.1=30")
	snmp.WantRefused("inconsistentValue", 1, "dot1dPortGarpJoinTime.1=2147483647")
	snmp.WantRefused("inconsistentValue", 1, "dot1dPortGarpLeaveAllTime.1=60")
	snmp.MustSet("dot1dPortGarpJoinTime.1=500", "dot1dPortGarpLeaveTime.1=1500", "dot1dPortGarpLeaveAllTime.1=2147483647")
	snmp.Want("dot1dPortGarpJoinTime.1=500", "dot1dPortGarpLeaveTime.1=1500", "dot1dPortGarpLeaveAllTime.1=2147483647")

	snmp.MustSet("dot1dPortGarpLeaveAllTime.1=1000", "dot1dPortGarpLeaveTime.1=60", "dot1dPortGarpJoinTime.1=20")
	if store := readStore(t, l); strings.Contains(store, "garp") {
		t.Errorf("defaults are retained: %s", store)
	}

	l.Run("ip link set br0 type bridge vlan_filtering 1 vlan_protocol 802.1ad")
	snmp.WantRefused("inconsistentValue", 1, "dot1qGvrpStatus.0=enabled")
	snmp.WantRefused("inconsistentValue", 1, "dot1dGmrpStatus.0=enabled")
	l.Agent.AwaitLog("br0", "802.1ad")
}

func readStore(t *testing.T, l *lab.Lab) string {
	t.Helper()
	contents, err := os.ReadFile(filepath.Join(l.Agent.StateDir, "settings.json"))
	if err != nil {
		t.Fatal(err)
	}
	return string(contents)
}

// p1, p2, p3 ── br0, then p3, p2, p1 ── a new br0
func TestSettingsSurviveARestartOnARebuiltBridge(t *testing.T) {
	t.Parallel()
	l, snmp := newSwitch(t, "p1", "p2", "p3")
	enable(t, snmp, gvrp, l.Host("p1"), l.Host("p2"), l.Host("p3"))
	snmp.MustSet("dot1dGmrpStatus.0=enabled", "dot1qPortRestrictedVlanRegistration.1=true", "dot1dPortRestrictedGroupRegistration.1=true",
		"dot1qPortGvrpStatus.2=disabled", "dot1dPortGmrpStatus.2=disabled", "dot1dPortGarpJoinTime.3=10", "dot1dPortGarpLeaveTime.3=40")
	l.Host("p3").Send(vlans(join, 77))
	awaitVLANs(t, l, "p3", "1pu 77")
	snmp.MustSet("dot1qVlanStaticRowStatus.10=createAndGo")

	l.Agent.Stop()
	l.Run("ip link del br0", "ip link del p1", "ip link del p2", "ip link del p3")
	l.AddBridge("br0", "vlan_filtering 1")
	l.AddHosts("br0", "p3", "p2", "p1")
	l.Agent.Restart()
	p1, p2, p3 := l.Host("p1"), l.Host("p2"), l.Host("p3")
	snmp.Await("dot1qGvrpStatus.0=enabled", "dot1dGmrpStatus.0=enabled",
		"dot1qPortRestrictedVlanRegistration.3=true", "dot1dPortRestrictedGroupRegistration.3=true",
		"dot1qPortGvrpStatus.2=disabled", "dot1dPortGmrpStatus.2=disabled", "dot1dPortGarpJoinTime.1=10", "dot1dPortGarpLeaveTime.1=40")
	wantVLANs(t, l, "p3", "1pu")
	awaitPacketSockets(t, l, 4)
	// A Join that crossed the first LeaveAll would have to be repeated.
	lab.Eventually(t, func() error {
		p1.Send(vlans(join, 10, 20))
		p2.Send(vlans(join, 10, 20))
		p3.Send(vlans(join, 10, 20), groups(join, 0, group))
		return snmp.Check("dot1qVlanCurrentEgressPorts.0.10={1,3}", "dot1qVlanCurrentEgressPorts.0.20={1}", "dot1qTpGroupLearnt.1."+group+"={1}")
	})
	p3.WantReach(vlans(leave, 30), "")
}
