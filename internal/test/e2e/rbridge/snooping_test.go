package rbridge

import (
	"encoding/binary"
	"net/netip"
	"slices"
	"testing"

	"bridgemibd/internal/test/lab"
)

func checksum(data []byte) []byte {
	sum := 0
	for word := range slices.Chunk(data, 2) {
		sum += int(binary.BigEndian.Uint16(word))
	}
	sum = sum>>16 + sum&0xffff
	return binary.BigEndian.AppendUint16(nil, ^uint16(sum>>16+sum))
}

func address(text string) []byte { return netip.MustParseAddr(text).AsSlice() }

// igmp is an IGMPv2 message (RFC 2236).
func igmp(vid int, kind byte, group, to, toMAC string) lab.Frame {
	header := slices.Concat([]byte{0x45, 0, 0, 28, 0, 0, 0, 0, 1, 2, 0, 0}, address("192.0.2.1"), address(to))
	message := slices.Concat([]byte{kind, 100, 0, 0}, address(group))
	copy(header[10:], checksum(header))
	copy(message[2:], checksum(message))
	return lab.Frame{Dst: toMAC, VID: vid, EtherType: 0x0800, Payload: slices.Concat(header, message)}
}

// mld is an MLDv1 message (RFC 2710).
func mld(vid int, kind byte, group, to, toMAC string) lab.Frame {
	ends := slices.Concat(address("fe80::1"), address(to))
	message := slices.Concat([]byte{kind, 0, 0, 0, 0x27, 0x10, 0, 0}, address(group))
	copy(message[2:], checksum(slices.Concat(ends, []byte{0, 24, 0, 58}, message)))
	routerAlert := []byte{58, 0, 5, 2, 0, 0, 1, 0}
	return lab.Frame{Dst: toMAC, VID: vid, EtherType: 0x86dd, Payload: slices.Concat([]byte{0x60, 0, 0, 0, 0, 32, 0, 1}, ends, routerAlert, message)}
}

func igmpQuery(vid int) lab.Frame {
	return igmp(vid, 0x11, "0.0.0.0", "224.0.0.1", "01:00:5e:00:00:01")
}
func mldQuery(vid int) lab.Frame { return mld(vid, 130, "::", "ff02::1", "33:33:00:00:00:01") }

func TestSnoopedGroupsAndRouters(t *testing.T) {
	t.Parallel()
	l := newSwitch(t)
	snmp := start(l)
	p1, p2, p3 := l.Host("p1"), l.Host("p2"), l.Host("p3")

	p1.Send(igmpQuery(0), mldQuery(0), mld(0, 131, "ff0e::7", "ff0e::7", "33:33:00:00:00:07"))
	p2.Send(igmpQuery(10), igmp(10, 0x16, "239.1.2.3", "239.1.2.3", "01:00:5e:01:02:03"))
	p3.Send(mldQuery(20), igmp(10, 0x16, "239.1.2.3", "239.1.2.3", "01:00:5e:01:02:03"))
	l.Run("bridge mdb add dev br0 port p3 grp ff0e::9 vid 10 permanent", "bridge mdb add dev br0 port p1 grp 239.129.2.3 vid 1 permanent")
	const ff0e = ".2.16.255.14.0.0.0.0.0.0.0.0.0.0.0.0.0."
	snmp.AwaitWalk("rbridgeSnoopingAddrPorts",
		"rbridgeSnoopingAddrPorts.1.1.4.239.129.2.3={1}", "rbridgeSnoopingAddrPorts.1"+ff0e+"7={1}",
		"rbridgeSnoopingAddrPorts.10.1.4.239.1.2.3={2,3}", "rbridgeSnoopingAddrPorts.10"+ff0e+"9={3}")
	snmp.AwaitWalk("rbridgeSnoopingPortAddrType", "rbridgeSnoopingPortAddrType.1.1=ipv4v6",
		"rbridgeSnoopingPortAddrType.2.1=ipv4", "rbridgeSnoopingPortAddrType.2.10=ipv4",
		"rbridgeSnoopingPortAddrType.3.10=ipv6", "rbridgeSnoopingPortAddrType.3.20=ipv6")
	// An index whose type and length disagree lies between the two versions.
	for _, index := range []string{"10.1.5", "10.1.16.255.255", "10.2", "10.2.4.255.255.255.255"} {
		if got := snmp.GetNext("rbridgeSnoopingAddrPorts." + index).String(); got != "rbridgeSnoopingAddrPorts.10"+ff0e+"9={3}" {
			t.Errorf("after %s comes %s", index, got)
		}
	}

	l.Run("ip link set br0 type bridge mcast_snooping 0")
	snmp.Await("rbridgeVlanSnooping.1=notSupported", "rbridgeVlanSnooping.20=notSupported")
}

func TestSnoopingPerVLAN(t *testing.T) {
	t.Parallel()
	l := newSwitch(t)
	snmp := start(l)
	l.Run("ip link set br0 type bridge mcast_vlan_snooping 1", "bridge vlan global set dev br0 vid 20 mcast_snooping 0")
	snmp.Await("rbridgeVlanSnooping.10=ipv4v6", "rbridgeVlanSnooping.20=notSupported")

	l.Host("p2").Send(igmpQuery(10), mldQuery(0))
	l.Run("bridge vlan set dev p3 vid 10 mcast_router 2")
	routers := []string{"rbridgeSnoopingPortAddrType.2.1=ipv6", "rbridgeSnoopingPortAddrType.2.10=ipv4", "rbridgeSnoopingPortAddrType.3.10=ipv4v6"}
	snmp.AwaitWalk("rbridgeSnoopingPortAddrType", routers...)
	l.Agent.Restart()
	snmp.Await(append(routers, "rbridgeVlanSnooping.20=notSupported")...)

	l.Run("ip link set br0 type bridge mcast_vlan_snooping 0")
	snmp.Await("rbridgeVlanSnooping.20=ipv4v6")
	snmp.AwaitWalk("rbridgeSnoopingPortAddrType")
}
