package agentx

import (
	"errors"
	"slices"
)

// rememberedAnswers covers the phases of the last ten SETs or more.
const rememberedAnswers = 32

// setState is the SET in progress (RFC 2741, 7.2.4), and the recent answers.
type setState struct {
	// transaction is nil outside a SET, and id is the master's name for it.
	transaction Transaction
	id          uint32
	committed   bool // Commit was called
	failed      bool // and returned an error
	answers     []setAnswer
}

type setAnswer struct {
	request header
	result  result
}

// setPhase answers TestSet, CommitSet or UndoSet. net-snmp may repeat a PDU
// that is not answered within its agentXTimeout; the repeat gets the first answer.
func (r *responder) setPhase(h header, d *decoder) result {
	s := &r.set
	if answer, repeated := s.recall(h); repeated {
		return answer
	}
	var answer result
	switch current := s.transaction != nil && s.id == h.transaction; {
	case h.kind == pduTestSet:
		answer = r.testSet(h, d)
	case h.kind == pduCommitSet && current:
		answer = s.commit()
	case h.kind == pduCommitSet:
		answer = failureAt(CommitFailed, 1)
	case current:
		answer = s.undo()
	default:
		answer = failureAt(UndoFailed, 1)
	}
	if len(s.answers) == rememberedAnswers {
		s.answers = slices.Delete(s.answers, 0, 1)
	}
	s.answers = append(s.answers, setAnswer{h, answer})
	return answer
}

// recall finds the answer to an earlier copy of a PDU. A transaction has only
// one Commit and one Undo, so for those the packet ID does not count.
func (s *setState) recall(h header) (result, bool) {
	for _, earlier := range slices.Backward(s.answers) {
		if earlier.request.transaction != h.transaction {
			continue
		}
		if earlier.request == h || earlier.request.kind == h.kind && h.kind != pduTestSet {
			return earlier.result, true
		}
		if earlier.request.kind == pduTestSet && h.kind != pduTestSet {
			break // what came before belongs to an older use of the ID
		}
	}
	return result{}, false
}

func (r *responder) testSet(h header, d *decoder) result {
	r.set.release()
	context := r.context(h, d)
	var varBinds []VarBind
	for d.more() {
		varBinds = append(varBinds, d.varBind())
	}
	if errors.Is(d.err, errUnknownType) {
		// net-snmp passes on obsolete types, and a manager's choice of type
		// must not end the session.
		d.err = nil
		return failureAt(WrongType, len(varBinds))
	}
	if d.err != nil {
		return failureAt(GenErr, 1)
	}
	transaction, err := r.handler.TestSet(context, varBinds)
	if err == nil {
		r.set.transaction, r.set.id = transaction, h.transaction
	}
	return resultOf(err, GenErr)
}

func (s *setState) commit() result {
	if s.committed {
		return failureAt(CommitFailed, 1)
	}
	err := s.transaction.Commit()
	s.committed, s.failed = true, err != nil
	return resultOf(err, CommitFailed)
}

// undo also ends the SET, because no CleanupSet follows an UndoSet.
func (s *setState) undo() result {
	var err error
	if s.committed {
		err = s.transaction.Undo()
	}
	s.failed = false
	s.release()
	return resultOf(err, UndoFailed)
}

func (s *setState) cleanup(id uint32) {
	if id == s.id {
		s.release()
	}
}

// release ends the SET in progress, if any. A failed commit is undone even if
// the master never asked, so that half a change does not stay.
func (s *setState) release() {
	if s.transaction == nil {
		return
	}
	if s.failed {
		_ = s.transaction.Undo() // nobody is left to tell
	}
	s.transaction.Cleanup()
	s.transaction, s.committed, s.failed = nil, false, false
}

func resultOf(err error, fallback Status) result {
	if err == nil {
		return result{}
	}
	setErr, ok := errors.AsType[*SetError](err)
	switch {
	case !ok:
		return failureAt(fallback, 1)
	case setErr.Status == NoError:
		return failureAt(fallback, setErr.Index)
	}
	return failureAt(setErr.Status, setErr.Index)
}
