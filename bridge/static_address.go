package bridge

import (
	"errors"
	"fmt"
	"net/netip"
)

var (
	broadcast    = MAC{0xff, 0xff, 0xff, 0xff, 0xff, 0xff}
	allIPv6Nodes = MAC{0x33, 0x33, 0, 0, 0, 1}
)

// AddressRange is the addresses that equal First in the bits of Mask.
type AddressRange struct{ First, Mask MAC }

// ControlGroups are never unregistered: a network does not work without them.
// They are broadcast, 224.0.0.x (RFC 4541, 2.1.2), ff02::1 and the groups of bridge protocols.
var ControlGroups = []AddressRange{
	{broadcast, broadcast},
	{MAC{0x01, 0x00, 0x5e}, MAC{0xff, 0xff, 0xff, 0xff, 0xff}},
	{allIPv6Nodes, broadcast},
	{MAC{0x01, 0x80, 0xc2}, MAC{0xff, 0xff, 0xff, 0xff, 0xff}},
}

// IsControl reports whether the address is one of ControlGroups.
func (m MAC) IsControl() bool {
	for _, r := range ControlGroups {
		if m.number()&r.Mask.number() == r.First.number() {
			return true
		}
	}
	return false
}

// IsBroadcast reports whether the address is all ones.
func (m MAC) IsBroadcast() bool { return m == broadcast }

// CheckStatic says why an address can have no static entry.
func (m MAC) CheckStatic() error {
	// 01:80:c2:00:00:00 to 0f for bridges, and 20 to 2f for GARP.
	if block := m[5] >> 4; [5]byte(m[:]) == [5]byte{0x01, 0x80, 0xc2} && (block == 0 || block == 2) {
		return fmt.Errorf("%v is reserved for the protocols of bridges", m)
	}
	if m == (MAC{}) {
		return errors.New("no station has the zero address")
	}
	return nil
}

// IPv4GroupsPerMAC is how many IPv4 groups share an address (RFC 1112, 6.4).
const IPv4GroupsPerMAC = 32

// CarriesIPv4 reports whether IPv4 groups map to the address.
func (m MAC) CarriesIPv4() bool { return [3]byte(m[:]) == [3]byte{0x01, 0x00, 0x5e} && m[3] < 0x80 }

// CarriesIPv6 reports whether IPv6 groups that the kernel snoops map to the address.
func (m MAC) CarriesIPv6() bool { return m[0] == 0x33 && m[1] == 0x33 && m != allIPv6Nodes }

// IPv4Group returns one of the groups that map to the address.
func (m MAC) IPv4Group(alias int) netip.Addr {
	return netip.AddrFrom4([4]byte{0xe0 | byte(alias>>1), byte(alias<<7) | m[3], m[4], m[5]})
}

// Alias is the inverse of IPv4Group, and 0 for a group that is not IPv4.
func (l Listener) Alias() int {
	if !l.IP.Is4() {
		return 0
	}
	ip := l.IP.As4()
	return int(ip[0]&0x0f)<<1 | int(ip[1]>>7)
}
