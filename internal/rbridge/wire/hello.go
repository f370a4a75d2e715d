package wire

import (
	"bytes"
	"slices"

	"bridgemibd/bridge"
)

const (
	tlvPortCapability = 143
	tlvNeighbours     = 145
	tlvHandshake      = 240
	tlvScopes         = 243

	subFlags        = 1
	subEnabledVLANs = 2
	subAppointments = 3
)

// With this many neighbours and appointments, and any VLANs, a Hello still fits 1470 octets.
const (
	MaxNeighbours   = 64
	MaxAppointments = 40
)

// Hello is a LAN Hello or a point-to-point one (RFC 7177, 8).
type Hello struct {
	Source         SystemID
	HoldingSeconds uint16
	// Priority and LAN are for a LAN Hello.
	Priority uint8
	LAN      NodeID
	// Handshake makes it a point-to-point one.
	Handshake *Handshake

	Port     uint16
	Nickname bridge.Nickname
	// SentIn is the VLAN in which it set out, and DesiredVLAN the one that the sender would designate.
	SentIn, DesiredVLAN                       bridge.VID
	Forwarder, Access, Mapping, Bypass, Trunk bool

	Enabled bridge.VLANSet
	// Appointments is nil unless the Hello replaces the earlier ones.
	Appointments []Appointment
	Neighbours   []NeighbourList
	Scopes       []Scope
}

// Handshake is the three-way handshake of a point-to-point link.
type Handshake struct {
	State   HandshakeState
	Circuit uint32
	// Neighbour and NeighbourCircuit are 0 while the state is down.
	Neighbour        SystemID
	NeighbourCircuit uint32
}

// HandshakeState is how far an adjacency has come.
type HandshakeState uint8

// The states.
const (
	HandshakeUp HandshakeState = iota
	HandshakeInitializing
	HandshakeDown
)

// Encode returns the PDU.
func (h *Hello) Encode() []byte {
	header := Header{Kind: KindLANHello}
	if h.Handshake != nil {
		header.Kind = KindP2PHello
	}
	pdu := appendNumber(append(header.begin(), levelOne), 6, h.Source)
	pdu = append(appendNumber(pdu, 2, h.HoldingSeconds), 0, 0)
	if h.Handshake == nil {
		pdu = appendNumber(append(pdu, h.Priority), 7, h.LAN)
	} else {
		pdu = appendTLV(append(pdu, byte(h.Port)), 1, tlvHandshake, h.Handshake.encode()...)
	}
	pdu = appendAreaAndProtocol(pdu)
	for _, tlv := range gather(tlvPortCapability, []byte{0, 0}, h.capabilities()) {
		pdu = append(pdu, tlv...)
	}
	for _, list := range h.Neighbours {
		pdu = appendTLV(pdu, 1, tlvNeighbours, list.encode()...)
	}
	var scopes []byte
	for _, scope := range h.Scopes {
		scopes = append(scopes, byte(scope))
	}
	return header.finish(appendTLV(pdu, 1, tlvScopes, scopes...))
}

func (h *Hello) capabilities() [][]byte {
	flags := appendNumber(appendNumber(nil, 2, h.Port), 2, h.Nickname)
	flags = appendNumber(flags, 2, uint16(h.SentIn)|
		bit[uint16](h.Forwarder, 0x8000)|bit[uint16](h.Access, 0x4000)|bit[uint16](h.Mapping, 0x2000)|bit[uint16](h.Bypass, 0x1000))
	flags = appendNumber(flags, 2, uint16(h.DesiredVLAN)|bit[uint16](h.Trunk, 0x8000))
	subs := [][]byte{appendTLV(nil, 1, subFlags, flags...)}
	for _, value := range bitmaps(h.Enabled) {
		subs = append(subs, appendTLV(nil, 1, subEnabledVLANs, value...))
	}
	for some := range slices.Chunk(h.Appointments, MaxAppointments) {
		var value []byte
		for _, a := range some {
			value = appendNumber(appendNumber(appendNumber(value, 2, a.Nickname), 2, a.VLANs.First), 2, a.VLANs.Last)
		}
		subs = append(subs, appendTLV(nil, 1, subAppointments, value...))
	}
	return subs
}

func (h *Handshake) encode() []byte {
	value := appendNumber([]byte{byte(h.State)}, 4, h.Circuit)
	if h.State == HandshakeDown {
		return value
	}
	return appendNumber(appendNumber(value, 6, h.Neighbour), 4, h.NeighbourCircuit)
}

// DecodeHello makes the checks of RFC 7177, 8.3, but for that of the port's kind.
func DecodeHello(data []byte) (*Hello, error) {
	header, pdu, r, err := open(data, KindLANHello, KindP2PHello)
	if err != nil {
		return nil, err
	}
	level := r.uint8() & 3
	h := &Hello{Source: r.system(), HoldingSeconds: r.uint16()}
	r.part(2)
	if header.Kind == KindLANHello {
		h.Priority, h.LAN = r.uint8()&0x7f, NodeID(r.number(7))
	} else {
		r.part(1)
	}
	var inArea, inOtherArea, namesProtocols, namesTRILL, hasFlags bool
	for r.more() {
		switch kind, value := r.tlv(1); {
		case kind == tlvAreas:
			inArea, inOtherArea = true, inOtherArea || !bytes.Equal(value.rest, []byte{1, 0})
		case kind == tlvProtocols:
			namesProtocols, namesTRILL = true, namesTRILL || slices.Contains(value.rest, trillProtocol)
		case kind == tlvPortCapability && value.vid() == 0: // the topology's ID has the shape of a VLAN's
			hasFlags = h.decodeCapabilities(value) || hasFlags
		case kind == tlvNeighbours && header.Kind == KindLANHello:
			h.Neighbours = value.neighbourList(h.Neighbours)
		case kind == tlvHandshake && header.Kind == KindP2PHello:
			h.Handshake = value.handshake()
		case kind == tlvScopes:
			for value.more() {
				h.Scopes = append(h.Scopes, Scope(value.uint8()&0x7f))
			}
		}
	}
	if err := r.err(); err != nil {
		return nil, err
	}
	if level != levelOne || pdu[7] != 1 || !inArea || inOtherArea || namesProtocols && !namesTRILL || !hasFlags ||
		header.Kind == KindP2PHello && h.Handshake == nil {
		return nil, ErrForeign
	}
	return h, nil
}

func (h *Hello) decodeCapabilities(r reader) (hasFlags bool) {
	for r.more() {
		switch kind, value := r.tlv(1); kind {
		case subFlags:
			hasFlags, h.Port, h.Nickname = true, value.uint16(), value.nickname()
			first, second := value.uint16(), value.uint16()
			h.SentIn, h.DesiredVLAN, h.Trunk = Tag(first).VID(), Tag(second).VID(), second&0x8000 != 0
			h.Forwarder, h.Access, h.Mapping, h.Bypass = first&0x8000 != 0, first&0x4000 != 0, first&0x2000 != 0, first&0x1000 != 0
		case subEnabledVLANs:
			enabled, _ := value.bitmap()
			h.Enabled = h.Enabled.Union(bridge.VLANsIn(enabled...))
		case subAppointments:
			// An empty one revokes, but one that names no VLAN is ignored (RFC 7176, 2.2.3).
			if !value.more() && h.Appointments == nil {
				h.Appointments = []Appointment{}
			}
			for _, a := range value.appointments(nil) {
				if max(a.VLANs.First, 1) <= min(a.VLANs.Last, bridge.MaxVID) {
					h.Appointments = append(h.Appointments, a)
				}
			}
		}
	}
	return hasFlags
}

func (r *reader) handshake() *Handshake {
	h := &Handshake{State: HandshakeState(r.uint8()), Circuit: r.uint32()}
	if r.more() {
		h.Neighbour = r.system()
	}
	if r.more() {
		h.NeighbourCircuit = r.uint32()
	}
	return h
}
