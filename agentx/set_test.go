package agentx

import (
	"errors"
	"fmt"
	"testing"
)

// step is a PDU of a SET and the error that its response must carry.
type step struct {
	kind                pduType
	transaction, packet uint32
	status, index       uint16
}

func (s step) request(w wire) []byte {
	if s.kind == pduTestSet {
		return w.pdu(s.kind, s.transaction, s.packet, w.integer(5, 1, 1), w.integer(6, 1, 2))
	}
	return w.pdu(s.kind, s.transaction, s.packet)
}

func (s step) response(w wire) []byte {
	if s.kind == pduCleanupSet {
		return nil
	}
	return w.response(s.transaction, s.packet, s.status, s.index)
}

func (s step) failing(status, index uint16) step {
	s.status, s.index = status, index
	return s
}

var (
	testStep    = step{kind: 8, transaction: 1, packet: 1}
	commitStep  = step{kind: 9, transaction: 1, packet: 2}
	undoStep    = step{kind: 10, transaction: 1, packet: 3}
	cleanupStep = step{kind: 11, transaction: 1, packet: 4}
	errDisk     = errors.New("the disk is full")
)

func TestSetSequences(t *testing.T) {
	test, commit, undo, cleanup := testStep, commitStep, undoStep, cleanupStep
	test2, commit2 := step{kind: 8, transaction: 2, packet: 5}, step{kind: 9, transaction: 2, packet: 6}
	type fails = map[string]error
	for _, c := range []struct {
		name  string
		fails fails
		steps []step
		calls string
	}{
		{"done", nil, []step{test, commit, cleanup}, "test commit cleanup"},
		{"refused elsewhere", nil, []step{test, cleanup}, "test cleanup"},
		{"no Cleanup follows Undo", nil, []step{test, commit, undo}, "test commit undo cleanup"},
		{"or one does", nil, []step{test, commit, undo, cleanup}, "test commit undo cleanup"},
		{"Undo before Commit", nil, []step{test, undo}, "test cleanup"},
		{"repeats", nil, []step{test, test, commit, commit, test, undo, undo}, "test commit undo cleanup"},
		{"repeats after Cleanup", nil, []step{test, commit, cleanup, commit, test, cleanup}, "test commit cleanup"},
		{"repeats during the next SET", nil, []step{test, commit, cleanup, test2, test, commit, cleanup, commit2}, "test commit cleanup test commit"},
		{"a repeat with a new packet ID", nil, []step{test, commit, {kind: 9, transaction: 1, packet: 9}}, "test commit"},
		{"a transaction ID used again", nil, []step{test, commit, cleanup, {kind: 8, transaction: 1, packet: 8}, {kind: 9, transaction: 1, packet: 9}}, "test commit cleanup test commit"},
		{"abandoned for another", nil, []step{test, test2, commit.failing(14, 1), undo.failing(15, 1), commit2}, "test cleanup test commit"},
		{"refused", fails{"test": fmt.Errorf("wrapped: %w", &SetError{WrongValue, 2, errDisk})},
			[]step{test.failing(10, 2), test.failing(10, 2), commit.failing(14, 1), cleanup}, "test"},
		{"refused with no index", fails{"test": &SetError{NotWritable, 0, errDisk}}, []step{test.failing(17, 1)}, "test"},
		{"refused with no status", fails{"test": &SetError{NoError, 2, errDisk}}, []step{test.failing(5, 2)}, "test"},
		{"refused with a plain error", fails{"test": errDisk}, []step{test.failing(5, 1)}, "test"},
		{"Commit and Undo fail", fails{"commit": errDisk, "undo": errDisk},
			[]step{test, commit.failing(14, 1), undo.failing(15, 1), commit.failing(14, 1), undo.failing(15, 1)}, "test commit undo cleanup"},
		{"a failed Commit is always undone", fails{"commit": errDisk}, []step{test, commit.failing(14, 1), cleanup}, "test commit undo cleanup"},
	} {
		t.Run(c.name, func(t *testing.T) {
			inBothOrders(t, func(t *testing.T, w wire) {
				handler := &fakeHandler{fails: c.fails}
				r := newTestResponder(handler)
				for _, s := range c.steps {
					wantBytes(t, respondTo(t, r, s.request(w)), s.response(w))
				}
				handler.wantCalls(t, c.calls)
			})
		})
	}
}

func TestSetCarriesContextAndValues(t *testing.T) {
	handler := newFakeHandler()
	respondTo(t, newTestResponder(handler), big.withContext().pdu(8, 1, 1, big.text("br0"), big.integer(42, 1, 2)))
	handler.wantCalls(t, "test:br0:1.2=42")
}

func TestSetOfObsoleteTypeIsWrongType(t *testing.T) {
	const uInteger32 = 71
	handler := newFakeHandler()
	request := big.pdu(8, 1, 1, big.integer(1, 1, 1), big.exception(uInteger32, 1, 2), big.longs(4))
	wantBytes(t, respondTo(t, newTestResponder(handler), request), big.response(1, 1, 7, 2))
	handler.wantCalls(t, "")
}
