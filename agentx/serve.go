package agentx

import (
	"fmt"
	"time"
)

// serve reads and answers until the session ends. It is not locked to a
// thread, which would make each preemption in a walk a hand-over between threads.
func (s *session) serve() {
	receiver := newReceiver(s.socket)
	var err error
	for err == nil {
		err = s.serveOne(receiver)
	}
	s.end(err)
	s.responder.end(s.commitAnswered)
	close(s.served)
}

func (s *session) serveOne(receiver *receiver) error {
	h, payload, err := receiver.next()
	if err != nil {
		return err
	}
	if !s.responder.set.committed {
		s.commitAnswered = false
	}
	var response []byte
	switch {
	case h.kind == pduResponse:
		return s.deliver(h, payload)
	case h.kind == pduClose:
		d := h.decoder(payload)
		return fmt.Errorf("%w (%s)", errClosedByMaster, closeReason(d.word()[0]))
	case h.session == s.id.Load():
		response, err = s.responder.respond(h, payload)
	case h.kind != pduCleanupSet:
		response = s.responder.refuse(h, notOpen)
	}
	if response == nil {
		return err
	}
	// After a failure, read on: a CleanupSet that came before it still counts.
	tellsOfCommit := h.kind == pduCommitSet && !s.socket.hungUp()
	if s.send(response) && tellsOfCommit {
		s.commitAnswered = true
	}
	return nil
}

// deliver hands a Response to the call that waits for it, if one does.
func (s *session) deliver(h header, payload []byte) error {
	d := h.decoder(payload)
	uptime := d.uint32()
	status, _ := d.uint16s()
	if d.err != nil {
		return d.err
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	if replies, waiting := s.waiting[h.packet]; waiting {
		delete(s.waiting, h.packet)
		replies <- reply{h.session, uptime, time.Now(), Status(status)}
	}
	return nil
}
