package garp

import (
	"encoding/binary"
	"net"
	"slices"
	"strings"
	"testing"

	"bridgemibd/internal/test/lab"
)

// p1 (registers and leaves), p2 (captures) ── br0, both tagged in VLAN 10
func TestTsharkDecodesOurFrames(t *testing.T) {
	t.Parallel()
	l, snmp := newSwitch(t, "p1", "p2")
	p1, p2 := l.Host("p1"), l.Host("p2")
	l.Run("bridge vlan add dev p1 vid 10", "bridge vlan add dev p2 vid 10", "bridge vlan add dev p1 vid 1000-1400") // more than a frame holds
	snmp.MustSet("dot1dPortGarpLeaveAllTime.1=8640000", "dot1dPortGarpLeaveAllTime.2=8640000", "dot1qGvrpStatus.0=enabled")
	gvrp.await(t, p1, "LeaveAll")
	p1.Send(vlans(join, 77))
	frames := gvrp.await(t, p2, "LeaveAll", "Join 77", "Join 1400")
	p1.Send(vlans(leave, 77))
	p2.Send(vlans(join, 88), vlans(leave, 88))
	frames = append(frames, gvrp.await(t, p2, "Leave 77", "Empty 88")...)

	snmp.MustSet("dot1dGmrpStatus.0=enabled")
	gmrp.await(t, p1, "LeaveAll")
	p1.Send(groups(join, 10, group), groups(join, 0, ipGroup), service(join, unregisteredGroups))
	frames = append(frames, gmrp.await(t, p2, "LeaveAll", "Join "+group+" tagged 10", "Join "+ipGroup, "Join service 1")...)
	p1.Send(groups(leave, 10, group))
	frames = append(frames, gmrp.await(t, p2, "Leave "+group+" tagged 10")...)

	lines := strings.Split(strings.TrimSuffix(dissect(t, pcap(frames)), "\n"), "\n")
	if len(lines) != len(frames) {
		t.Fatalf("tshark read %d of %d frames: %q", len(lines), len(frames), lines)
	}
	var decoded []string
	for _, line := range lines {
		columns := strings.Split(line, "\t")
		if strings.Join(columns[:3], "") != "" || !strings.HasSuffix(columns[3], ":gvrp") && !strings.HasSuffix(columns[3], ":gmrp") {
			t.Errorf("tshark objects to a frame: %q", line)
		}
		for i, column := range columns {
			for value := range strings.SplitSeq(column, ",") {
				decoded = append(decoded, tsharkFields[i]+"="+value)
			}
		}
	}
	for _, want := range []string{
		"eth.src=" + l.Sysfs("p2/address"), "vlan.id=10", "gvrp.attribute_value=77", "gvrp.attribute_value=1400",
		"gvrp.attribute_event=0", "gvrp.attribute_event=1", "gvrp.attribute_event=2", "gvrp.attribute_event=3", "gvrp.attribute_event=5",
		"gmrp.attribute_event=0", "gmrp.attribute_event=1", "gmrp.attribute_event=3",
		"gmrp.attribute_value_group_membership=" + group, "gmrp.attribute_value_service_requirement=0x01",
	} {
		if !slices.Contains(decoded, want) {
			t.Errorf("tshark saw no %s", want)
		}
	}
}

// pcap writes frames as a capture of Ethernet.
func pcap(frames []lab.Frame) (file []byte) {
	words := func(values ...uint32) {
		for _, value := range values {
			file = binary.BigEndian.AppendUint32(file, value)
		}
	}
	words(0xa1b2c3d4, 2<<16|4, 0, 0, 65535, 1)
	for _, frame := range frames {
		destination, _ := net.ParseMAC(frame.Dst)
		source, _ := net.ParseMAC(frame.Src)
		wire := slices.Concat([]byte(destination), source)
		if frame.Tagged {
			wire = binary.BigEndian.AppendUint32(wire, 0x8100<<16|uint32(frame.VID))
		}
		wire = append(binary.BigEndian.AppendUint16(wire, frame.EtherType), frame.Payload...)
		words(0, 0, uint32(len(wire)), uint32(len(wire)))
		file = append(file, wire...)
	}
	return file
}
