package garp

import (
	"cmp"
	"slices"
	"time"

	"bridgemibd/bridge"
)

// Frame is an untagged frame to be sent on a port, in a context.
type Frame struct {
	Port    int32
	Context bridge.VID
	Bytes   []byte
}

// sweepLength is how many VLANs with no registration get a port's LeaveAll at
// a time. Asking all 4094 at once would be a flood of our own.
const sweepLength = 64

// Next returns when Advance next has work, if ever.
func (m *Machine) Next() (at time.Time, ever bool) {
	next := never
	for _, p := range m.ports {
		next = min(next, p.joinAt, p.leaveAt, p.leaveAllAt)
	}
	return m.epoch.Add(next), next != never
}

// Advance runs the timers that are due, and returns the frames to send.
func (m *Machine) Advance(now time.Time) (frames []Frame) {
	m.now = now.Sub(m.epoch)
	for _, p := range m.ports {
		if p.leaveAt <= m.now {
			m.expire(p)
		}
	}
	for _, p := range m.ports {
		if min(p.joinAt, p.leaveAllAt) > m.now {
			continue
		}
		for messages := m.transmit(p); len(messages) > 0; {
			frame := Frame{Port: p.ID, Context: messages[0].attribute.context()}
			frame.Bytes, messages = m.app.encode(p.Address, p.MTU, messages)
			frames = append(frames, frame)
		}
	}
	return frames
}

func (m *Machine) expire(p *port) {
	p.leaveAt = never
	for i := range p.entries {
		switch e := &p.entries[i]; {
		case e.registrar != leaving:
		case e.leaveAt <= m.now:
			m.setRegistrar(p, e, vacant)
		default:
			p.leaveAt = min(p.leaveAt, e.leaveAt)
		}
	}
	p.dropUnused()
}

// transmit returns all that a port has to say, by family.
func (m *Machine) transmit(p *port) (messages []message) {
	if p.leaveAllAt <= m.now {
		p.leaveAllAt = m.now + m.leaveAllDelay(p)
		for _, context := range p.leaveAllContexts() {
			for kind := range m.app.valueLengths {
				family := newAttribute(context, uint8(kind+1), 0)
				m.leaveAll(p, family)
				messages = append(messages, message{leaveAll, family})
			}
		}
	}
	leavesAll := len(messages) > 0
	p.joinAt = never
	for i := range p.entries {
		if e := &p.entries[i]; e.applicant.hasMessage() {
			messages = append(messages, message{e.applicant.message(e.registrar == in || e.registrar == fixed), e.attribute})
			m.move(p, e, onTransmitting[e.applicant])
		}
	}
	p.dropUnused()
	if leavesAll {
		slices.SortStableFunc(messages, func(a, b message) int { return cmp.Compare(a.attribute, b.attribute) })
	}
	return messages
}

// leaveAllContexts returns every context with a registration, and the next few of the others.
func (p *port) leaveAllContexts() []bridge.VID {
	if !p.PerVLAN {
		return []bridge.VID{0}
	}
	var contexts []bridge.VID
	for _, e := range p.entries {
		if e.dynamic() {
			contexts = append(contexts, e.attribute.context())
		}
	}
	for range min(sweepLength, p.Contexts.Len()) {
		var found bool
		if p.swept, found = p.Contexts.Seek(p.swept + 1); !found {
			p.swept, _ = p.Contexts.Seek(1)
		}
		contexts = append(contexts, p.swept)
	}
	slices.Sort(contexts)
	return slices.Compact(contexts)
}

// joinDelay is at least half the join time, which bounds the rate of our frames.
func (m *Machine) joinDelay(p *port) time.Duration {
	half := duration(p.Timers.Join) / 2
	return half + m.upTo(half)
}

func (m *Machine) leaveAllDelay(p *port) time.Duration {
	period := duration(p.Timers.LeaveAll)
	return period + m.upTo(period/2)
}

func (m *Machine) upTo(limit time.Duration) time.Duration {
	return time.Duration(m.random.Int64N(int64(limit) + 1))
}

func duration(c bridge.Centiseconds) time.Duration { return time.Duration(c) * 10 * time.Millisecond }
