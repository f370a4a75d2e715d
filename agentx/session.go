package agentx

import (
	"context"
	"errors"
	"fmt"
	"runtime"
	"sync"
	"sync/atomic"
	"time"
)

// closeTimeout is how long a frozen master can delay the end of a session.
const closeTimeout = 500 * time.Millisecond

var (
	errClosed         = errors.New("the session was closed")
	errClosedByMaster = errors.New("it closed the session")
)

// session is one connection with one AgentX session on it. Its own goroutine
// does all the reading; any other may call the master.
type session struct {
	socket    *socket
	responder *responder
	timeout   time.Duration // for the master's answers
	id        atomic.Uint32
	// commitAnswered is whether the master was told of the commit in progress.
	commitAnswered bool

	callers sync.WaitGroup // the goroutines that call the master

	mu         sync.Mutex
	lastPacket uint32
	waiting    map[uint32]chan<- reply // by packet ID

	ending sync.Once
	cause  error         // set before ended is closed
	ended  chan struct{} // the connection is of no more use
	served chan struct{} // and the Handler will not be called again
}

// reply is the master's Response. The varbinds that net-snmp echoes are dropped.
type reply struct {
	session uint32
	uptime  uint32
	at      time.Time
	status  Status
}

// openSession connects and sends Open. The caller must close the session.
func openSession(ctx context.Context, config Config, busy *stopwatch, timeout time.Duration) (*session, reply, error) {
	socket, err := dial(ctx, config.Address)
	if err != nil {
		return nil, reply{}, err
	}
	s := &session{
		socket:    socket,
		responder: &responder{handler: config.Handler, log: config.Logger, busy: busy},
		timeout:   timeout,
		waiting:   map[uint32]chan<- reply{},
		ended:     make(chan struct{}),
		served:    make(chan struct{}),
	}
	go s.serve()

	open := newRequest(pduOpen, "")
	open.word(0, 0, 0, 0) // the master's default timeout
	open.oid(config.ID)
	open.octets([]byte(config.Description))
	stop := context.AfterFunc(ctx, func() { s.end(ctx.Err()) })
	opened, err := s.call(open)
	stop()
	if err == nil && opened.status != NoError {
		err = fmt.Errorf("it answered %s", opened.status)
	}
	if err != nil {
		s.end(err)
		s.close()
		return nil, reply{}, fmt.Errorf("cannot open a session with snmpd at %s: %w; check that this is its AgentX socket, and see its log", config.Address, err)
	}
	s.id.Store(opened.session)
	return s, opened, nil
}

// call sends a request and waits for the reply. A master that stays silent
// ends the session, which also frees any write that it has blocked.
func (s *session) call(request *encoder) (reply, error) {
	if err := request.check(); err != nil {
		return reply{}, err
	}
	replies := make(chan reply, 1)
	s.mu.Lock()
	s.lastPacket++
	request.setIDs(s.id.Load(), s.lastPacket)
	s.waiting[s.lastPacket] = replies
	s.mu.Unlock()

	defer s.endAfter(s.timeout).Stop()
	if err := s.socket.write(request.finish()); err != nil {
		s.end(err)
	}
	select {
	case r := <-replies:
		return r, nil
	case <-s.ended:
	}
	select {
	case r := <-replies: // a refusal says more than the hang-up after it
		return r, nil
	default:
		return reply{}, s.cause
	}
}

func (s *session) endAfter(timeout time.Duration) *time.Timer {
	return time.AfterFunc(timeout, func() { s.end(fmt.Errorf("it did not answer within %s", timeout)) })
}

// end makes the connection useless. The first cause is kept.
func (s *session) end(cause error) {
	s.ending.Do(func() {
		s.cause = cause
		s.socket.interrupt()
		close(s.ended)
	})
}

// close says goodbye, if the session is still up, and frees the connection
// once the Handler and the callers have finished.
func (s *session) close() {
	select {
	case <-s.ended:
	default:
		timer := s.endAfter(closeTimeout)
		_, _ = s.call(closeRequest(reasonShutdown))
		timer.Stop()
		s.end(errClosed)
	}
	<-s.served
	s.callers.Wait()
	s.socket.close()
}

func closeRequest(reason closeReason) *encoder {
	request := newRequest(pduClose, "")
	request.word(byte(reason), 0, 0, 0)
	return request
}

// serve reads and answers until the session ends.
func (s *session) serve() {
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	receiver := newReceiver(s.socket)
	var err error
	for err == nil {
		err = s.serveOne(receiver)
	}
	if errors.Is(err, errMalformed) {
		s.reject(err)
	}
	s.end(err)
	masterLeft := errors.Is(s.cause, errHungUp) || errors.Is(s.cause, errClosedByMaster)
	s.responder.end(!masterLeft && s.commitAnswered)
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
	if err := s.socket.write(response); err != nil {
		// Read on: a CleanupSet that came before the failure still counts.
		s.end(err)
	} else if h.kind == pduCommitSet {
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

// reject tells the master why the session ends. The stream is past trusting,
// so no answer is read.
func (s *session) reject(cause error) {
	defer time.AfterFunc(closeTimeout, func() { s.end(cause) }).Stop()
	request := closeRequest(reasonParseError)
	request.setIDs(s.id.Load(), 0)
	_ = s.socket.write(request.finish())
}
