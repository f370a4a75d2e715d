package wire

import (
	"encoding/binary"
	"errors"

	"bridgemibd/bridge"
)

const (
	// DataHeaderSize is that of a TRILL header with no flags word.
	DataHeaderSize = 6
	// InnerSize is that of the inner Ethernet header, which always has a tag.
	InnerSize = EthernetSize + TagSize
	// Overhead is how much more MTU a link needs than the hosts have.
	Overhead = DataHeaderSize + InnerSize
	// MaxHopCount is the most that the header holds.
	MaxHopCount = 63
)

// The first word of the header, as RFC 7780 has it in section 10.
const (
	versionBits  = 0xc000
	multiBit     = 0x0800
	reservedBits = 0x0780
	flagsWordBit = 0x0040
)

// ErrOptions is for a header with an options area of RFC 6325 that RFC 7780 has withdrawn.
var ErrOptions = errors.New("the TRILL header has reserved bits set")

// DataHeader is the header of a TRILL data frame.
type DataHeader struct {
	MultiDestination bool
	HopCount         uint8
	Egress, Ingress  bridge.Nickname
	// The summary bits of the flags word (RFC 7179, 2.3.1). They are only decoded.
	CriticalHopByHop, CriticalToEgress bool
}

// DecodeData reads what follows the TRILL EtherType. The inner frame has at least InnerSize octets.
func DecodeData(packet []byte) (h DataHeader, inner []byte, err error) {
	if len(packet) < Overhead {
		return h, nil, ErrMalformed
	}
	word := binary.BigEndian.Uint16(packet)
	h = DataHeader{
		MultiDestination: word&multiBit != 0, HopCount: uint8(word & MaxHopCount),
		Egress: bridge.Nickname(binary.BigEndian.Uint16(packet[2:])), Ingress: bridge.Nickname(binary.BigEndian.Uint16(packet[4:])),
	}
	inner = packet[DataHeaderSize:]
	switch {
	case word&versionBits != 0:
		return h, nil, ErrForeign
	case word&reservedBits != 0:
		return h, nil, ErrOptions
	case word&flagsWordBit != 0:
		h.CriticalHopByHop, h.CriticalToEgress, inner = inner[0]&0x80 != 0, inner[0]&0x40 != 0, inner[4:]
	}
	if len(inner) < InnerSize {
		return h, nil, ErrMalformed
	}
	return h, inner, nil
}

// Put writes the header over the first DataHeaderSize octets.
func (h DataHeader) Put(packet []byte) {
	binary.BigEndian.PutUint16(packet, bit[uint16](h.MultiDestination, multiBit)|uint16(h.HopCount))
	binary.BigEndian.PutUint16(packet[2:], uint16(h.Egress))
	binary.BigEndian.PutUint16(packet[4:], uint16(h.Ingress))
}

// CountHop lowers a hop count that is not 0, and leaves every other bit.
func CountHop(packet []byte) { packet[1]-- }

// InnerTag returns an inner frame's tag, or 0 if it has a label of another kind.
func InnerTag(inner []byte) Tag {
	if EtherType(inner) != TypeTag {
		return 0
	}
	return Tag(binary.BigEndian.Uint16(inner[EthernetSize:]))
}

// InnerType returns the EtherType after an inner frame's tag.
func InnerType(inner []byte) uint16 { return EtherType(inner[TagSize:]) }
