package kernel

import (
	"encoding/binary"
	"net/netip"

	"golang.org/x/sys/unix"

	"bridgemibd/bridge"
)

// multicast is part of one bridge's multicast database.
type multicast struct {
	master    int32
	listeners []bridge.Listener
	// blocked are entries for sources that a port has asked not to get.
	blocked []bridge.Listener
	routers []bridge.Router
}

func decodeMulticast(body []byte) (multicast, error) {
	var d decoder
	head, rest := d.take(body, sizeofBridgeMsg)
	m := multicast{master: d.int32(head[4:])}
	for kind, list := range d.attributes(rest) {
		switch kind {
		case mdbGroups:
			for _, group := range d.attributes(list) {
				for _, entry := range d.attributes(group) {
					d.listener(entry, &m)
				}
			}
		case mdbRouters:
			for _, port := range d.attributes(list) {
				m.routers = append(m.routers, d.router(port))
			}
		}
	}
	return m, d.err
}

// listener reads a struct br_mdb_entry and the attributes behind it.
func (d *decoder) listener(data []byte, m *multicast) {
	entry, rest := d.take(data, sizeofMDBEntry)
	l := bridge.Listener{IfIndex: d.int32(entry), Permanent: entry[4] == mdbPermanent, VID: bridge.VID(d.uint16(entry[6:]))}
	switch group := entry[8:24]; binary.BigEndian.Uint16(entry[24:]) {
	case unix.ETH_P_IP:
		l.IP = netip.AddrFrom4([4]byte(group))
		l.Address = bridge.GroupMAC(l.IP)
	case unix.ETH_P_IPV6:
		l.IP = netip.AddrFrom16([16]byte(group))
		l.Address = bridge.GroupMAC(l.IP)
	default:
		l.Address = bridge.MAC(group)
	}
	for kind, value := range d.attributes(rest) {
		if kind == mdbEntrySource {
			l.Source, _ = netip.AddrFromSlice(value)
		}
	}
	switch {
	case l.IfIndex == m.master: // the host's own membership is no port's
	case entry[5]&mdbBlocked != 0:
		m.blocked = append(m.blocked, l)
	default:
		m.listeners = append(m.listeners, l)
	}
}

func (d *decoder) router(data []byte) bridge.Router {
	port, rest := d.take(data, 4)
	router := bridge.Router{IfIndex: d.int32(port)}
	configured := false
	for kind, value := range d.attributes(rest) {
		switch kind {
		case mdbRouterType:
			configured = bridge.RouterMode(d.uint8(value)) == bridge.RouterAlways
		case mdbRouterIPv4Time:
			router.IPv4 = true
		case mdbRouterIPv6Time:
			router.IPv6 = true
		}
	}
	if configured || !router.IPv4 && !router.IPv6 {
		router.IPv4, router.IPv6 = true, true
	}
	return router
}
