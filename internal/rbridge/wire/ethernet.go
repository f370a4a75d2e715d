package wire

import (
	"encoding/binary"

	"bridgemibd/bridge"
)

// The EtherTypes.
const (
	TypeTag   = 0x8100
	TypeTRILL = 0x22f3
	TypeISIS  = 0x22f4
)

// The sizes of an Ethernet header's parts.
const (
	AddressesSize = 12
	EthernetSize  = 14
	TagSize       = 4
)

// The group addresses of RFC 6325, sections 1.4 and 7.2.
var (
	AllBridges        = bridge.MAC{0x01, 0x80, 0xc2, 0, 0, 0x00}
	VLANRegistration  = bridge.MAC{0x01, 0x80, 0xc2, 0, 0, 0x21}
	AllRBridges       = bridge.MAC{0x01, 0x80, 0xc2, 0, 0, 0x40}
	AllISISRBridges   = bridge.MAC{0x01, 0x80, 0xc2, 0, 0, 0x41}
	AllEgressRBridges = bridge.MAC{0x01, 0x80, 0xc2, 0, 0, 0x42}
)

// Tag is the priority, the drop eligibility and the VLAN of an 802.1Q tag. It is 0 for an untagged frame.
type Tag uint16

const vidMask = 0xfff

// NewTag returns a tag that is not eligible for dropping.
func NewTag(priority uint8, vid bridge.VID) Tag { return Tag(priority)<<13 | Tag(vid) }

// VID returns the tag's VLAN, or 0.
func (t Tag) VID() bridge.VID { return bridge.VID(t & vidMask) }

// In returns the tag with another VLAN.
func (t Tag) In(vid bridge.VID) Tag { return t&^vidMask | Tag(vid) }

// Classify returns the VLAN of a frame that arrives at a port, and whether the port admits it.
func Classify(port bridge.Membership, tag Tag) (bridge.VID, bool) {
	vid := tag.VID()
	if vid == 0 {
		vid = port.PVID
	}
	return vid, port.Member.Has(vid)
}

// Destination returns the first address of a frame that has an Ethernet header.
func Destination(frame []byte) bridge.MAC { return bridge.MAC(frame) }

// Source returns its second.
func Source(frame []byte) bridge.MAC { return bridge.MAC(frame[6:]) }

// EtherType returns what follows the addresses.
func EtherType(frame []byte) uint16 { return binary.BigEndian.Uint16(frame[AddressesSize:]) }

// AppendEthernet appends a header, with the tag unless that is 0.
func AppendEthernet(to []byte, destination, source bridge.MAC, tag Tag, etherType uint16) []byte {
	to = append(append(to, destination[:]...), source[:]...)
	if tag != 0 {
		to = binary.BigEndian.AppendUint32(to, TypeTag<<16|uint32(tag))
	}
	return binary.BigEndian.AppendUint16(to, etherType)
}

// IsNative reports whether a frame is neither TRILL's nor a layer-2 control frame (RFC 6325, 1.4).
func IsNative(destination bridge.MAC, etherType uint16) bool {
	block := destination
	block[5] &= 0xf0
	return block != AllBridges && block != AllRBridges && destination != VLANRegistration &&
		etherType != TypeTRILL && etherType != TypeISIS
}
