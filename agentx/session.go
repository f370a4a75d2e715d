package agentx

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"sync/atomic"
	"time"
)

// closeTimeout is how long a frozen master can delay the end of a session.
const closeTimeout = 500 * time.Millisecond

var errClosedByMaster = errors.New("it closed the session")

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

	sending sync.Mutex // keeps PDUs whole, and guards left
	left    bool       // we have closed our half of the stream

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

	defer s.endAfter(s.timeout)()
	s.send(request.finish())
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

// send reports whether it wrote the PDU. A failure ends the session.
func (s *session) send(pdu []byte) bool {
	s.sending.Lock()
	defer s.sending.Unlock()
	if s.left {
		return false
	}
	err := s.socket.write(pdu)
	if err != nil {
		s.end(err)
	}
	return err == nil
}

// endAfter waits in two parts. If this process stands still through the first,
// the second lets it read the answer that has come meanwhile.
func (s *session) endAfter(timeout time.Duration) (cancel func()) {
	var cancelled atomic.Bool
	second := timeout / 5
	first := time.AfterFunc(timeout-second, func() {
		if time.Sleep(second); !cancelled.Load() {
			s.end(fmt.Errorf("it did not answer within %s", timeout))
		}
	})
	return func() {
		cancelled.Store(true)
		first.Stop()
	}
}

// end makes the connection useless. The first cause is kept.
func (s *session) end(cause error) {
	s.ending.Do(func() {
		s.cause = cause
		s.socket.interrupt()
		close(s.ended)
	})
}

// close leaves, if the session is still up, and frees the connection once the
// Handler and the callers have finished.
func (s *session) close() {
	cancel := s.endAfter(closeTimeout)
	s.leave()
	<-s.ended
	cancel()
	<-s.served
	s.callers.Wait()
	s.socket.close()
}

// leave ends our half of the stream, which the master takes as it does a Close
// (RFC 2741, 7.1.9). It then hangs up, and its last word on a SET is still read.
//
// A Close PDU is never sent. On one, net-snmp cancels our requests only once
// before it frees our registrations, and a walk that arrives from another
// subagent's subtree meanwhile crashes or hangs it. On a lost connection it
// cancels until none is left.
func (s *session) leave() {
	s.sending.Lock()
	defer s.sending.Unlock()
	s.left = true
	s.socket.closeWrite()
}
