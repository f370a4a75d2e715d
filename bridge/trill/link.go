// Package trill is the agent's end of the protocol with TRILL engines, which docs/trill.md defines.
package trill

import (
	"bytes"
	"context"
	"fmt"
	"log/slog"
	"net"
	"sync"
	"time"

	"bridgemibd/bridge"
	"bridgemibd/internal/support/nudge"
)

const (
	maxConnections = 256
	acceptPause    = time.Second
)

// Host is what a Link needs of the agent. The functions are called from any goroutine.
type Host struct {
	// Bridge returns the bridge of a name, or for "" the default one, or nil.
	Bridge func(name string) *bridge.Bridge
	// Refresh tells that Link.Engine has a new answer for a bridge.
	Refresh func(name string)
	Notify  func(*bridge.Bridge, Event)
	Logger  *slog.Logger
}

// Link serves at most one engine for each bridge. Only Serve and a step's Consent ever wait for one.
type Link struct {
	host Host

	mu       sync.Mutex
	attached map[string]*session
}

// NewLink returns a link that has no engines.
func NewLink(host Host) *Link { return &Link{host: host, attached: map[string]*session{}} }

// Serve accepts engines until the context ends, and then closes the listener and their connections.
func (l *Link) Serve(ctx context.Context, listener net.Listener) {
	var sessions sync.WaitGroup
	defer sessions.Wait()
	sessions.Go(func() {
		<-ctx.Done()
		listener.Close()
	})
	slots := make(chan struct{}, maxConnections)
	for ctx.Err() == nil {
		connection, err := listener.Accept()
		if err != nil {
			if ctx.Err() == nil {
				l.host.Logger.Warn("cannot accept a TRILL engine (retrying)", "error", err)
				time.Sleep(acceptPause)
			}
			continue
		}
		select {
		case slots <- struct{}{}:
			sessions.Go(func() {
				l.converse(ctx, connection)
				<-slots
			})
		default:
			connection.Close()
		}
	}
}

func (l *Link) session(name string) *session {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.attached[name]
}

func (l *Link) attach(s *session) error {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.attached[s.name] != nil {
		return fmt.Errorf("%s has an engine already", s.name)
	}
	l.attached[s.name] = s
	return nil
}

func (l *Link) detach(s *session) {
	l.mu.Lock()
	delete(l.attached, s.name)
	l.mu.Unlock()
	l.host.Refresh(s.name)
}

// Engine returns what a bridge's engine has published, or nil.
func (l *Link) Engine(name string) *bridge.Engine {
	if s := l.session(name); s != nil {
		return s.published.Load()
	}
	return nil
}

// Observe takes note of a bridge's next state; before is nil for a new bridge and after for one that is gone.
func (l *Link) Observe(before, after *bridge.Bridge) {
	if before == nil || SameInputs(before, after) {
		return
	}
	if s := l.session(before.Name); s != nil {
		nudge.Send(s.bridgeChanged)
	}
}

// Plan returns the step by which an engine that has a veto is asked about a change.
// The step itself does nothing: the engine hears of the result through Observe.
func (l *Link) Plan(change bridge.Change) []bridge.Step {
	s := l.session(change.After.Name)
	if s == nil || !s.veto || change.Restored != nil {
		return nil
	}
	proposed := configOf(change.After)
	if bytes.Equal(proposed, configOf(change.Before)) {
		return nil
	}
	return []bridge.Step{{
		What:    "asking the TRILL engine",
		Consent: func(ctx context.Context) error { return s.ask(ctx, proposed) },
		Do:      func() error { return nil },
	}}
}
