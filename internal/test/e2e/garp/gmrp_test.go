package garp

import (
	"testing"

	"bridgemibd/internal/test/lab"
)

const group, otherGroup, ipGroup = "03:00:00:00:00:01", "03:00:00:00:00:02", "01:00:5e:01:02:03"

// p1, p2, p3 ── br0, which is not VLAN-aware
func TestGroupsAndServicesSteerFrames(t *testing.T) {
	t.Parallel()
	l := lab.New(t)
	l.AddBridge("br0")
	hosts := l.AddHosts("br0", "p1", "p2", "p3")
	p1, p2, p3 := hosts[0], hosts[1], hosts[2]
	snmp := l.Start()
	if capabilities := snmp.Get("dot1dDeviceCapabilities.0"); capabilities.Octets[0]&0x80 == 0 {
		t.Errorf("no dot1dExtendedFilteringServices in %v", capabilities)
	}
	enable(t, snmp, gmrp, hosts...)
	p3.WantReach(lab.Frame{Dst: group}, "p1 p2")

	p1.Send(groups(join, 0, group, ipGroup))
	gmrp.await(t, p3, "Join "+group, "Join "+ipGroup)
	awaitReach(t, p3, lab.Frame{Dst: group}, "p1")
	awaitReach(t, p3, lab.Frame{Dst: ipGroup}, "p1")
	p3.WantReach(lab.Frame{Dst: otherGroup}, "p1 p2")
	snmp.Await("dot1qTpGroupEgressPorts.1."+group+"={1}", "dot1qTpGroupLearnt.1."+group+"={1}", "dot1dPortGmrpLastPduOrigin.1="+p1.MAC)
	snmp.WantWalk("dot1qStaticMulticastStatus")

	p2.Send(service(join, allGroups))
	gmrp.await(t, p3, "Join service 0")
	awaitReach(t, p3, lab.Frame{Dst: group}, "p1 p2")
	p2.Send(service(leave, allGroups), service(join, unregisteredGroups))
	gmrp.await(t, p3, "Leave service 0", "Join service 1")
	awaitReach(t, p3, lab.Frame{Dst: group}, "p1")

	p1.Send(groups(leave, 0, group))
	gmrp.await(t, p3, "Leave "+group)
	awaitReach(t, p3, lab.Frame{Dst: group}, "p1 p2")
	snmp.MustSet("dot1dGmrpStatus.0=disabled")
	awaitReach(t, p3, lab.Frame{Dst: ipGroup}, "p1 p2")
}

// p1, p3 (tagged in VLAN 10), p2 (untagged in it), p4 (not in it) ── br0
func TestGroupsStayWithinTheirVLAN(t *testing.T) {
	t.Parallel()
	l, snmp := newSwitch(t, "p1", "p2", "p3", "p4")
	p1, p2, p3, p4 := l.Host("p1"), l.Host("p2"), l.Host("p3"), l.Host("p4")
	snmp.MustSet("dot1qVlanStaticRowStatus.10=createAndGo", "dot1qVlanStaticEgressPorts.10={1,2,3}", "dot1qVlanStaticUntaggedPorts.10={2}",
		"dot1qPvid.2=10", "dot1qVlanStaticEgressPorts.1={1,3,4}")
	enable(t, snmp, gmrp, p1, p2, p3, p4)

	p4.Send(groups(join, 10, group))
	p1.Send(groups(join, 10, group))
	gmrp.await(t, p2, "Join "+group)
	gmrp.await(t, p3, "Join "+group+" tagged 10")
	awaitReach(t, p3, lab.Frame{Dst: group, VID: 10}, "p1:10")
	p3.WantReach(lab.Frame{Dst: group}, "p1 p4")

	p2.Send(groups(join, 0, group))
	snmp.Await("dot1qTpGroupLearnt.10."+group+"={1,2}", "dot1qTpGroupLearnt.1."+group+"=noSuchInstance", "dot1dPortGmrpLastPduOrigin.4=00:00:00:00:00:00")
	awaitReach(t, p3, lab.Frame{Dst: group, VID: 10}, "p1:10 p2")
	if said := p4.Received(); len(said) > 0 {
		t.Errorf("p4 got %+v", said)
	}

	l.Run("bridge vlan del dev p1 vid 10")
	gmrp.await(t, p2, "Leave "+group)
	snmp.Await("dot1qTpGroupLearnt.10." + group + "={2}")
}

// p1, p2, p3, p4 ── br0
func TestManagementDecidesWhichGroupsAreRegistered(t *testing.T) {
	t.Parallel()
	l, snmp := newSwitch(t, "p1", "p2", "p3", "p4")
	p1, p2, p3, p4 := l.Host("p1"), l.Host("p2"), l.Host("p3"), l.Host("p4")
	enable(t, snmp, gmrp, p1, p2, p3, p4)
	row := ".1." + group + ".0="
	snmp.MustSet("dot1qStaticMulticastStaticEgressPorts"+row+"{4}", "dot1qStaticMulticastForbiddenEgressPorts"+row+"{1}",
		"dot1qForwardAllForbiddenPorts.1={1}", "dot1dPortRestrictedGroupRegistration.2=true", "dot1dPortGmrpStatus.3=disabled")
	gmrp.await(t, p1, "Join "+group) // the static entry is declared
	awaitPacketSockets(t, l, 3)

	for _, host := range []*lab.Host{p1, p2, p3} {
		host.Send(groups(join, 0, group, otherGroup, lab.Broadcast, gvrp.address, "02:00:00:00:00:01"), service(join, allGroups), service(join, 2))
	}
	snmp.Await("dot1qTpGroupEgressPorts.1."+group+"={2,4}", "dot1qTpGroupLearnt.1."+group+"={2}", "dot1qTpGroupLearnt.1."+otherGroup+"={1}",
		"dot1dPortGmrpFailedRegistrations.1=6", "dot1dPortGmrpFailedRegistrations.2=6", "dot1dPortGmrpFailedRegistrations.3=0")
	awaitReach(t, p3, lab.Frame{Dst: group}, "p2 p4")
	awaitReach(t, p3, lab.Frame{Dst: otherGroup}, "p1")
	gmrp.await(t, p4, "Join "+group) // for p2

	snmp.MustSet("dot1qStaticMulticastForbiddenEgressPorts" + row + "{1,2}")
	awaitReach(t, p3, lab.Frame{Dst: group}, "p4")
	gmrp.await(t, p4, "Leave "+group)
}

// p1, p2, p3 ── br0
func TestGroupsAreWithdrawnOnExitAndAfterACrash(t *testing.T) {
	t.Parallel()
	l, snmp := newSwitch(t, "p1", "p2", "p3")
	p1, p3 := l.Host("p1"), l.Host("p3")
	register := func() {
		t.Helper()
		enable(t, snmp, gmrp, p1, l.Host("p2"), p3)
		p1.Send(groups(join, 0, group, ipGroup))
		awaitReach(t, p3, lab.Frame{Dst: group}, "p1")
	}
	register()
	l.Agent.Kill()
	l.Agent.Restart()
	snmp.Await("dot1qTpGroupLearnt.1." + group + "=noSuchInstance")
	awaitReach(t, p3, lab.Frame{Dst: group}, "p1 p2")

	register()
	l.Agent.Stop()
	wantNoRules(t, l)
	if entries := l.Output("bridge", "mdb", "show"); entries != "" {
		t.Errorf("the kernel still has %s", entries)
	}
	awaitReach(t, p3, lab.Frame{Dst: group}, "p1 p2") // the kernel keeps an emptied group until its next tick
}
