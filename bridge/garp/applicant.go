package garp

// applicant is the state of one port's declaration of one attribute. The first
// letter says how sure it is to have been heard: very anxious, anxious, quiet,
// or leaving. The second says what it is: an active member, a passive member,
// for which others have spoken, or an observer.
type applicant uint8

const (
	vo applicant = iota
	ao
	qo
	lo
	vp
	ap
	qp
	va
	aa
	qa
	la
	applicantStates
)

type transitions [applicantStates]applicant

// The applicant's state table.
var (
	onReceiving = [...]transitions{
		//          VO  AO  QO  LO  VP  AP  QP  VA  AA  QA  LA
		leaveAll:   {lo, lo, lo, vo, vp, vp, vp, vp, vp, vp, vo},
		joinEmpty:  {vo, vo, vo, vo, vp, vp, vp, va, va, va, vo},
		joinIn:     {ao, qo, qo, ao, ap, qp, qp, aa, qa, qa, la},
		leaveEmpty: {lo, lo, lo, vo, vp, vp, vp, vp, vp, vp, vo},
		leaveIn:    {lo, lo, lo, vo, vp, vp, vp, va, va, va, la},
		empty:      {vo, vo, vo, vo, vp, vp, vp, va, va, va, la},
	}
	onDeclaring    = transitions{vp, ap, qp, vp, vp, ap, qp, va, aa, qa, va}
	onWithdrawing  = transitions{vo, ao, qo, lo, vo, ao, qo, la, la, la, la}
	onTransmitting = transitions{vo, ao, qo, vo, aa, qa, qp, aa, qa, qa, vo}
)

// hasMessage reports whether the applicant waits for a chance to transmit.
func (a applicant) hasMessage() bool { return onTransmitting[a] != a }

// observes reports whether the applicant has neither a declaration nor anything to say.
func (a applicant) observes() bool { return a <= qo }

// message is what an applicant that has one sends, given whether its own registrar is in.
func (a applicant) message(in bool) event {
	switch {
	case a == lo:
		return empty
	case a == la:
		return leaveEmpty
	case in:
		return joinIn
	}
	return joinEmpty
}
