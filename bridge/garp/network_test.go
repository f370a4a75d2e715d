package garp

import (
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"bridgemibd/bridge"
)

const second = time.Second

// network is some machines whose ports are joined by LANs, on a fake clock.
type network struct {
	t       *testing.T
	app     bridge.GARPApplication
	random  *rand.Rand
	now     time.Time
	bridges []*testBridge
	lans    [][]end
	// loss is the chance that a frame misses a receiver.
	loss float64
	sent []sentMessage
	// frames counts what has been sent.
	frames int
}

type testBridge struct {
	*Machine
	configs []Port // by ID, less one
}

type end struct {
	bridge *testBridge
	id     int32
}

type sentMessage struct {
	end
	message
	at time.Time
}

func newNetwork(t *testing.T, app bridge.GARPApplication, seed uint64) *network {
	return &network{t: t, app: app, random: rand.New(rand.NewPCG(seed, 0)), now: time.Unix(0, 0)}
}

func (n *network) addBridge(ports int) *testBridge {
	b := &testBridge{Machine: NewMachine(n.app, n.now, n.random)}
	for id := range int32(ports) {
		b.configs = append(b.configs, Port{
			ID: id + 1, Speaks: true, Forwarding: true, Address: station, MTU: 1500,
			Timers: bridge.GARPTimers{Join: 20, Leave: 60, LeaveAll: 1000}, Admits: func(Attribute) bool { return true },
		})
		b.SetPort(n.now, b.configs[id])
	}
	n.bridges = append(n.bridges, b)
	return b
}

func (e end) config() *Port { return &e.bridge.configs[e.id-1] }

func (n *network) edit(e end, edit func(*Port)) {
	edit(e.config())
	e.bridge.SetPort(n.now, *e.config())
}

func (n *network) lanOf(e end) []end {
	for _, lan := range n.lans {
		if slices.Contains(lan, e) {
			return lan
		}
	}
	return nil
}

// say hands a port a frame from a station outside the network, and returns the failed registrations.
func (n *network) say(to end, messages ...message) (failed int) {
	n.t.Helper()
	for len(messages) > 0 {
		context := messages[0].attribute.context()
		var frame []byte
		frame, messages = applications[n.app].encode(station, maxPayload, messages)
		reception, err := to.bridge.Receive(n.now, to.id, context, frame)
		if err != nil {
			n.t.Fatal(err)
		}
		failed += reception.Failed
	}
	return failed
}

// run moves the clock on from one timer to the next.
func (n *network) run(period time.Duration) {
	until := n.now.Add(period)
	for {
		var first *testBridge
		next := until
		for _, b := range n.bridges {
			if at, ever := b.Next(); ever && !at.After(next) {
				first, next = b, at
			}
		}
		if next.Before(n.now) {
			n.t.Fatalf("a timer is %v in the past", n.now.Sub(next))
		}
		if n.now = next; first == nil {
			return
		}
		for _, frame := range first.Advance(n.now) {
			n.deliver(end{first, frame.Port}, frame)
		}
	}
}

func (n *network) deliver(from end, frame Frame) {
	_, messages, err := applications[n.app].decode(frame.Bytes, frame.Context)
	if err != nil || !from.config().Speaks || !from.config().inContext(frame.Context) {
		n.t.Fatalf("port %d sent %x in context %d: %v", from.id, frame.Bytes, frame.Context, err)
	}
	n.frames++
	for _, m := range messages {
		n.sent = append(n.sent, sentMessage{from, m, n.now})
	}
	for _, to := range n.lanOf(from) {
		if to != from && n.random.Float64() >= n.loss {
			_, _ = to.bridge.Receive(n.now, to.id, frame.Context, frame.Bytes) // the port may not be listening
		}
	}
}

// takeSent returns what one port has sent, and forgets what all have.
func (n *network) takeSent(from end) (messages []message) {
	for _, sent := range n.sent {
		if sent.end == from {
			messages = append(messages, sent.message)
		}
	}
	n.sent = nil
	return messages
}

func (n *network) wantSent(from end, want ...message) {
	n.t.Helper()
	if got := n.takeSent(from); !slices.Equal(got, want) {
		n.t.Errorf("port %d sent %v, want %v", from.id, got, want)
	}
}

func (n *network) wantRegistered(e end, want ...Attribute) {
	n.t.Helper()
	if got := e.bridge.Registered(e.id); !slices.Equal(got, want) {
		n.t.Errorf("port %d has %v registered, want %v", e.id, got, want)
	}
}
