package exchange

import (
	"encoding/binary"

	"golang.org/x/sys/unix"
)

// Attributes are those of one level of a netlink message, by type. One that is absent or short reads as zero.
type Attributes map[uint16][]byte

// AttributesAfter reads what follows a fixed header of some size.
func AttributesAfter(message []byte, header int) Attributes {
	attributes := Attributes{}
	for rest := message[min(header, len(message)):]; len(rest) >= unix.SizeofRtAttr; {
		length := int(binary.NativeEndian.Uint16(rest))
		if length < unix.SizeofRtAttr || length > len(rest) {
			break
		}
		attributes[binary.NativeEndian.Uint16(rest[2:])&^(unix.NLA_F_NESTED|unix.NLA_F_NET_BYTEORDER)] = rest[unix.SizeofRtAttr:length]
		rest = rest[min((length+3)&^3, len(rest)):]
	}
	return attributes
}

// Nested returns the attributes within one.
func (a Attributes) Nested(kind uint16) Attributes { return AttributesAfter(a[kind], 0) }

// Text returns a string, without its terminator.
func (a Attributes) Text(kind uint16) string { return unix.ByteSliceToString(a[kind]) }

// Number returns an integer of one, two or four bytes.
func (a Attributes) Number(kind uint16) uint32 {
	switch value := a[kind]; len(value) {
	case 1:
		return uint32(value[0])
	case 2:
		return uint32(binary.NativeEndian.Uint16(value))
	case 4:
		return binary.NativeEndian.Uint32(value)
	}
	return 0
}
