package wire

import (
	"slices"

	"bridgemibd/bridge"
)

// Content reads the LSP's TLVs, and passes over those that it does not know.
func (l LSP) Content() (*Content, error) {
	c, r, width := &Content{}, newReader(l.Body), l.Scope.width()
	if l.Scope == CircuitScope {
		c.Circuit = &CircuitContent{}
	}
	for r.more() {
		switch kind, value := r.tlv(width); {
		case kind == tlvBufferSize:
			c.limitBuffer(max(value.uint16(), MaxPDU))
		case kind == tlvReach && l.Scope == Core:
			c.Neighbours = slices.Grow(c.Neighbours, len(value.rest)/11)
			for value.more() {
				c.Neighbours = append(c.Neighbours, Reach{NodeID(value.number(7)), uint32(value.number(3))})
				value.part(int(value.uint8()))
			}
		case kind == tlvRouterCapability:
			value.part(5) // a router ID and flags, which mean nothing to TRILL
			c.decodeCapabilities(value, width)
		case kind == tlvTopology && value.vid() == 0:
			c.decodeCapabilities(value, width)
		case kind == tlvAddresses && c.Circuit != nil:
			c.Circuit.Addresses = append(c.Circuit.Addresses, value.addressList())
		case kind == tlvApplication && c.Circuit != nil:
			c.Circuit.decodeApplication(value)
		}
	}
	return c, r.err()
}

func (c *Content) decodeCapabilities(r reader, width int) {
	for r.more() {
		switch kind, value := r.tlv(width); {
		case kind == subNicknames:
			for value.more() {
				c.Nicknames = append(c.Nicknames, NicknameRecord{Priority: value.uint8(), TreePriority: value.uint16(), Name: value.nickname()})
			}
		case kind == subTrees:
			c.Trees = TreeCounts{value.uint16(), value.uint16(), value.uint16()}
		case kind == subRoots:
			c.Roots = value.trees(c.Roots)
		case kind == subUsedTrees:
			c.Used = value.trees(c.Used)
		case kind == subInterest:
			c.Interests = append(c.Interests, value.interest())
		case kind == subAppointments && c.Circuit != nil:
			c.Circuit.Appointments = value.appointments(c.Circuit.Appointments)
		}
	}
}

func (r *reader) trees(to []NumberedTree) []NumberedTree {
	for number := int(r.uint16()); r.more(); number++ {
		to = append(to, NumberedTree{number, r.nickname()})
	}
	return to
}

const (
	routersBits = 0xc000
	esadiBit    = 0x1000
)

func (r *reader) interest() Interest {
	r.nickname()
	first := r.uint16()
	i := Interest{VLANs: bridge.VLANRange{First: Tag(first).VID(), Last: r.vid()}, ESADI: first&esadiBit != 0, Losses: r.uint32()}
	for r.more() {
		i.Roots = append(i.Roots, r.system().Address())
	}
	return i
}

func (r *reader) addressList() AddressList {
	list := AddressList{Nickname: r.nickname(), Confidence: r.uint8()}
	r.vid() // only the frame's VLAN counts (RFC 7357, 6.2)
	for r.more() {
		list.Addresses = append(list.Addresses, r.system().Address())
	}
	return list
}

// decodeApplication ignores a sub-TLV of an impossible length, as RFC 8139 asks.
func (c *CircuitContent) decodeApplication(r reader) {
	flags := r.uint8()
	if r.uint16() != trillApplication {
		return
	}
	const hasIPv4, hasIPv6 = 0x04, 0x08
	r.part(int(bit[uint8](flags&hasIPv4 != 0, 4) + bit[uint8](flags&hasIPv6 != 0, 16)))
	for r.more() {
		switch kind, value := r.tlv(2); {
		case kind == appESADI && len(value.rest) >= 3 && c.ESADI == nil:
			c.ESADI = &ESADIParameters{value.uint8() & 0x7f, value.uint8()}
		case kind == appAppointmentBitmap && len(value.rest) >= 4:
			appointee := value.nickname()
			set, unset := value.bitmap()
			c.Appointments, c.Revocations = appoint(c.Appointments, appointee, set...), appoint(c.Revocations, appointee, unset...)
		case kind == appAppointmentList && len(value.rest) >= 2 && len(value.rest)%2 == 0:
			for appointee := value.nickname(); value.more(); {
				vid := value.vid()
				c.Appointments = appoint(c.Appointments, appointee, bridge.VLANRange{First: vid, Last: vid})
			}
		}
	}
}

func appoint(to []Appointment, appointee bridge.Nickname, ranges ...bridge.VLANRange) []Appointment {
	for _, vlans := range ranges {
		to = append(to, Appointment{appointee, vlans})
	}
	return to
}
