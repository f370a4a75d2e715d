package agentx

import (
	"encoding/binary"
	"encoding/hex"
	"slices"
	"strings"
	"testing"
)

// wire writes PDUs for the tests, without the encoder that is under test.
type wire struct {
	order binary.AppendByteOrder
	flags byte
}

var (
	big    = wire{binary.BigEndian, 0x10}
	little = wire{binary.LittleEndian, 0}
)

const testSession = 77

func inBothOrders(t *testing.T, test func(*testing.T, wire)) {
	t.Helper()
	for _, w := range []wire{big, little} {
		t.Run(w.order.String(), func(t *testing.T) { test(t, w) })
	}
}

func (w wire) longs(numbers ...uint32) (b []byte) {
	for _, n := range numbers {
		b = w.order.AppendUint32(b, n)
	}
	return b
}

func (w wire) shorts(first, second uint16) []byte {
	return w.order.AppendUint16(w.order.AppendUint16(nil, first), second)
}

func (w wire) oid(subIDs ...uint32) []byte {
	return append([]byte{byte(len(subIDs)), 0, 0, 0}, w.longs(subIDs...)...)
}

func (w wire) text(s string) []byte {
	return slices.Concat(w.longs(uint32(len(s))), []byte(s), make([]byte, -len(s)&3))
}

// from is a search range with no end bound.
func (w wire) from(start ...uint32) []byte { return append(w.oid(start...), w.oid()...) }

func (w wire) integer(value uint32, name ...uint32) []byte {
	return slices.Concat(w.shorts(2, 0), w.oid(name...), w.longs(value))
}

func (w wire) exception(kind uint16, name ...uint32) []byte {
	return append(w.shorts(kind, 0), w.oid(name...)...)
}

func (w wire) pdu(kind pduType, transaction, packet uint32, fields ...[]byte) []byte {
	payload := slices.Concat(fields...)
	return slices.Concat([]byte{1, byte(kind), w.flags, 0}, w.longs(testSession, transaction, packet, uint32(len(payload))), payload)
}

func (w wire) response(transaction, packet uint32, status, index uint16, varBinds ...[]byte) []byte {
	return w.pdu(18, transaction, packet, w.longs(0), w.shorts(status, index), slices.Concat(varBinds...))
}

// withContext announces that the first field is a context.
func (w wire) withContext() wire { return wire{w.order, w.flags | 0x08} }

func included(searchRange []byte) []byte {
	searchRange[2] = 1
	return searchRange
}

func unhex(t *testing.T, text string) []byte {
	t.Helper()
	b, err := hex.DecodeString(strings.ReplaceAll(text, " ", ""))
	if err != nil {
		t.Fatal(err)
	}
	return b
}

func wantBytes(t *testing.T, got, want []byte) {
	t.Helper()
	if !slices.Equal(got, want) {
		t.Fatalf("\n got %x\nwant %x", got, want)
	}
}
