package agentx

import (
	"fmt"
	"log/slog"
	"maps"
	"slices"
	"time"
)

// A refused registration is tried again after a delay that doubles. The first
// is short, because the holder may be our own last session; the last is long,
// because snmpd logs each refusal.
const (
	minRegisterDelay = 250 * time.Millisecond
	maxRegisterDelay = 30 * time.Second
)

// register sends a Register with no range and no timeout (RFC 2741, 6.2.3).
func (s *session) register(context string, subtree OID) (Status, error) {
	request := newRequest(pduRegister, context)
	request.word(0, priority, 0, 0)
	request.oid(subtree)
	r, err := s.call(request)
	return r.status, err
}

// registration is a subtree, by its place among its context's.
type registration struct {
	context string
	subtree int
}

// registrar registers the contexts in one session, and never unregisters one.
// It has one PDU in flight, so that it never fills the socket.
type registrar struct {
	session            *session
	inDefault, inNamed []OID
	log                *slog.Logger
	// answers holds the master's last word on each registration that stands or is wanted.
	answers map[registration]Status
}

// keepRegistered returns when the session ends, or with what should end it.
func (s *Subagent) keepRegistered(session *session) error {
	r := registrar{
		session: session, log: s.config.Logger, answers: map[registration]Status{},
		inDefault: slices.Concat(s.config.InDefaultContext, s.config.Subtrees), inNamed: slices.Concat(s.config.InNamedContexts, s.config.Subtrees),
	}
	defer s.registered.Store(nil)
	if err := r.add("", false); err != nil {
		return err
	}
	if err := s.announceCapabilities(session); err != nil {
		return err
	}
	var retry <-chan time.Time
	for delay, retrying := minRegisterDelay, false; ; {
		if err := r.update(s.contexts.current(), retrying); err != nil {
			return err
		}
		s.registered.Store(new(r.accepted("")))
		if !r.anyRefused() {
			retry, delay = nil, minRegisterDelay
		} else if retry == nil {
			retry, delay = time.After(delay), min(2*delay, maxRegisterDelay)
		}
		select {
		case <-s.contextsChanged:
			retrying = false
		case <-retry:
			retry, retrying = nil, true
		case <-session.ended:
			return nil
		}
	}
}

func (s *Subagent) announceCapabilities(session *session) error {
	for _, capability := range s.config.Capabilities {
		request := newRequest(pduAddAgentCaps, "")
		request.oid(capability.ID)
		request.octets([]byte(capability.Description))
		r, err := session.call(request)
		if err != nil {
			return err
		}
		if r.status != NoError {
			s.config.Logger.Warn("snmpd refused a sysORTable entry; see its log", "id", capability.ID.String(), "error", r.status.String())
		}
	}
	return nil
}

// update registers what is new among the sorted contexts, and gives up the refusals of any others.
func (r *registrar) update(contexts []string, retryRefused bool) error {
	for _, context := range contexts {
		if err := r.add(context, retryRefused); err != nil {
			return err
		}
	}
	maps.DeleteFunc(r.answers, func(old registration, status Status) bool {
		if status == NoError {
			return false
		}
		_, wanted := slices.BinarySearch(contexts, old.context)
		return !wanted
	})
	return nil
}

func (r *registrar) subtreesOf(context string) []OID {
	if context == "" {
		return r.inDefault
	}
	return r.inNamed
}

func (r *registrar) add(context string, retryRefused bool) error {
	for i, subtree := range r.subtreesOf(context) {
		previous, tried := r.answers[registration{context, i}]
		if tried && (previous == NoError || !retryRefused) {
			continue
		}
		status, err := r.session.register(context, subtree)
		if err != nil {
			return err
		}
		r.answers[registration{context, i}] = status
		if status != previous {
			r.report(context, subtree, status)
		}
	}
	return nil
}

func (r *registrar) report(context string, subtree OID, status Status) {
	log := r.log.With("subtree", subtree.String(), "context", context)
	switch status {
	case NoError:
		log.Info("snmpd has now accepted the subtree")
	case duplicateRegistration:
		log.Warn("snmpd refused a subtree because another subagent serves it (duplicateRegistration); stop that one, which may be a second copy of this program (retrying)")
	default:
		log.Warn(fmt.Sprintf("snmpd refused a subtree (%s); see its log (retrying)", status))
	}
}

func (r *registrar) accepted(context string) (subtrees []OID) {
	for i, subtree := range r.subtreesOf(context) {
		if r.answers[registration{context, i}] == NoError {
			subtrees = append(subtrees, subtree)
		}
	}
	return subtrees
}

func (r *registrar) anyRefused() bool {
	for _, status := range r.answers {
		if status != NoError {
			return true
		}
	}
	return false
}
