// Package agentx is an AgentX subagent (RFC 2741) for Linux. It knows no MIB:
// a Handler answers the requests, and a Subagent keeps the session with the
// master, normally net-snmp's snmpd.
package agentx

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"slices"
	"sync/atomic"
	"time"
)

// Config describes a subagent. It must not change after NewSubagent.
type Config struct {
	Address Address
	// ID and Description name the subagent to the master. Both may be empty.
	ID          OID
	Description string
	// Subtrees are registered in every context.
	Subtrees []OID
	// InDefaultContext are registered there too, and InNamedContexts in all the others.
	// They go first, so that whoever finds Subtrees served can rely on them.
	InDefaultContext, InNamedContexts []OID
	Capabilities                      []Capability
	Handler                           Handler
	// Logger is slog.Default() if nil.
	Logger *slog.Logger
}

// Capability is a row for the master's sysORTable, in the default context.
type Capability struct {
	ID          OID
	Description string
}

// timing is a field of Subagent so that tests can shorten it.
type timing struct {
	reconnect time.Duration
	ping      time.Duration
	answer    time.Duration
}

// The wait for an answer outlasts the 6 s that net-snmp gives a Handler by
// default, during which no answer is read.
var defaultTiming = timing{reconnect: 500 * time.Millisecond, ping: 5 * time.Second, answer: 10 * time.Second}

// Subagent serves a Handler through a master. Its methods may be called from
// any goroutine, the Handler's included.
type Subagent struct {
	config Config
	timing timing
	clock  masterClock
	busy   stopwatch

	contexts        contextSet
	contextsChanged chan struct{}
	notifications   atomic.Pointer[chan notification] // nil between sessions
	registered      atomic.Pointer[[]OID]             // nil between sessions
}

// NewSubagent returns a Subagent that does nothing until Run.
func NewSubagent(config Config) *Subagent {
	if config.Logger == nil {
		config.Logger = slog.Default()
	}
	s := &Subagent{config: config, timing: defaultTiming, contextsChanged: make(chan struct{}, 1)}
	s.config.Handler = contextFilter{&s.contexts, config.Handler}
	return s
}

// Run serves until ctx ends, then ends the session and waits for any call
// into the Handler. It waits for a master that is not up, and reconnects to
// one that is lost. Only one Run may be active.
func (s *Subagent) Run(ctx context.Context) {
	log := s.config.Logger
	var lastFailure string
	for announced := false; ; {
		session, opened, err := openSession(ctx, s.config, &s.busy, s.timing.answer)
		if err == nil {
			s.clock.set(opened.uptime, opened.at)
			if !announced {
				log.Info("connected to snmpd", "address", s.config.Address.String())
				announced = true
			}
			err = s.maintain(ctx, session)
			if time.Since(opened.at) > s.timing.ping {
				lastFailure = "" // it had recovered, so the same failure is news
			}
		}
		if ctx.Err() != nil {
			return
		}
		if err.Error() != lastFailure {
			lastFailure, announced = err.Error(), false
			log.Warn(lastFailure + " (retrying)")
		}
		select {
		case <-ctx.Done():
			return
		case <-time.After(s.timing.reconnect):
		}
	}
}

// maintain does our side of a session until it or ctx ends, and says why it did.
func (s *Subagent) maintain(ctx context.Context, session *session) error {
	queue := make(chan notification, notifyBacklog)
	s.notifications.Store(&queue)
	session.callers.Go(func() { session.end(s.keepRegistered(session)) })
	session.callers.Go(func() { session.end(s.sendNotifications(session, queue)) })
	session.callers.Go(func() { session.end(s.keepPinging(session)) })
	select {
	case <-ctx.Done():
	case <-session.ended:
	}
	s.notifications.Store(nil)
	session.close()

	remedy := "if it was not stopped on purpose, see its log"
	if errors.Is(session.cause, errMalformed) {
		remedy = "check that this is its AgentX socket"
	}
	return fmt.Errorf("lost snmpd at %s: %w; %s", s.config.Address, session.cause, remedy)
}

// keepPinging notices a master that is frozen, or gone without a word.
func (s *Subagent) keepPinging(session *session) error {
	for {
		select {
		case <-time.After(s.timing.ping):
		case <-session.ended:
			return nil
		}
		r, err := session.call(newRequest(pduPing, ""))
		if err != nil {
			return err
		}
		if r.status != NoError {
			return fmt.Errorf("it answered a ping with %s", r.status)
		}
	}
}

// SetContexts names the contexts in which the subtrees are served, besides the
// default one. It never blocks: the master is told in the background.
//
// A context that is no longer named stays registered, but is empty, and the
// Handler is not asked about it. A Subagent takes 4,096 different names in its
// life; it ignores further ones, and logs that once.
func (s *Subagent) SetContexts(names []string) {
	if leftOut := s.contexts.replace(names); leftOut != "" {
		s.config.Logger.Warn("too many context names, and snmpd never frees one: new names are not served; to start afresh, restart snmpd and then this program",
			"limit", maxContexts, "context", leftOut)
	}
	select {
	case s.contextsChanged <- struct{}{}:
	default:
	}
}

// Uptime returns the master's sysUpTime at an instant, or 0 if that is before
// the master started or no master has been seen. The result for an instant is
// fixed for a session. It takes no lock.
func (s *Subagent) Uptime(at time.Time) uint32 { return s.clock.ticks(at) }

// Registered returns the subtrees that the master has accepted in the default
// context. Between sessions there are none.
func (s *Subagent) Registered() []OID {
	if subtrees := s.registered.Load(); subtrees != nil {
		return slices.Clone(*subtrees)
	}
	return nil
}

// Stalled is for a watchdog to call now and then. It returns how long ago a call
// first found the Handler at work on the current request, or 0 if there is none.
func (s *Subagent) Stalled() time.Duration { return s.busy.elapsed() }
