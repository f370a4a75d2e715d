package trill

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"sync/atomic"
	"time"

	"bridgemibd/bridge"
)

const (
	// publishDelay lets rows gather, so that the cost of publishing is shared by many.
	publishDelay       = 10 * time.Millisecond
	maxEventsPerSecond = 20
	maxLoggedErrors    = 10
)

// session is an engine that has said hello.
type session struct {
	host    Host
	log     *slog.Logger
	name    string
	ifIndex int32
	veto    bool
	out     *outbox

	published     atomic.Pointer[bridge.Engine]
	bridgeChanged chan struct{}
	checks        chan *check
	ended         chan struct{}

	// The rest belongs to run.
	rows bridge.Engine
	// publishDue is nil unless rows is ahead of published.
	publishDue <-chan time.Time
	// ports and config are as the engine was last told.
	ports     []*bridge.Port
	numbers   portNumbers
	config    []byte
	open      *check
	lastCheck uint64
	badLines  uint64
	// events counts those since eventsSince.
	events      int
	eventsSince time.Time
}

func newSession(host Host, b *bridge.Bridge, veto bool, out *outbox) *session {
	return &session{
		host: host, log: host.Logger.With("bridge", b.Name), name: b.Name, ifIndex: b.IfIndex, veto: veto, out: out,
		bridgeChanged: make(chan struct{}, 1), checks: make(chan *check), ended: make(chan struct{}),
	}
}

// run returns why the session is over.
func (s *session) run(ctx context.Context, lines <-chan line) error {
	err := s.followBridge()
	for err == nil {
		select {
		case next, open := <-lines:
			if !open {
				return errClosed
			}
			if refusal := s.take(next); refusal != nil {
				s.complain(next, refusal)
			}
		case c := <-s.checks:
			if err = s.followBridge(); err == nil { // so that the last change's config comes first
				s.propose(c)
			}
		case <-s.bridgeChanged:
			err = s.followBridge()
		case <-s.publishDue:
			s.publish()
		case <-ctx.Done():
			return errStopping
		}
	}
	return err
}

func (s *session) take(next line) error {
	m, err := next.decode(s.numbers)
	switch m := m.(type) {
	case hello:
		err = errors.New("only the first line may be a hello")
	case verdict:
		err = s.takeVerdict(m)
	case Event:
		err = s.notify(m)
	case edit:
		if err = m(&s.rows); err == nil && s.publishDue == nil {
			s.publishDue = time.After(publishDelay)
		}
	}
	return err
}

func (s *session) complain(bad line, err error) {
	s.out.add(reply{Type: replyError, Line: bad.number, Message: err.Error()})
	if s.badLines++; s.badLines <= maxLoggedErrors {
		s.log.Warn("ignored a line from the TRILL engine", "line", bad.number, "reason", err)
	}
	if s.badLines == maxLoggedErrors {
		s.log.Warn("further bad lines from this TRILL engine are not logged")
	}
}

func (s *session) publish() {
	s.publishDue = nil
	s.published.Store(s.rows.Snapshot())
	s.host.Refresh(s.name)
}

// notify publishes first, since a manager answers a notification by reading.
func (s *session) notify(event Event) error {
	if now := time.Now(); now.Sub(s.eventsSince) >= time.Second {
		s.events, s.eventsSince = 0, now
	}
	if s.events >= maxEventsPerSecond {
		return fmt.Errorf("more than %d events in a second", maxEventsPerSecond)
	}
	s.events++
	s.publish()
	if b := s.host.Bridge(s.name); b != nil {
		s.host.Notify(b, event)
	}
	return nil
}

// followBridge brings the rows, and the engine's configuration, in line with the bridge.
func (s *session) followBridge() error {
	b := s.host.Bridge(s.name)
	if b == nil || b.IfIndex != s.ifIndex {
		return fmt.Errorf("%s was deleted or renamed", s.name)
	}
	s.followPorts(b)
	if config := configOf(b); !bytes.Equal(config, s.config) {
		s.config = config
		s.out.add(reply{Type: replyConfig, Config: config})
	}
	return nil
}

func (s *session) followPorts(b *bridge.Bridge) {
	gone := portSet{}
	for _, old := range s.ports {
		if now := b.PortByNumber(old.Number); now == nil || now.IfIndex != old.IfIndex || now.Name != old.Name {
			gone[old.Number] = true
		}
	}
	s.ports, s.numbers = b.Ports, make(portNumbers, len(b.Ports))
	for _, port := range b.Ports {
		s.numbers[port.Name] = port.Number
	}
	if len(gone) > 0 {
		for _, t := range tables {
			t.forgetPorts(&s.rows, gone)
		}
		s.publish()
	}
}
