package daemon

import (
	"sync"

	"bridgemibd/bridge"
)

// missedRestores holds, by bridge name, what could not be restored while mstpd did not
// answer. Only that is made up for, since the rest may have been changed locally.
type missedRestores struct {
	mu     sync.Mutex // guards scopes
	scopes map[string]bridge.Scope
}

func (m *missedRestores) note(b *bridge.Bridge, scope bridge.Scope) {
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
	if m.scopes == nil {
		m.scopes = map[string]bridge.Scope{}
	}
	m.scopes[b.Name] = missed
}

func (m *missedRestores) take(name string) (scope bridge.Scope, found bool) {
	m.mu.Lock()
	defer m.mu.Unlock()
	scope, found = m.scopes[name]
	delete(m.scopes, name)
	return scope, found
}

func (d *daemon) makeUpForMissedRestores(before, after *bridge.Bridge) {
	if after == nil {
		d.missed.take(before.Name)
	} else if after.STP.Known() {
		if scope, found := d.missed.take(after.Name); found {
			d.restorer.schedule(after, scope, 0)
		}
	}
}
