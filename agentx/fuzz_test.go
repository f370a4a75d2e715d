package agentx

import (
	"errors"
	"regexp"
	"slices"
	"testing"
)

var legalCalls = regexp.MustCompile(`^(test\S* (commit (undo )?)?cleanup ?)*$`)

// FuzzRequests feeds a stream of PDUs to the decoder and all behind it.
func FuzzRequests(f *testing.F) {
	for _, w := range []wire{big, little} {
		f.Add(w.withContext().pdu(5, 1, 1, w.text("br0"), w.from(1, 1)))
		f.Add(w.pdu(6, 1, 1, included(w.oid(1, 1)), w.oid(2)))
		f.Add(w.pdu(7, 1, 1, w.shorts(1, 3), w.from(1), w.from(1)))
		f.Add(w.pdu(8, 1, 1, w.exception(4, 1), w.text("abc"), w.exception(6, 1), w.oid(1), w.exception(70, 1), w.longs(1, 2)))
		f.Add(slices.Concat(testStep.request(w), commitStep.request(w), undoStep.request(w), cleanupStep.request(w)))
	}
	f.Fuzz(func(t *testing.T, stream []byte) {
		handler := newFakeHandler()
		r := newTestResponder(contextBlind{handler})
		for len(stream) >= headerSize {
			h, size, err := decodeHeader(stream)
			if err != nil || size > len(stream) {
				break
			}
			response, err := r.respond(h, stream[headerSize:size])
			if errors.Is(err, errMalformed) {
				break
			}
			must(t, err)
			if h.kind != pduCleanupSet {
				checkResponse(t, h, response)
			}
			stream = stream[size:]
		}
		if r.end(false); !legalCalls.MatchString(handler.calls.String()) {
			t.Errorf("the calls were %q", &handler.calls)
		}
	})
}

// contextBlind keeps fuzzed text out of the list of calls.
type contextBlind struct{ Handler }

func (h contextBlind) TestSet(_ string, varBinds []VarBind) (Transaction, error) {
	return h.Handler.TestSet("", varBinds)
}

func checkResponse(t *testing.T, request header, response []byte) {
	t.Helper()
	h, size, err := decodeHeader(response)
	must(t, err)
	if h.kind != pduResponse || h.packet != request.packet || size != len(response) || size > 65536 {
		t.Fatalf("%+v was answered with %+v, %d of %d bytes", request, h, size, len(response))
	}
	d := h.decoder(response[emptyResponseSize:])
	for d.more() {
		d.varBind()
	}
	must(t, d.err)
}
