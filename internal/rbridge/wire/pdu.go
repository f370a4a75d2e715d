package wire

import "encoding/binary"

// Kind is a PDU type. The PDUs of a flooding scope count as those of the core.
type Kind uint8

// The kinds.
const (
	KindLANHello Kind = 15
	KindP2PHello Kind = 17
	KindLSP      Kind = 18
	KindMTUProbe Kind = 23
	KindCSNP     Kind = 24
	KindPSNP     Kind = 26
	KindMTUAck   Kind = 28

	scopedLSP  Kind = 10
	scopedCSNP Kind = 11
	scopedPSNP Kind = 12
)

// Scope says which database an LSP belongs to (RFC 7356).
type Scope uint8

// The scopes that TRILL requires.
const (
	Core Scope = 0
	// CircuitScope is E-L1CS, which ESADI uses too.
	CircuitScope Scope = 64
	// CampusScope is E-L1FS.
	CampusScope Scope = 66
)

// width is the size of a TLV's type, and of its length.
func (s Scope) width() int {
	if s >= CircuitScope {
		return 2
	}
	return 1
}

// MaxPDU is the size that every link must carry, and the most that this program sends outside MTU tests.
const MaxPDU = 1470

const (
	discriminator = 0x83
	commonSize    = 8
	levelOne      = 1
	trillProtocol = 0xc0
)

// The TLVs that several kinds of PDU have.
const (
	tlvAreas     = 1
	tlvProtocols = 129
)

// Header is what all IS-IS PDUs begin with.
type Header struct {
	Kind  Kind
	Scope Scope
	// flag is the bit beside the scope: an LSP's priority, or in a PSNP that the scope is unsupported.
	flag bool
}

// fixedSize is the length of all that precedes the TLVs, or 0 for an unknown kind.
func (k Kind) fixedSize() int {
	switch k {
	case KindLANHello, KindLSP:
		return 27
	case KindP2PHello:
		return 20
	case KindMTUProbe, KindMTUAck:
		return 28
	case KindCSNP:
		return 33
	case KindPSNP:
		return 17
	}
	return 0
}

// IsHello is true for both kinds of Hello.
func (k Kind) IsHello() bool { return k == KindLANHello || k == KindP2PHello }

// IsMTU is true for probes and their acknowledgements.
func (k Kind) IsMTU() bool { return k == KindMTUProbe || k == KindMTUAck }

// lengthOffset is where the PDU's length stands.
func (k Kind) lengthOffset() int {
	if k.IsHello() {
		return 17
	}
	return commonSize
}

// DecodeHeader checks the common header, and returns the PDU without the frame's padding.
func DecodeHeader(data []byte) (h Header, pdu []byte, err error) {
	if len(data) < commonSize || data[0] != discriminator || data[2] != 1 || data[5] != 1 || data[3] != 0 && data[3] != 6 {
		return h, nil, ErrMalformed
	}
	h.Kind = Kind(data[4] & 0x1f)
	if scopedLSP <= h.Kind && h.Kind <= scopedPSNP {
		h = Header{[]Kind{KindLSP, KindCSNP, KindPSNP}[h.Kind-scopedLSP], Scope(data[7] & 0x7f), data[7]&0x80 != 0}
		if h.Scope == Core {
			return h, nil, ErrForeign
		}
	}
	fixed := h.Kind.fixedSize()
	if fixed == 0 {
		return h, nil, ErrForeign
	}
	// The examples of RFC 7780 count only the common header here.
	if len(data) < fixed || int(data[1]) != fixed && data[1] != commonSize {
		return h, nil, ErrMalformed
	}
	length := int(binary.BigEndian.Uint16(data[h.Kind.lengthOffset():]))
	if length < fixed || length > len(data) {
		return h, nil, ErrMalformed
	}
	return h, data[:length], nil
}

// open is DecodeHeader for a PDU that must be of one of two kinds. The reader stands after the common header.
func open(data []byte, kind, other Kind) (Header, []byte, reader, error) {
	h, pdu, err := DecodeHeader(data)
	if err != nil {
		return h, nil, reader{}, err
	}
	if h.Kind != kind && h.Kind != other {
		return h, nil, reader{}, ErrForeign
	}
	return h, pdu, newReader(pdu[commonSize:]), nil
}

func (h Header) begin() []byte {
	kind, last := h.Kind, uint8(1) // TRILL has one area address
	if h.Scope != Core {
		last = uint8(h.Scope) | bit[uint8](h.flag, 0x80)
		switch kind {
		case KindLSP:
			kind = scopedLSP
		case KindCSNP:
			kind = scopedCSNP
		default:
			kind = scopedPSNP
		}
	}
	return append(make([]byte, 0, 128), discriminator, byte(h.Kind.fixedSize()), 1, 6, byte(kind), 1, 0, last)
}

func (h Header) finish(pdu []byte) []byte {
	binary.BigEndian.PutUint16(pdu[h.Kind.lengthOffset():], uint16(len(pdu)))
	return pdu
}

func appendAreaAndProtocol(to []byte) []byte {
	return appendTLV(appendTLV(to, 1, tlvAreas, 1, 0), 1, tlvProtocols, trillProtocol)
}
