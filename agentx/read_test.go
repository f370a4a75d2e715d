package agentx

import (
	"bytes"
	"slices"
	"testing"
)

func TestReads(t *testing.T) {
	inBothOrders(t, func(t *testing.T, w wire) {
		row11, row12, row21 := w.integer(11, 1, 1), w.integer(12, 1, 2), w.integer(21, 2, 1)
		end := func(name ...uint32) []byte { return w.exception(130, name...) }
		type fields = [][]byte
		for _, c := range []struct {
			name          string
			kind          pduType
			request, want fields
		}{
			{"get", 5, fields{w.from(1, 2), w.from(1, 3), w.from(9)}, fields{row12, w.exception(129, 1, 3), w.exception(128, 9)}},
			{"get nothing", 5, nil, nil},
			{"next", 6, fields{w.from(), w.from(1, 1), w.from(1, 2, 7), w.from(2, 1)}, fields{row11, row12, row21, end(2, 1)}},
			{"include", 6, fields{included(w.from(1, 1)), included(w.from(1, 3)), included(w.from(2))}, fields{row11, row21, row21}},
			{"the bound is excluded", 6, fields{w.oid(1, 2), w.oid(2, 1), w.oid(1, 2), w.oid(2, 1, 0)}, fields{end(1, 2), row21}},
			{"bulk", 7, fields{w.shorts(1, 2), w.from(1, 2), included(w.from(1, 1)), w.from(1, 1)}, fields{row21, row11, row12, row12, row21}},
			{"bulk stops once all have ended", 7, fields{w.shorts(0, 9), w.oid(1), w.oid(2), w.from(1, 2)},
				fields{row11, row21, row12, end(2, 1), end(1, 2), end(2, 1)}},
			{"bulk with no repetitions", 7, fields{w.shorts(1, 0), w.from(1), w.from(1)}, fields{row11}},
			{"bulk with too many non-repeaters", 7, fields{w.shorts(9, 9), w.from(1)}, fields{row11}},
		} {
			t.Run(c.name, func(t *testing.T) {
				handler := newFakeHandler()
				r, want := newTestResponder(handler), w.response(3, 4, 0, 0, c.want...)
				wantBytes(t, respondTo(t, r, w.withContext().pdu(c.kind, 3, 4, w.text("br0"), slices.Concat(c.request...))), want)
				inContext := handler.readContext
				wantBytes(t, respondTo(t, r, w.pdu(c.kind, 3, 4, c.request...)), want)
				if inContext != "br0" || handler.readContext != "" {
					t.Errorf("read in %q, then in %q", inContext, handler.readContext)
				}
			})
		}
	})
}

func TestResponsesFitTheMaster(t *testing.T) {
	// 28 bytes of header, and 16 of type, name and length.
	const largest = 65536 - 28 - 16
	r := newTestResponder(&fakeHandler{rows: []VarBind{
		{OID{1}, Value{Type: OctetString, Octets: make([]byte, largest)}},
		{OID{2}, Value{Type: OctetString, Octets: make([]byte, largest+1)}},
	}})
	full := bytes.Clone(respondTo(t, r, big.pdu(5, 1, 1, big.from(1))))
	if len(full) != 65536 {
		t.Fatalf("the largest response has %d bytes", len(full))
	}
	wantBytes(t, respondTo(t, r, big.pdu(7, 1, 1, big.shorts(0, 5), big.from())), full)
	wantBytes(t, respondTo(t, r, big.pdu(5, 1, 1, big.from(3), big.from(1))), big.response(1, 1, 1, 2))
	wantBytes(t, respondTo(t, r, big.pdu(6, 1, 1, big.from(1))), big.response(1, 1, 1, 1))
	wantBytes(t, respondTo(t, r, big.pdu(7, 1, 1, big.shorts(0, 5), big.from(1))), big.response(1, 1, 1, 1))
}

func TestUnsendableValueIsGenErr(t *testing.T) {
	for _, value := range []Value{{}, {Type: ObjectIdentifier, OID: make(OID, 129)}} {
		r := newTestResponder(&fakeHandler{rows: []VarBind{{OID{1}, value}}})
		wantBytes(t, respondTo(t, r, big.pdu(5, 1, 1, big.from(2), big.from(1))), big.response(1, 1, 5, 2))
		wantBytes(t, respondTo(t, r, big.pdu(7, 1, 1, big.shorts(1, 1), big.from(2), big.from())), big.response(1, 1, 5, 2))
	}
}
