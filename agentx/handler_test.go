package agentx

import (
	"fmt"
	"log/slog"
	"strings"
	"sync"
	"testing"
)

// journal is text that one goroutine writes and another reads.
type journal struct {
	mu   sync.Mutex
	text strings.Builder
}

func (j *journal) Write(b []byte) (int, error) {
	j.mu.Lock()
	defer j.mu.Unlock()
	return j.text.Write(b)
}

func (j *journal) String() string {
	j.mu.Lock()
	defer j.mu.Unlock()
	return strings.TrimSpace(j.text.String())
}

// fakeHandler serves rows, which are sorted, and notes the SET calls.
type fakeHandler struct {
	rows        []VarBind
	readContext string
	calls       journal
	fails       map[string]error // by call
	commitGate  chan struct{}    // if not nil, Commit waits for it
}

func newFakeHandler() *fakeHandler {
	return &fakeHandler{rows: []VarBind{
		{OID{1, 1}, Value{Type: Integer, Number: 11}},
		{OID{1, 2}, Value{Type: Integer, Number: 12}},
		{OID{2, 1}, Value{Type: Integer, Number: 21}},
	}}
}

func (f *fakeHandler) Read(context string) Reader {
	f.readContext = context
	return f
}

func (f *fakeHandler) Get(name OID) Value {
	for _, row := range f.rows {
		if row.Name.Compare(name) == 0 {
			return row.Value
		}
	}
	if name.HasPrefix(OID{1}) {
		return Value{Type: NoSuchInstance}
	}
	return Value{Type: NoSuchObject}
}

func (f *fakeHandler) Next(name OID) (VarBind, bool) {
	for _, row := range f.rows {
		if row.Name.Compare(name) > 0 {
			return row, true
		}
	}
	return VarBind{}, false
}

func (f *fakeHandler) note(call string) error {
	_, _ = fmt.Fprint(&f.calls, call, " ")
	return f.fails[call]
}

func (f *fakeHandler) TestSet(context string, varBinds []VarBind) (Transaction, error) {
	call := "test"
	if context != "" {
		call = fmt.Sprintf("test:%s:%s=%d", context, varBinds[0].Name, varBinds[0].Value.Number)
	}
	return f, f.note(call)
}

func (f *fakeHandler) Commit() error {
	err := f.note("commit")
	if f.commitGate != nil {
		<-f.commitGate
	}
	return err
}

func (f *fakeHandler) Undo() error { return f.note("undo") }

func (f *fakeHandler) Cleanup() { _ = f.note("cleanup") }

func (f *fakeHandler) wantCalls(t *testing.T, want string) {
	t.Helper()
	if got := f.calls.String(); got != want {
		t.Errorf("the calls were %q; want %q", got, want)
	}
}

func newTestResponder(handler Handler) *responder {
	return &responder{handler: handler, log: slog.New(slog.DiscardHandler), busy: new(stopwatch)}
}

func respondTo(t *testing.T, r *responder, request []byte) []byte {
	t.Helper()
	h, _, err := decodeHeader(request)
	if err != nil {
		t.Fatal(err)
	}
	response, err := r.respond(h, request[headerSize:])
	if err != nil {
		t.Fatal(err)
	}
	return response
}
