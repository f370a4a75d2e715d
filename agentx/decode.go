package agentx

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
)

var (
	errTruncated   = fmt.Errorf("%w: a field runs past the end of the payload", errMalformed)
	errUnknownType = errors.New("unknown value type")
)

// decoder reads a payload. It remembers its first error and then yields
// zeros, so that parsing reads straight down.
type decoder struct {
	rest      []byte
	bigEndian bool
	err       error
}

// decodeHeader reads the first headerSize bytes of a PDU, and returns the
// size of the whole.
func decodeHeader(pdu []byte) (h header, size int, err error) {
	if pdu[0] != 1 {
		return h, 0, fmt.Errorf("%w: version %d, not 1", errMalformed, pdu[0])
	}
	h.kind, h.flags = pduType(pdu[1]), pdu[2]
	d := h.decoder(pdu[4:headerSize])
	h.session, h.transaction, h.packet = d.uint32(), d.uint32(), d.uint32()
	length := d.uint32()
	switch {
	case length > maxReceiveSize-headerSize:
		return h, 0, fmt.Errorf("%w: oversized payload of %d bytes, the limit is %d", errMalformed, length, maxReceiveSize-headerSize)
	case length%4 != 0:
		return h, 0, fmt.Errorf("%w: payload length %d is not a multiple of 4", errMalformed, length)
	}
	return h, headerSize + int(length), nil
}

func (h header) decoder(payload []byte) decoder {
	return decoder{rest: payload, bigEndian: h.flags&flagNetworkByteOrder != 0}
}

func (d *decoder) more() bool { return len(d.rest) > 0 }

func (d *decoder) fail(err error) {
	if d.err == nil {
		d.err = err
	}
	d.rest = nil
}

// word returns the next four bytes, the unit of every field.
func (d *decoder) word() (word [4]byte) {
	if len(d.rest) < len(word) {
		d.fail(errTruncated)
		return word
	}
	word, d.rest = [4]byte(d.rest), d.rest[len(word):]
	return word
}

func (d *decoder) uint32() uint32 {
	word := d.word()
	if d.bigEndian {
		return binary.BigEndian.Uint32(word[:])
	}
	return binary.LittleEndian.Uint32(word[:])
}

func (d *decoder) uint16s() (first, second uint16) {
	both := d.uint32()
	if d.bigEndian {
		return uint16(both >> 16), uint16(both)
	}
	return uint16(both), uint16(both >> 16)
}

func (d *decoder) uint64() uint64 {
	first, second := uint64(d.uint32()), uint64(d.uint32())
	if d.bigEndian {
		return first<<32 | second
	}
	return second<<32 | first
}

// octets returns a part of the payload, not a copy (RFC 2741, 5.3).
func (d *decoder) octets() []byte {
	length := uint64(d.uint32())
	padded := (length + 3) &^ 3
	if padded > uint64(len(d.rest)) {
		d.fail(errTruncated)
		return nil
	}
	octets := d.rest[:length]
	d.rest = d.rest[padded:]
	return octets
}

// context returns the context that h announces, or nil.
func (d *decoder) context(h header) []byte {
	if h.flags&flagNonDefaultContext == 0 {
		return nil
	}
	return d.octets()
}

// oid reads an OID into the storage of buffer (RFC 2741, 5.1).
func (d *decoder) oid(buffer OID) (oid OID, include bool) {
	word := d.word()
	count, prefix := int(word[0]), uint32(word[1])
	oid = buffer[:0]
	if prefix != 0 {
		oid = append(append(oid, internet...), prefix)
	}
	if len(oid)+count > maxSubIDs {
		d.fail(fmt.Errorf("%w: an OID has %d sub-identifiers, the limit is %d", errMalformed, len(oid)+count, maxSubIDs))
		return nil, false
	}
	for range count {
		oid = append(oid, d.uint32())
	}
	return oid, word[2] != 0
}

// searchRange reads into r, reusing its storage (RFC 2741, 5.2).
func (d *decoder) searchRange(r *searchRange) {
	r.start, r.include = d.oid(r.start)
	r.end, _ = d.oid(r.end)
}

// varBind returns a varbind that shares nothing with the payload (RFC 2741, 5.4).
func (d *decoder) varBind() VarBind {
	kind, _ := d.uint16s()
	name, _ := d.oid(nil)
	value := Value{Type: Type(kind)}
	switch value.Type {
	case Integer:
		value.Number = int64(int32(d.uint32()))
	case Counter32, Gauge32, TimeTicks:
		value.Number = int64(d.uint32())
	case Counter64:
		value.Number = int64(d.uint64())
	case OctetString, IPAddress, Opaque:
		value.Octets = bytes.Clone(d.octets())
	case ObjectIdentifier:
		value.OID, _ = d.oid(nil)
	case Null, NoSuchObject, NoSuchInstance, EndOfMIBView:
	default:
		d.fail(errUnknownType)
	}
	return VarBind{name, value}
}
