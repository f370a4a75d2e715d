package garp

import (
	"fmt"
	"slices"
	"testing"

	"bridgemibd/internal/test/lab"
)

// p1, p2 ── br0
func TestMalformedFramesAreDroppedWhole(t *testing.T) {
	t.Parallel()
	l, snmp := newSwitch(t, "p1", "p2")
	p1 := l.Host("p1")
	enable(t, snmp, gvrp, p1, l.Host("p2"))
	changed := func(vid int, change func(*lab.Frame)) lab.Frame {
		frame := vlans(join, vid)
		change(&frame)
		return frame
	}
	p1.Send(
		gvrp.raw(1, 4, join, 0, 10, 1, 0, 0),          // an attribute of length 1 after a good one
		gvrp.raw(1, 4, join, 0, 11, 200, join, 0, 0),  // one that runs past the end
		gvrp.raw(1, 4, join, 0, 12, 3, join, 1, 0, 0), // a VID of one octet
		changed(13, func(f *lab.Frame) { f.Payload[0] = 0xaa }),
		changed(14, func(f *lab.Frame) { f.Payload[4] = 2 }),
		changed(15, func(f *lab.Frame) { f.EtherType = 1000 }),
		changed(16, func(f *lab.Frame) { f.EtherType = 0x0800 }),
		changed(17, func(f *lab.Frame) { f.Src = "03:00:00:00:00:01" }),
		changed(18, func(f *lab.Frame) { f.VID = 1 }),
		changed(19, func(f *lab.Frame) { f.Priority = 7 }),          // as good as untagged
		gvrp.raw(9, 3, join, 1, 0, 1, 4, 77, 0, 20, 4, join, 0, 21), // an unknown type, an unknown event, and no end marks
	)
	awaitVLANs(t, l, "p1", "1pu 19 21")
	snmp.Want("dot1qPortGvrpFailedRegistrations.1=0")
}

// p1 (floods), p2 ── br0
func TestAFloodOfFramesIsBounded(t *testing.T) {
	t.Parallel()
	l, snmp := newSwitch(t, "p1", "p2")
	p1, p2 := l.Host("p1"), l.Host("p2")
	enable(t, snmp, gvrp, p1, p2)
	// Each frame that is read counts as a failed registration.
	const sent = 3000
	l.Agent.Freeze()
	p1.Send(slices.Repeat([]lab.Frame{vlans(join, 4095)}, sent)...)
	p2.Send(vlans(join, 20))
	l.Agent.Thaw()
	awaitVLANs(t, l, "p2", "1pu 20")
	lab.Eventually(t, func() error {
		p1.Send(vlans(join, 10))
		return snmp.Check("dot1qVlanCurrentEgressPorts.0.10={1}")
	})
	if read := snmp.Get("dot1qPortGvrpFailedRegistrations.1").Number; read == 0 || read >= sent {
		t.Errorf("%d of %d frames were read", read, sent)
	}
}

// p1 (asks for every VLAN), p2 ── br0
func TestEveryVLANCanBeRegistered(t *testing.T) {
	t.Parallel()
	l, snmp := newSwitch(t, "p1", "p2")
	p1, p2 := l.Host("p1"), l.Host("p2")
	enable(t, snmp, gvrp, p1, p2)
	var vids []int
	for vid := 2; vid <= 4094; vid++ {
		vids = append(vids, vid)
	}
	for some := range slices.Chunk(vids, 370) {
		p1.Send(vlans(join, some...))
	}
	snmp.Await("dot1qNumVlans.0=4094")
	gvrp.await(t, p2, "Join 2", "Join 2000", "Join 4094")
	for some := range slices.Chunk(vids[1:], 370) {
		p1.Send(vlans(leave, some...))
	}
	snmp.Await("dot1qNumVlans.0=2")
	wantVLANs(t, l, "p1", "1pu 2")
}

// p1 (asks for too many groups), p2 ── br0
func TestGroupsAreBounded(t *testing.T) {
	t.Parallel()
	l, snmp := newSwitch(t, "p1", "p2")
	p1, p2 := l.Host("p1"), l.Host("p2")
	enable(t, snmp, gmrp, p1, p2)
	var addresses []string
	for i := range 1100 {
		addresses = append(addresses, fmt.Sprintf("03:00:00:00:%02x:%02x", i>>8, i&0xff))
	}
	for some := range slices.Chunk(addresses, 180) {
		p1.Send(groups(join, 0, some...))
	}
	p2.Send(groups(join, 0, addresses[1099]))
	snmp.Await("dot1dPortGmrpFailedRegistrations.1=76", "dot1qTpGroupLearnt.1."+addresses[1023]+"={1}",
		"dot1qTpGroupLearnt.1."+addresses[1024]+"=noSuchInstance", "dot1qTpGroupLearnt.1."+addresses[1099]+"={2}")
}
