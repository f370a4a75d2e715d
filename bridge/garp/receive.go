package garp

import (
	"slices"
	"time"

	"bridgemibd/bridge"
)

// Reception is the outcome of a frame.
type Reception struct {
	Source bridge.MAC
	// Failed counts the registrations that were not admitted, or that there was no room for.
	Failed int
}

// Receive takes a frame, less any tag, that came in on a port in a context. A
// frame that is malformed, or that the port does not listen for, is an error and changes nothing.
func (m *Machine) Receive(now time.Time, id int32, context bridge.VID, frame []byte) (Reception, error) {
	m.now = now.Sub(m.epoch)
	p := m.port(id)
	if p == nil || !p.Speaks || !p.inContext(context) {
		return Reception{}, errNotListening
	}
	source, messages, err := m.app.decode(frame, context)
	if err != nil {
		return Reception{}, err
	}
	reception := Reception{Source: source}
	// A LeaveAll is costly, and a frame could hold hundreds.
	var left []Attribute
	for _, said := range messages {
		switch {
		case said.event != leaveAll:
			if !m.receiveOne(p, said) {
				reception.Failed++
			}
		case !slices.Contains(left, said.attribute):
			left = append(left, said.attribute)
			m.leaveAll(p, said.attribute)
			if !p.PerVLAN && len(left) == len(m.app.valueLengths) { // it has done all that ours would
				p.leaveAllAt = m.now + m.leaveAllDelay(p)
			}
		}
	}
	return reception, nil
}

// receiveOne returns false for a registration that fails.
func (m *Machine) receiveOne(p *port, said message) bool {
	e := p.find(said.attribute)
	joins := said.event == joinIn || said.event == joinEmpty
	refused := joins && (e == nil || e.registrar == vacant) &&
		(p.registrations >= m.app.perPort || m.registrations >= m.app.perBridge || !p.Admits(said.attribute))
	if joins && !refused {
		if e = p.findOrAdd(said.attribute); e.registrar != fixed {
			m.setRegistrar(p, e, in)
		}
	}
	if e != nil {
		m.hear(p, e, said.event)
	}
	return !refused
}

func (m *Machine) leaveAll(p *port, family Attribute) {
	entries := p.family(family)
	for i := range entries {
		m.hear(p, &entries[i], leaveAll)
	}
}

// hear hands an event to the applicant, and any kind of leave to the registrar too.
func (m *Machine) hear(p *port, e *entry, said event) {
	if e.unused() {
		return
	}
	m.move(p, e, onReceiving[said][e.applicant])
	if e.registrar == in && (said == leaveAll || said == leaveEmpty || said == leaveIn) {
		e.registrar, e.leaveAt = leaving, m.now+duration(p.Timers.Leave)
		p.leaveAt = min(p.leaveAt, e.leaveAt)
	}
}
