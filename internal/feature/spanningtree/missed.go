package spanningtree

import (
	"errors"
	"sync"

	"bridgemibd/bridge"
	"bridgemibd/internal/feature"
	"bridgemibd/internal/support/mstpderr"
)

// missedRestores holds, by bridge name, what could not be restored while mstpd did not
// answer. Only that is made up for, since the rest may have been changed locally.
type missedRestores struct {
	host   feature.Host
	mu     sync.Mutex // guards scopes
	scopes map[string]bridge.Scope
}

func (m *missedRestores) note(b *bridge.Bridge, scope bridge.Scope, refusal, failure error) {
	if b.STP.Known() && mstpderr.Kind(refusal) == nil && !errors.Is(failure, mstpderr.ErrSilent) && !errors.Is(failure, mstpderr.ErrNoProgram) {
		return
	}
	m.mu.Lock()
	defer m.mu.Unlock()
	missed, begun := m.scopes[b.Name]
	if !begun {
		missed = bridge.Scope{Ports: bridge.PortNames{}, OnlySTP: true}
	}
	missed.Bridge = missed.Bridge || scope.Bridge
	for port := range scope.Ports {
		if _, retained := b.Settings.Ports[port]; retained {
			missed.Ports[port] = true
		}
	}
	m.scopes[b.Name] = missed
}

func (m *missedRestores) makeUp(before, after *bridge.Bridge) {
	m.mu.Lock()
	defer m.mu.Unlock()
	if after == nil {
		delete(m.scopes, before.Name)
	} else if scope, found := m.scopes[after.Name]; found && after.STP.Known() {
		delete(m.scopes, after.Name)
		m.host.Restore(after, scope)
	}
}
