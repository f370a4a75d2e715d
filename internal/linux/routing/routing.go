// Package routing reads the host's default gateways and its own addresses.
package routing

import (
	"context"
	"encoding/binary"
	"errors"
	"math"
	"net/netip"

	"github.com/vishvananda/netlink/nl"
	"golang.org/x/sys/unix"

	"bridgemibd/bridge"
	"bridgemibd/internal/linux/exchange"
)

// Gateway is the next hop of a default route, in any table.
type Gateway struct {
	Device int32
	// Address is the zero value on a point-to-point link.
	Address netip.Addr
}

// Gateways lists them all.
func Gateways() (gateways []Gateway, err error) {
	request := nl.NewNetlinkRequest(unix.RTM_GETROUTE, unix.NLM_F_DUMP)
	request.AddData(&nl.RtMsg{})
	err = exchange.Each(request, unix.NETLINK_ROUTE, unix.RTM_NEWROUTE, func(reply []byte) {
		if len(reply) < unix.SizeofRtMsg {
			return
		}
		route := nl.DeserializeRtMsg(reply)
		if route.Dst_len != 0 || route.Type != unix.RTN_UNICAST || route.Family != unix.AF_INET && route.Family != unix.AF_INET6 {
			return
		}
		attributes := exchange.AttributesAfter(reply, unix.SizeofRtMsg)
		if device := int32(attributes.Number(unix.RTA_OIF)); device != 0 {
			gateways = append(gateways, Gateway{device, nextHop(attributes)})
		}
		for hops := attributes[unix.RTA_MULTIPATH]; len(hops) >= unix.SizeofRtNexthop; {
			length := min(max(int(binary.NativeEndian.Uint16(hops)), unix.SizeofRtNexthop), len(hops))
			gateways = append(gateways, Gateway{int32(binary.NativeEndian.Uint32(hops[4:])), nextHop(exchange.AttributesAfter(hops[:length], unix.SizeofRtNexthop))})
			hops = hops[length:]
		}
	})
	return gateways, err
}

func nextHop(attributes exchange.Attributes) netip.Addr {
	const familyLength = 2
	octets := attributes[unix.RTA_GATEWAY]
	if via := attributes[unix.RTA_VIA]; len(via) > familyLength {
		octets = via[familyLength:]
	}
	address, _ := netip.AddrFromSlice(octets)
	return address
}

// Neighbour is an entry of the ARP or the IPv6 neighbour table.
type Neighbour struct {
	Gateway
	MAC bridge.MAC
}

// Neighbours lists those whose MAC address is known. It sends nothing.
func Neighbours() (neighbours []Neighbour, err error) {
	for _, family := range []uint8{unix.AF_INET, unix.AF_INET6} {
		request := nl.NewNetlinkRequest(unix.RTM_GETNEIGH, unix.NLM_F_DUMP)
		request.AddRawData(append([]byte{family}, make([]byte, unix.SizeofNdMsg-1)...))
		err = errors.Join(err, exchange.Each(request, unix.NETLINK_ROUTE, unix.RTM_NEWNEIGH, func(reply []byte) {
			if neighbour, known := decodeNeighbour(reply); known {
				neighbours = append(neighbours, neighbour)
			}
		}))
	}
	return neighbours, err
}

func decodeNeighbour(message []byte) (n Neighbour, known bool) {
	attributes := exchange.AttributesAfter(message, unix.SizeofNdMsg)
	if n.Address, known = netip.AddrFromSlice(attributes[unix.NDA_DST]); !known || len(attributes[unix.NDA_LLADDR]) != len(n.MAC) {
		return n, false
	}
	n.Device, n.MAC = int32(binary.NativeEndian.Uint32(message[4:])), bridge.MAC(attributes[unix.NDA_LLADDR])
	return n, n.MAC.IsHost() && message[0] != unix.AF_BRIDGE
}

// Addressed lists the devices that have an address which is not link-local.
func Addressed() (devices []int32, err error) {
	request := nl.NewNetlinkRequest(unix.RTM_GETADDR, unix.NLM_F_DUMP)
	request.AddData(nl.NewIfAddrmsg(unix.AF_UNSPEC))
	err = exchange.Each(request, unix.NETLINK_ROUTE, unix.RTM_NEWADDR, func(reply []byte) {
		if len(reply) >= unix.SizeofIfAddrmsg && nl.DeserializeIfAddrmsg(reply).Scope < unix.RT_SCOPE_LINK {
			devices = append(devices, int32(nl.DeserializeIfAddrmsg(reply).Index))
		}
	})
	return devices, err
}

// Watch calls routesChanged when the gateways may have changed, and heard for each neighbour that is resolved, until the context ends.
func Watch(ctx context.Context, routesChanged func(), heard func(Neighbour)) error {
	// A router's other routes, and a switch's forwarding database, change far too often to wake for.
	const familyAt, prefixLengthAt = unix.SizeofNlMsghdr, unix.SizeofNlMsghdr + 1
	byteIs := func(offset, value, then, otherwise uint32) []unix.SockFilter {
		return []unix.SockFilter{
			{Code: unix.BPF_LD | unix.BPF_B | unix.BPF_ABS, K: offset}, {Code: unix.BPF_JMP | unix.BPF_JEQ | unix.BPF_K, K: value, Jf: 1},
			{Code: unix.BPF_RET | unix.BPF_K, K: then}, {Code: unix.BPF_RET | unix.BPF_K, K: otherwise},
		}
	}
	const keep, drop = math.MaxUint16, 0
	changed := func([]byte) { routesChanged() }
	return errors.Join(
		exchange.Listen(ctx, unix.NETLINK_ROUTE, []int{unix.RTNLGRP_IPV4_ROUTE, unix.RTNLGRP_IPV6_ROUTE}, byteIs(prefixLengthAt, 0, keep, drop), changed),
		// IPv4's routes go with their address, and tell nobody.
		exchange.Listen(ctx, unix.NETLINK_ROUTE, []int{unix.RTNLGRP_IPV4_IFADDR}, nil, changed),
		exchange.Listen(ctx, unix.NETLINK_ROUTE, []int{unix.RTNLGRP_NEIGH}, byteIs(familyAt, unix.AF_BRIDGE, drop, keep), func(datagram []byte) {
			if datagram == nil {
				routesChanged()
			} else if neighbour, known := decodeNeighbour(datagram[min(unix.SizeofNlMsghdr, len(datagram)):]); known {
				heard(neighbour)
			}
		}),
	)
}
