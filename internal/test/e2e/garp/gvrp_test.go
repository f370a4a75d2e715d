package garp

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"bridgemibd/internal/test/lab"
)

// p1 (the kernel's applicant for VLAN 10) ── br0 ── p2 (in VLAN 10), p3
func TestTheKernelsApplicantJoinsPassesTrafficAndLeaves(t *testing.T) {
	t.Parallel()
	l, snmp := newSwitch(t, "p1", "p2", "p3")
	p1, p2 := l.Host("p1"), l.Host("p2")
	l.Run("bridge vlan add dev p2 vid 10")
	// It has fallen quiet before GVRP starts, so only our LeaveAll can make it speak.
	p1.Namespace.Run("ip link add link p1 name v10 up type vlan id 10 gvrp on")
	heard := 0
	lab.Eventually(t, func() error {
		if heard += len(slices.DeleteFunc(p2.Received(), func(f lab.Frame) bool { return f.Dst != gvrp.address })); heard < 2 {
			return fmt.Errorf("%d of the applicant's two Joins have crossed the bridge", heard)
		}
		return nil
	})
	p1.WantReach(lab.Frame{VID: 10}, "")

	snmp.MustSet("dot1qGvrpStatus.0=enabled", "dot1dPortGarpLeaveTime.1=150", "dot1dPortGarpLeaveAllTime.1=200")
	snmp.Await("dot1qVlanCurrentEgressPorts.0.10={1,2}", "dot1qVlanStaticEgressPorts.10={2}", "dot1qVlanCurrentUntaggedPorts.0.10={}",
		"dot1qVlanStatus.0.10=permanent", "dot1qPortGvrpLastPduOrigin.1="+p1.MAC, "dot1qPortGvrpFailedRegistrations.1=0")
	wantVLANs(t, l, "p1", "1pu 10")
	p2.WantReach(lab.Frame{VID: 10}, "p1:10")
	p1.Received()
	for range 2 { // the leave time runs out between two of them
		gvrp.await(t, p1, "LeaveAll")
		p1.WantReach(lab.Frame{VID: 10}, "p2:10")
	}

	snmp.MustSet("dot1dPortGarpLeaveAllTime.1=8640000")
	p1.Namespace.Run("ip link del v10")
	awaitVLANs(t, l, "p1", "1pu")
	p1.WantReach(lab.Frame{VID: 10}, "")
	wantVLANs(t, l, "p2", "1pu 10")
}

// a1 (the kernel's applicant for VLAN 10) ── br0 ── east:west ── br0 ── b1 (in VLAN 10), b2
func TestARegistrationCrossesTwoBridges(t *testing.T) {
	t.Parallel()
	a, snmpA := newSwitch(t, "a1")
	b := a.Neighbour()
	b.AddBridge("br0", "vlan_filtering 1")
	b.AddHosts("br0", "b1", "b2")
	lab.Cable(lab.End{Lab: a, Bridge: "br0", Port: "east"}, lab.End{Lab: b, Bridge: "br0", Port: "west"})
	snmpB := b.Start()
	a1, b1 := a.Host("a1"), b.Host("b1")
	snmpA.Await("dot1dBaseNumPorts.0=2")
	// The long leave times keep a busy machine from losing a registration at a LeaveAll.
	for trunk, snmp := range map[int]*lab.Client{2: snmpA, 3: snmpB} {
		snmp.MustSet("dot1qGvrpStatus.0=enabled", "dot1dGmrpStatus.0=enabled", "dot1dPortGarpLeaveAllTime.1=8640000",
			fmt.Sprintf("dot1dPortGarpLeaveAllTime.%d=8640000", trunk), fmt.Sprintf("dot1dPortGarpLeaveTime.%d=200", trunk))
	}
	gmrp.await(t, a1, "LeaveAll")

	a1.Namespace.Run("ip link add link a1 name v10 up type vlan id 10 gvrp on")
	snmpB.Await("dot1qVlanCurrentEgressPorts.0.10={3}", "dot1qVlanStatus.0.10=dynamicGvrp", "dot1qVlanStaticRowStatus.10=noSuchInstance",
		"dot1qPortGvrpLastPduOrigin.3="+a.Sysfs("east/address"))
	gvrp.await(t, b1, "Join 10")
	wantVLANs(t, a, "east", "1pu") // nothing on the far side wants it yet
	b.Run("bridge vlan add dev b1 vid 10 pvid untagged")
	awaitReach(t, a1, lab.Frame{VID: 10}, "b1")
	b1.WantReach(lab.Frame{}, "a1:10")

	// GMRP follows, within the VLAN that GVRP has made.
	a1.Send(groups(join, 10, group))
	snmpB.Await("dot1qTpGroupLearnt.10." + group + "={3}")
	b1.WantReach(lab.Frame{Dst: group}, "a1:10")

	a1.Namespace.Run("ip link del v10")
	awaitVLANs(t, b, "west", "1pu")
	wantVLANs(t, a, "a1", "1pu")
}

// p1, p2, p3, p4 ── br0
func TestManagementDecidesWhatIsRegistered(t *testing.T) {
	t.Parallel()
	l, snmp := newSwitch(t, "p1", "p2", "p3", "p4")
	p1, p2, p3, p4 := l.Host("p1"), l.Host("p2"), l.Host("p3"), l.Host("p4")
	enable(t, snmp, gvrp, p1, p2, p3, p4)
	snmp.MustSet("dot1qVlanStaticRowStatus.10=createAndGo", "dot1qVlanForbiddenEgressPorts.10={1}", "dot1qVlanStaticRowStatus.30=createAndWait",
		"dot1qPortRestrictedVlanRegistration.2=true", "dot1qPortGvrpStatus.3=disabled")
	awaitPacketSockets(t, l, 3)
	p3.Received()
	p3.WantReach(vlans(join, 10, 20), "")
	for _, host := range []*lab.Host{p1, p2, p4} {
		host.Send(vlans(join, 0, 10, 20, 30, 4095))
	}
	snmp.Await("dot1qVlanCurrentEgressPorts.0.10={2,4}", "dot1qVlanCurrentEgressPorts.0.20={1,4}", "dot1qVlanCurrentEgressPorts.0.30=noSuchInstance",
		"dot1qPortGvrpFailedRegistrations.1=4", "dot1qPortGvrpFailedRegistrations.2=4", "dot1qPortGvrpFailedRegistrations.3=0",
		"dot1qPortGvrpFailedRegistrations.4=3", "dot1qPortGvrpLastPduOrigin.3=00:00:00:00:00:00")
	gvrp.await(t, p1, "Join 10", "Join 20")
	gvrp.wantUnsaid(t, p3.Received(), "Join 20")
	p4.WantReach(lab.Frame{VID: 10}, "p2:10")
	p4.WantReach(lab.Frame{VID: 20}, "p1:20")

	// Each of these is in effect by the time that it is answered.
	snmp.MustSet("dot1qVlanForbiddenEgressPorts.10={1,2}")
	wantVLANs(t, l, "p2", "1pu")
	snmp.MustSet("dot1qPortRestrictedVlanRegistration.4=true")
	wantVLANs(t, l, "p4", "1pu 10")
	snmp.MustSet("dot1qPortGvrpStatus.1=disabled")
	wantVLANs(t, l, "p1", "1pu")
	snmp.MustSet("dot1qGvrpStatus.0=disabled")
	wantVLANs(t, l, "p4", "1pu")

	p4.Received()
	snmp.MustSet("dot1qGvrpStatus.0=enabled")
	gvrp.await(t, p4, "LeaveAll", "Join 1")
	snmp.Want("dot1qVlanCurrentEgressPorts.0.10={}", "dot1qPortGvrpFailedRegistrations.4=3")
}

// p1, p2 ── br0
func TestAMembershipThatIsMadeStaticStays(t *testing.T) {
	t.Parallel()
	l, snmp := newSwitch(t, "p1", "p2")
	p1, p2 := l.Host("p1"), l.Host("p2")
	l.Run("bridge vlan add dev p1 vid 50")
	enable(t, snmp, gvrp, p1, p2)
	p1.Send(vlans(join, 10, 20, 30, 40, 50))
	snmp.Await("dot1qVlanStatus.0.10=dynamicGvrp", "dot1qVlanStatus.0.50=permanent", "dot1qNumVlans.0=6")
	gvrp.await(t, p2, "Join 30", "Join 40")
	snmp.MustSet("dot1qVlanStaticRowStatus.10=createAndGo", "dot1qVlanStaticEgressPorts.10={1}",
		"dot1qVlanStaticRowStatus.30=createAndGo", "dot1qVlanStaticEgressPorts.30={2}")
	l.Run("bridge vlan add dev p1 vid 20 untagged", "bridge vlan del dev p1 vid 40")
	awaitVLANs(t, l, "p1", "1pu 10 20u 30 40 50")
	snmp.Await("dot1qVlanStaticEgressPorts.20={1}", "dot1qVlanStaticEgressPorts.30={2}", "dot1qVlanStatus.0.40=dynamicGvrp")
	if store := strings.Join(strings.Fields(readStore(t, l)), ""); !strings.Contains(store, `"p1":{"tagged":"10",`) {
		t.Errorf("p1 should be retained in VLAN 10 alone: %s", store)
	}

	p1.Send(vlans(leave, 10, 20, 30, 40, 50))
	awaitVLANs(t, l, "p1", "1pu 10 20u 50")
	gvrp.await(t, p2, "Leave 30", "Leave 40")
	l.Agent.Stop()
	wantVLANs(t, l, "p1", "1pu 10 20u 50")
}

// p1, p2, p3 (which does not forward) ── br0
func TestOnlyForwardingPortsPropagate(t *testing.T) {
	t.Parallel()
	l, snmp := newSwitch(t, "p1", "p2", "p3")
	p1, p2, p3 := l.Host("p1"), l.Host("p2"), l.Host("p3")
	enable(t, snmp, gvrp, p1, p2, p3)
	l.Run("bridge link set dev p3 state 2") // learning: with no spanning tree, the kernel undoes blocking at once
	gvrp.await(t, p3, "Leave 1")

	p3.Send(vlans(join, 30))
	awaitVLANs(t, l, "p3", "1pu 30")
	p1.Send(vlans(join, 10))
	gvrp.wantUnsaid(t, gvrp.await(t, p2, "Join 10"), "Join 30")
	p1.Send(vlans(join, 11))
	gvrp.await(t, p2, "Join 11")
	gvrp.wantUnsaid(t, p3.Received(), "Join 10")

	l.Run("bridge link set dev p3 state 3")
	gvrp.await(t, p2, "Join 30")
	gvrp.await(t, p3, "Join 10")

	p3.Namespace.Run("ip link set p3 down")
	gvrp.await(t, p2, "Leave 30")
	awaitVLANs(t, l, "p3", "1pu")
}
