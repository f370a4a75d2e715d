package garp

import (
	"log/slog"
	"maps"
	"math"
	"math/rand/v2"
	"sync"
	"time"

	"bridgemibd/bridge"
	"bridgemibd/bridge/garp"
)

const (
	// shortestWait gathers timers that fall due close together.
	shortestWait = 5 * time.Millisecond
	// stall is how late a timer must be to show that the process stood still.
	// The Joins that have been waiting meanwhile then get as long to be read.
	stall = 100 * time.Millisecond
)

// ownID stands for the bridge device among the ports, as no ifIndex is 0.
const ownID = 0

// Speaker runs one application on one bridge. It holds a socket for each port
// that takes part, and with none it is idle. It changes nothing in the kernel.
type Speaker struct {
	app bridge.GARPApplication
	log *slog.Logger
	// notify is called, with the speaker locked, when TakeNews has something.
	notify func()

	mu sync.Mutex // guards the rest
	// bridge decides what GMRP admits. It is nil when not needed, since it holds on to a forwarding database.
	bridge  *bridge.Bridge
	machine *garp.Machine
	timer   *time.Timer
	// timerAt is what the timer is set for, or zero.
	timerAt    time.Time
	catchingUp bool
	ports      map[int32]*speakerPort
	heard      map[int32]bridge.GARPHeard
	// registered is what the machine had at the last TakeNews, but for the ports in stale.
	registered   map[int32][]garp.Attribute
	stale        map[int32]bool
	heardChanged bool
}

type speakerPort struct {
	part part
	link *link
}

// NewSpeaker returns a speaker with no ports. notify must be quick, and must not call it.
func NewSpeaker(app bridge.GARPApplication, log *slog.Logger, notify func()) *Speaker {
	s := &Speaker{
		app: app, log: log.With("protocol", app.String()), notify: notify,
		machine: garp.NewMachine(app, time.Now(), rand.NewPCG(rand.Uint64(), rand.Uint64())),
		ports:   map[int32]*speakerPort{}, heard: map[int32]bridge.GARPHeard{},
		registered: map[int32][]garp.Attribute{}, stale: map[int32]bool{},
	}
	s.timer = time.AfterFunc(math.MaxInt64, s.advance)
	s.timer.Stop()
	return s
}

// Follow adapts to a state of the bridge. With nil, the speaker stops.
func (s *Speaker) Follow(b *bridge.Bridge) {
	s.mu.Lock()
	defer s.mu.Unlock()
	now, parts := time.Now(), partsOf(s.app, b)
	if s.bridge = nil; s.app == bridge.GMRP && len(parts) > 0 {
		s.bridge = b
	}
	for id, port := range s.ports {
		if _, stays := parts[id]; !stays {
			port.hangUp()
			s.machine.RemovePort(now, id)
			delete(s.ports, id)
		}
	}
	for id, part := range parts {
		port := s.ports[id]
		if port == nil {
			port = &speakerPort{}
			s.ports[id] = port
		} else if port.part.equal(part) && part.speaks == (port.link != nil) {
			continue
		}
		if port.part = part; !part.speaks {
			port.hangUp()
		} else if port.link == nil {
			s.connect(id, port)
		}
		s.machine.SetPort(now, s.configure(id, port))
	}
	maps.DeleteFunc(s.heard, func(id int32, _ bridge.GARPHeard) bool {
		gone := b == nil || b.PortByIfIndex(id) == nil
		s.heardChanged = s.heardChanged || gone
		return gone
	})
	s.settle()
}

func (s *Speaker) connect(id int32, port *speakerPort) {
	l, err := openLink(id, garp.Address(s.app))
	if err != nil {
		s.log.Warn("the port cannot take part", "port", port.part.name, "error", err)
		return
	}
	port.link = l
	var limit throttle
	go l.read(func(frame []byte, vid bridge.VID) {
		s.receive(id, l, frame, vid)
		time.Sleep(limit.take(time.Now()))
	})
}

func (p *speakerPort) hangUp() {
	if p.link != nil {
		// The kernel takes a grace period over each packet socket, which would add up.
		go func(l *link) { _ = l.file.Close() }(p.link)
		p.link = nil
	}
}

func (s *Speaker) receive(id int32, from *link, frame []byte, vid bridge.VID) {
	s.mu.Lock()
	defer s.mu.Unlock()
	port := s.ports[id]
	if port == nil || port.link != from {
		return
	}
	reception, err := s.machine.Receive(time.Now(), id, port.part.contextOf(vid), frame)
	if err != nil {
		s.log.Debug("dropped a frame", "port", port.part.name, "reason", err)
		return
	}
	s.record(id, reception)
	s.settle()
}

func (s *Speaker) record(id int32, reception garp.Reception) {
	heard := bridge.GARPHeard{FailedRegistrations: s.heard[id].FailedRegistrations + uint32(reception.Failed), LastOrigin: reception.Source}
	if heard != s.heard[id] {
		s.heard[id], s.heardChanged = heard, true
	}
}

// Fail ends, and counts, registrations that could not be put into effect.
func (s *Speaker) Fail(ifIndex int32, attributes []garp.Attribute) {
	s.mu.Lock()
	defer s.mu.Unlock()
	for _, attribute := range attributes {
		s.machine.Revoke(time.Now(), ifIndex, attribute)
	}
	s.record(ifIndex, garp.Reception{Source: s.heard[ifIndex].LastOrigin, Failed: len(attributes)})
	s.settle()
}

func (s *Speaker) advance() {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.catchingUp = !s.catchingUp && !s.timerAt.IsZero() && time.Since(s.timerAt) > stall; s.catchingUp {
		s.timer.Reset(stall)
		return
	}
	for _, frame := range s.machine.Advance(time.Now()) {
		port := s.ports[frame.Port]
		if err := port.link.send(frame.Bytes, port.part.tagFor(frame.Context)); err != nil {
			s.log.Debug("cannot send a frame", "port", port.part.name, "error", err)
		}
	}
	s.timerAt = time.Time{}
	s.settle()
}

// settle follows every use of the machine: it sets the timer, and announces any news.
func (s *Speaker) settle() {
	for _, id := range s.machine.TakeChanged() {
		s.stale[id] = true
	}
	if s.heardChanged || len(s.stale) > 0 {
		s.notify()
	}
	switch next, ever := s.machine.Next(); {
	case !ever:
		s.timer.Stop()
		s.timerAt = time.Time{}
	case s.timerAt.IsZero() || next.Before(s.timerAt):
		s.timer.Reset(max(time.Until(next), shortestWait))
		s.timerAt = next
	}
}

// News is the state of a speaker. Its maps, which are by ifIndex, never change.
type News struct {
	Registered map[int32][]garp.Attribute
	Heard      map[int32]bridge.GARPHeard
	// These tell what is new since the last TakeNews.
	RegisteredChanged, HeardChanged bool
}

// TakeNews returns the speaker's state.
func (s *Speaker) TakeNews() News {
	s.mu.Lock()
	defer s.mu.Unlock()
	news := News{Heard: maps.Clone(s.heard), RegisteredChanged: len(s.stale) > 0, HeardChanged: s.heardChanged}
	for id := range s.stale {
		if s.registered[id] = s.machine.Registered(id); s.registered[id] == nil {
			delete(s.registered, id)
		}
	}
	clear(s.stale)
	s.heardChanged = false
	news.Registered = maps.Clone(s.registered)
	return news
}
