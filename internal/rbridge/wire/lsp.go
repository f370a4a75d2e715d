package wire

import (
	"encoding/binary"
	"slices"
)

// The places of an LSP's fields. The checksum covers all from the ID on.
const (
	lifetimeOffset = 10
	idOffset       = 12
	sequenceOffset = 20
	checksumOffset = 24
	flagsOffset    = 26
	// LSPHeaderSize is the length of an LSP with no TLVs.
	LSPHeaderSize = 27

	overloadBit = 0x04
)

// Summary tells one version of an LSP from another.
type Summary struct {
	ID       LSPID
	Sequence uint32
	Checksum uint16
	// Lifetime is in seconds, and 0 for a purge.
	Lifetime uint16
}

// LSP is a link-state PDU whose TLVs have not been read.
type LSP struct {
	Summary
	Scope Scope
	// Urgent is the priority bit of a flooding scope.
	Urgent     bool
	Overloaded bool
	Body       []byte
}

// Encode returns the PDU with its checksum, which for a purge is 0.
func (l LSP) Encode() []byte {
	header := Header{KindLSP, l.Scope, l.Urgent}
	pdu := appendNumber(append(header.begin(), 0, 0), 2, l.Lifetime)
	pdu = appendNumber(appendNumber(pdu, 8, l.ID), 4, l.Sequence)
	pdu = append(append(pdu, 0, 0, levelOne|bit[uint8](l.Overloaded, overloadBit)), l.Body...)
	if l.Lifetime != 0 {
		// These two octets bring both of Fletcher's sums to 0 (ISO 8473, annex C).
		sum, sumOfSums := fletcher(pdu[idOffset:])
		after := int64(len(pdu) - checksumOffset - 1)
		pdu[checksumOffset], pdu[checksumOffset+1] = nonZeroResidue(after*sum-sumOfSums), nonZeroResidue(sumOfSums-(after+1)*sum)
	}
	return header.finish(pdu)
}

func fletcher(data []byte) (sum, sumOfSums int64) {
	for _, octet := range data {
		sum += int64(octet)
		sumOfSums += sum
	}
	return sum % 255, sumOfSums % 255
}

func nonZeroResidue(n int64) byte {
	if n %= 255; n <= 0 {
		n += 255
	}
	return byte(n)
}

// DecodeLSP checks the header and the checksum. It also returns the PDU without the frame's padding.
func DecodeLSP(data []byte) (LSP, []byte, error) {
	header, pdu, err := DecodeHeader(data)
	if err != nil {
		return LSP{}, nil, err
	}
	if header.Kind != KindLSP {
		return LSP{}, nil, ErrForeign
	}
	l := LSP{
		Summary: Summary{
			ID: LSPID(binary.BigEndian.Uint64(pdu[idOffset:])), Sequence: binary.BigEndian.Uint32(pdu[sequenceOffset:]),
			Checksum: binary.BigEndian.Uint16(pdu[checksumOffset:]), Lifetime: binary.BigEndian.Uint16(pdu[lifetimeOffset:]),
		},
		Scope: header.Scope, Urgent: header.flag, Overloaded: pdu[flagsOffset]&overloadBit != 0, Body: pdu[LSPHeaderSize:],
	}
	if l.Sequence == 0 {
		return LSP{}, nil, ErrMalformed
	}
	if sum, sumOfSums := fletcher(pdu[idOffset:]); l.Lifetime != 0 && (l.Checksum == 0 || sum != 0 || sumOfSums != 0) {
		return LSP{}, nil, ErrChecksum
	}
	return l, pdu, nil
}

// WithLifetime returns a copy of an LSP's PDU with another remaining lifetime.
func WithLifetime(pdu []byte, seconds uint16) []byte {
	pdu = slices.Clone(pdu)
	binary.BigEndian.PutUint16(pdu[lifetimeOffset:], seconds)
	return pdu
}
