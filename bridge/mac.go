package bridge

import (
	"fmt"
	"net"
)

// MAC is an Ethernet address.
type MAC [6]byte

// IsGroup reports whether the address is multicast or broadcast.
func (m MAC) IsGroup() bool { return m[0]&1 != 0 }

// IsHost reports whether a station could have the address.
func (m MAC) IsHost() bool { return !m.IsGroup() && m != MAC{} }

func (m MAC) String() string { return net.HardwareAddr(m[:]).String() }

// MarshalText writes six hexadecimal octets with colons.
func (m MAC) MarshalText() ([]byte, error) { return []byte(m.String()), nil }

// UnmarshalText reads the usual spellings of a 48-bit address.
func (m *MAC) UnmarshalText(text []byte) error {
	address, err := net.ParseMAC(string(text))
	if err != nil || len(address) != len(m) {
		return fmt.Errorf("%q is not a MAC address such as 02:00:00:00:00:01", text)
	}
	*m = MAC(address)
	return nil
}

func (m MAC) number() uint64 {
	var number uint64
	for _, octet := range m {
		number = number<<8 | uint64(octet)
	}
	return number
}

// macFromNumber takes the low 48 bits.
func macFromNumber(number uint64) MAC {
	return MAC{byte(number >> 40), byte(number >> 32), byte(number >> 24), byte(number >> 16), byte(number >> 8), byte(number)}
}
