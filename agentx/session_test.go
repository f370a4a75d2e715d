package agentx

import (
	"bytes"
	"io"
	"slices"
	"testing"
	"time"
)

func TestSplitAndCoalescedPDUs(t *testing.T) {
	onBothTransports(t, func(t *testing.T, r *rig) {
		m := r.start()
		for _, b := range little.pdu(6, 1, 1, little.from(1, 1)) {
			m.send([]byte{b})
		}
		wantBytes(t, m.receive(), little.response(1, 1, 0, 0, little.integer(12, 1, 2)))

		// Together these overrun the read buffer, and the last outgrows it.
		var requests, responses [][]byte
		for i := range uint32(200) {
			w, count := []wire{big, little}[i%2], 1+1000*int(i/199)
			requests = append(requests, w.pdu(6, 2, i, bytes.Repeat(w.from(1), count)))
			responses = append(responses, w.response(2, i, 0, 0, bytes.Repeat(w.integer(11, 1, 1), count)))
		}
		m.send(requests...)
		for _, want := range responses {
			wantBytes(t, m.receive(), want)
		}
	})
}

func TestMalformedPDUEndsOnlyTheConnection(t *testing.T) {
	announcing := func(length uint32) []byte { return append(big.pdu(5, 1, 1)[:16], big.longs(length)...) }
	for _, c := range []struct {
		name, log string
		pdu       []byte
	}{
		{"version", "version 83, not 1", []byte("SSH-2.0-OpenSSH_9.2\n")},
		{"oversized", "oversized payload of 4294967292 bytes", announcing(0xfffffffc)},
		{"unaligned", "not a multiple of 4", announcing(7)},
		{"type", "type 99 is not one", big.pdu(99, 1, 1)},
		{"no end bound", "past the end", big.pdu(5, 1, 1, big.oid(1, 1))},
		{"long OID", "129 sub-identifiers", big.pdu(6, 1, 1, big.from(make(OID, 129)...))},
		{"long context", "past the end", big.withContext().pdu(5, 1, 1, big.longs(0xffffffff))},
		{"short SET", "past the end", big.pdu(8, 1, 1, big.exception(2, 1, 1))},
		{"short response", "past the end", big.pdu(18, 1, 1)},
	} {
		t.Run(c.name, func(t *testing.T) {
			onBothTransports(t, func(t *testing.T, r *rig) {
				m := r.start()
				m.send(c.pdu)
				m.expectEnd()
				r.session().wantServing()
				r.wantLoggedOnce(c.log)
				r.handler.wantCalls(t, "")
			})
		})
	}
}

func TestAnotherSessionIsNotOpen(t *testing.T) {
	request, response := big.pdu(5, 1, 1, big.from(1, 1)), big.response(1, 1, 257, 0)
	request[7], response[7] = testSession+1, testSession+1
	newRig(t, "unix").start().exchange(request, response)
}

func TestLostConnectionEndsTheSet(t *testing.T) {
	for _, c := range []struct {
		name      string
		commitErr error
		steps     []step
		calls     string
	}{
		{"after Test", nil, []step{testStep}, "test cleanup"},
		{"after Commit", nil, []step{testStep, commitStep}, "test commit cleanup"},
		{"after a failed Commit", errDisk, []step{testStep, commitStep.failing(14, 1)}, "test commit undo cleanup"},
		{"after Undo", nil, []step{testStep, commitStep, undoStep}, "test commit undo cleanup"},
		{"after Cleanup", nil, []step{testStep, commitStep, cleanupStep}, "test commit cleanup"},
	} {
		t.Run(c.name, func(t *testing.T) {
			onBothTransports(t, func(t *testing.T, r *rig) {
				r.handler.fails = map[string]error{"commit": c.commitErr}
				m := r.start()
				m.play(c.steps...)
				m.hangUp()
				m = r.session()
				r.handler.wantCalls(t, c.calls)
				m.play(testStep) // a new master may use the same IDs
				r.handler.wantCalls(t, c.calls+" test")
			})
		})
	}
}

func (m *master) play(steps ...step) {
	m.t.Helper()
	for _, s := range steps {
		m.exchange(s.request(big), s.response(big))
	}
}

// startSlowCommit returns with the Handler held in Commit.
func (r *rig) startSlowCommit() *master {
	r.handler.commitGate = make(chan struct{})
	m := r.start()
	m.play(testStep)
	m.send(commitStep.request(big))
	eventually(r.t, "Commit", func() bool { return r.handler.calls.String() == "test commit" })
	return m
}

func TestSlowCommitIsAppliedOnce(t *testing.T) {
	onBothTransports(t, func(t *testing.T, r *rig) {
		m := r.startSlowCommit()
		eventually(t, "Stalled to grow", func() bool { return r.agent.Stalled() > time.Millisecond })
		m.send(commitStep.request(big), commitStep.request(big))
		close(r.handler.commitGate)
		for range 3 {
			wantBytes(t, m.receive(), commitStep.response(big))
		}
		m.play(cleanupStep, commitStep)
		r.handler.wantCalls(t, "test commit cleanup")
		if stalled := r.agent.Stalled(); stalled != 0 {
			t.Errorf("stalled for %s between requests", stalled)
		}
	})
}

func TestCommitThatOutlivesTheMasterIsUndone(t *testing.T) {
	onBothTransports(t, func(t *testing.T, r *rig) {
		r.startSlowCommit().hangUp()
		close(r.handler.commitGate)
		r.session()
		r.handler.wantCalls(t, "test commit undo cleanup")
	})
}

func TestShutdownKeepsAnAnsweredCommit(t *testing.T) {
	onBothTransports(t, func(t *testing.T, r *rig) {
		m := r.start()
		m.play(testStep, commitStep)
		r.cancel()
		m.expectEnd()
		m.hangUp()
		r.stop()
		r.handler.wantCalls(t, "test commit cleanup")
	})
}

func TestShutdownObeysALastUndo(t *testing.T) {
	onBothTransports(t, func(t *testing.T, r *rig) {
		m := r.start()
		m.play(testStep, commitStep)
		r.cancel()
		m.expectEnd()
		m.send(undoStep.request(big))
		m.hangUp()
		r.stop()
		r.handler.wantCalls(t, "test commit undo cleanup")
	})
}

func TestShutdownUndoesAnUnansweredCommit(t *testing.T) {
	r := newRig(t, "unix")
	m := r.startSlowCommit()
	r.cancel()
	m.expectEnd()
	close(r.handler.commitGate)
	r.stop()
	r.handler.wantCalls(t, "test commit undo cleanup")
}

func TestMasterThatNeverReadsCannotHangShutdown(t *testing.T) {
	r := newRig(t, "unix")
	r.handler.rows[0].Value = Value{Type: OctetString, Octets: make([]byte, 60000)}
	m := r.start()
	m.send(slices.Repeat([][]byte{big.pdu(5, 1, 1, big.from(1, 1))}, 100)...)
	m.receive()
	r.stop()
}

// The count covers the whole process, so the master's side allocates nothing either.
func TestReadsDoNotAllocate(t *testing.T) {
	m := newRig(t, "unix").start()
	for _, kind := range []pduType{pduGet, pduGetNext} {
		request := big.withContext().pdu(kind, 1, 1, big.text("br0"), included(big.oid(1, 1)), big.oid(2), big.from(1, 2))
		m.send(request)
		response := m.receive()
		if allocations := testing.AllocsPerRun(50, func() {
			if _, err := m.conn.Write(request); err != nil {
				t.Error(err)
			}
			if _, err := io.ReadFull(m.conn, response); err != nil {
				t.Error(err)
			}
		}); allocations != 0 {
			t.Errorf("a PDU of type %d costs %v allocations", kind, allocations)
		}
	}
}
