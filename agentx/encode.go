package agentx

import (
	"encoding/binary"
	"fmt"

	"golang.org/x/sys/cpu"
)

var errTooBig = fmt.Errorf("the PDU would exceed %d bytes", maxSendSize)

// encoder builds one PDU at a time in a buffer that it reuses. It remembers
// its first error.
type encoder struct {
	pdu       []byte
	bigEndian bool
	err       error
}

// newRequest starts a PDU of our own. It is in the host's byte order, which
// the master then uses too. The session fills in the IDs.
func newRequest(kind pduType, context string) *encoder {
	h := header{kind: kind}
	if cpu.IsBigEndian {
		h.flags |= flagNetworkByteOrder
	}
	e := new(encoder)
	if context == "" {
		e.begin(h)
		return e
	}
	h.flags |= flagNonDefaultContext
	e.begin(h)
	e.octets([]byte(context))
	return e
}

func (e *encoder) begin(h header) {
	e.bigEndian, e.err = h.flags&flagNetworkByteOrder != 0, nil
	e.pdu = append(e.pdu[:0], 1, byte(h.kind), h.flags, 0)
	e.uint32(h.session)
	e.uint32(h.transaction)
	e.uint32(h.packet)
	e.uint32(0) // finish sets the length
}

// beginResponse starts the answer to request, in the same byte order.
func (e *encoder) beginResponse(request header, r result) {
	request.kind, request.flags = pduResponse, request.flags&flagNetworkByteOrder
	e.begin(request)
	e.uint32(0) // sysUpTime is the master's to give
	e.uint16s(uint16(r.status), r.index)
}

func (e *encoder) setIDs(session, packet uint32) {
	e.put(4, session)
	e.put(12, packet)
}

// check tells whether the PDU so far can be sent.
func (e *encoder) check() error {
	if e.err == nil && len(e.pdu) > maxSendSize {
		return errTooBig
	}
	return e.err
}

// finish returns the PDU, which is valid until the next begin.
func (e *encoder) finish() []byte {
	e.put(16, uint32(len(e.pdu)-headerSize))
	return e.pdu
}

func (e *encoder) fail(err error) {
	if e.err == nil {
		e.err = err
	}
}

func (e *encoder) put(offset int, n uint32) {
	if e.bigEndian {
		binary.BigEndian.PutUint32(e.pdu[offset:], n)
	} else {
		binary.LittleEndian.PutUint32(e.pdu[offset:], n)
	}
}

func (e *encoder) word(a, b, c, d byte) { e.pdu = append(e.pdu, a, b, c, d) }

func (e *encoder) uint32(n uint32) {
	if e.bigEndian {
		e.pdu = binary.BigEndian.AppendUint32(e.pdu, n)
	} else {
		e.pdu = binary.LittleEndian.AppendUint32(e.pdu, n)
	}
}

func (e *encoder) uint16s(first, second uint16) {
	if e.bigEndian {
		first, second = second, first
	}
	e.uint32(uint32(second)<<16 | uint32(first))
}

func (e *encoder) uint64(n uint64) {
	if e.bigEndian {
		e.pdu = binary.BigEndian.AppendUint64(e.pdu, n)
	} else {
		e.pdu = binary.LittleEndian.AppendUint64(e.pdu, n)
	}
}

func (e *encoder) octets(octets []byte) {
	e.uint32(uint32(len(octets)))
	e.pdu = append(e.pdu, octets...)
	for len(e.pdu)%4 != 0 {
		e.pdu = append(e.pdu, 0)
	}
}

func (e *encoder) oid(oid OID) {
	if len(oid) > maxSubIDs {
		e.fail(fmt.Errorf("an OID has %d sub-identifiers, the limit is %d", len(oid), maxSubIDs))
		return
	}
	var prefix byte
	if n := len(internet); len(oid) > n+1 && oid.HasPrefix(internet) && oid[n] >= 1 && oid[n] <= 0xff {
		prefix, oid = byte(oid[n]), oid[n+1:]
	}
	e.word(byte(len(oid)), prefix, 0, 0)
	for _, subID := range oid {
		e.uint32(subID)
	}
}

func (e *encoder) varBind(name OID, value Value) {
	e.uint16s(uint16(value.Type), 0)
	e.oid(name)
	switch value.Type {
	case Integer, Counter32, Gauge32, TimeTicks:
		e.uint32(uint32(value.Number))
	case Counter64:
		e.uint64(uint64(value.Number))
	case OctetString, IPAddress, Opaque:
		e.octets(value.Octets)
	case ObjectIdentifier:
		e.oid(value.OID)
	case Null, NoSuchObject, NoSuchInstance, EndOfMIBView:
	default:
		e.fail(fmt.Errorf("%s has %w %d", name, errUnknownType, uint16(value.Type)))
	}
}
