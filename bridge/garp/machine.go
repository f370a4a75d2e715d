package garp

import (
	"maps"
	"math/rand/v2"
	"slices"
	"time"

	"bridgemibd/bridge"
)

// Machine is one application on one bridge: an applicant and a registrar for
// each port and attribute, and the propagation between the ports. It is for one
// goroutine at a time, and the times that it is given must not go back.
type Machine struct {
	app    *application
	random *rand.Rand
	epoch  time.Time
	now    instant
	ports  []*port
	// holders counts, for each attribute, the forwarding ports that have it registered.
	holders       map[Attribute]int
	registrations int
	// changed are the ports whose registrations have changed since TakeChanged.
	changed map[int32]bool
}

// NewMachine returns a machine with no ports. random spreads the timers.
func NewMachine(app bridge.GARPApplication, now time.Time, random rand.Source) *Machine {
	return &Machine{app: &applications[app], random: rand.New(random), epoch: now, holders: map[Attribute]int{}, changed: map[int32]bool{}}
}

func (m *Machine) port(id int32) *port {
	if at := slices.IndexFunc(m.ports, func(p *port) bool { return p.ID == id }); at >= 0 {
		return m.ports[at]
	}
	return nil
}

// SetPort adds a port or changes it. Registrations that it no longer admits end at once.
func (m *Machine) SetPort(now time.Time, config Port) {
	m.now = now.Sub(m.epoch)
	p := m.port(config.ID)
	if p == nil {
		p = &port{joinAt: never, leaveAt: never, leaveAllAt: never}
		m.ports = append(m.ports, p)
	}
	old := p.Port
	p.Port = config
	switch {
	case !p.Speaks:
		p.joinAt, p.leaveAt, p.leaveAllAt = never, never, never
	case !old.Speaks:
		// Neighbours that have fallen quiet declare again only when they are asked.
		p.leaveAllAt = m.now + m.joinDelay(p)
	case old.Timers.LeaveAll != p.Timers.LeaveAll:
		p.leaveAllAt = min(p.leaveAllAt, m.now+m.leaveAllDelay(p))
	}
	if old.Timers.Join != p.Timers.Join && p.joinAt != never {
		p.joinAt = min(p.joinAt, m.now+m.joinDelay(p))
	}
	for _, attribute := range p.Fixed {
		p.findOrAdd(attribute)
	}
	for i := range p.entries {
		m.applyControls(p, &p.entries[i])
	}
	for attribute := range m.holders {
		m.updateDeclaration(p, attribute)
	}
	p.dropUnused()
}

// applyControls brings an entry into line with its port's configuration.
func (m *Machine) applyControls(p *port, e *entry) {
	_, isFixed := slices.BinarySearch(p.Fixed, e.attribute)
	speaks := p.Speaks && p.inContext(e.attribute.context())
	state := e.registrar
	switch {
	case isFixed:
		state = fixed
	case state == fixed:
		// A neighbour that declares it believes that it is registered, and must be told otherwise.
		state = vacant
		m.move(p, e, onReceiving[leaveIn][e.applicant])
	case e.dynamic() && (!speaks || !p.Admits(e.attribute)):
		state = vacant
	}
	if !speaks {
		e.applicant = vo
	}
	m.setRegistrar(p, e, state)
}

// RemovePort ends a port's registrations and forgets it.
func (m *Machine) RemovePort(now time.Time, id int32) {
	m.SetPort(now, Port{ID: id})
	m.ports = slices.DeleteFunc(m.ports, func(p *port) bool { return p.ID == id })
}

// Revoke ends a registration that could not be put into effect. The neighbour's next Join tries again.
func (m *Machine) Revoke(now time.Time, id int32, attribute Attribute) {
	m.now = now.Sub(m.epoch)
	if p := m.port(id); p != nil {
		if e := p.find(attribute); e != nil && e.dynamic() {
			m.setRegistrar(p, e, vacant)
		}
	}
}

// Registered returns what a port's neighbours have registered, in order.
func (m *Machine) Registered(id int32) (attributes []Attribute) {
	if p := m.port(id); p != nil {
		for _, e := range p.entries {
			if e.dynamic() {
				attributes = append(attributes, e.attribute)
			}
		}
	}
	return attributes
}

// TakeChanged returns the ports for which Registered has changed since the last call.
func (m *Machine) TakeChanged() []int32 {
	defer clear(m.changed)
	return slices.Sorted(maps.Keys(m.changed))
}

// setRegistrar changes a registration, and tells the other ports. It adds no entry to p.
func (m *Machine) setRegistrar(p *port, e *entry, state registrar) {
	wasDynamic := e.dynamic()
	if e.registrar = state; e.dynamic() != wasDynamic {
		p.registrations += oneUpOrDown(e.dynamic())
		m.registrations += oneUpOrDown(e.dynamic())
		m.changed[p.ID] = true
	}
	spreads := state != vacant && p.Forwarding && p.inContext(e.attribute.context())
	if spreads == e.spreads {
		return
	}
	e.spreads = spreads
	holders := m.holders[e.attribute] + oneUpOrDown(spreads)
	if m.holders[e.attribute] = holders; holders == 0 {
		delete(m.holders, e.attribute)
	}
	// With two other holders, every other port declares the attribute whatever this one does.
	if holders <= 2 {
		for _, other := range m.ports {
			m.updateDeclaration(other, e.attribute)
		}
	}
}

func oneUpOrDown(up bool) int {
	if up {
		return 1
	}
	return -1
}

// updateDeclaration has a forwarding port declare an attribute for as long as another holds it.
func (m *Machine) updateDeclaration(p *port, attribute Attribute) {
	if !p.Speaks || !p.inContext(attribute.context()) {
		return
	}
	others, e := m.holders[attribute], p.find(attribute)
	if e != nil && e.spreads {
		others--
	}
	if p.Forwarding && others > 0 {
		if e == nil {
			e = p.findOrAdd(attribute)
		}
		m.move(p, e, onDeclaring[e.applicant])
	} else if e != nil {
		m.move(p, e, onWithdrawing[e.applicant])
	}
}

// move changes an applicant's state, and starts the join timer if that gives it something to say.
func (m *Machine) move(p *port, e *entry, state applicant) {
	if e.applicant = state; state.hasMessage() && p.Speaks && p.joinAt == never {
		p.joinAt = m.now + m.joinDelay(p)
	}
}
