package lab

import (
	"bytes"
	"crypto/rand"
	"fmt"
	"maps"
	"slices"
	"strings"
	"sync"
)

// Host is a station at the far end of a port.
type Host struct {
	// Name is that of its port, and of its own interface.
	Name string
	MAC  string
	// Namespace holds the interfaces of all hosts: use it to give one an address or a VLAN device.
	Namespace *Namespace

	site *site
	packetSocket

	mu    sync.Mutex // guards inbox, and reading the socket
	inbox []Frame
}

// Send sends frames, and returns once they have arrived wherever they will.
func (h *Host) Send(frames ...Frame) {
	h.site.t.Helper()
	must(h.site.t, h.TrySend(frames...))
}

// TrySend is Send that returns the error.
func (h *Host) TrySend(frames ...Frame) error {
	// The kernel's queue holds 1000 frames by default, and drops the rest.
	for burst := range slices.Chunk(frames, 100) {
		err := h.site.settle(func() error {
			for _, frame := range burst {
				wire, err := frame.marshal(h.MAC)
				if err == nil {
					err = h.transmit(wire)
				}
				if err != nil {
					return fmt.Errorf("host %s sending %+v: %w", h.Name, frame, err)
				}
			}
			return nil
		})
		if err != nil {
			return err
		}
	}
	return nil
}

// Received returns the frames that have arrived since the last call, but not those that Reach has counted.
func (h *Host) Received() []Frame {
	h.site.t.Helper()
	return h.take(func(Frame) bool { return true })
}

// take removes the matching frames from those that have arrived.
func (h *Host) take(match func(Frame) bool) (taken []Frame) {
	h.site.t.Helper()
	h.mu.Lock()
	defer h.mu.Unlock()
	arrived, err := h.drain()
	if err != nil {
		h.site.t.Fatalf("host %s receiving: %v", h.Name, err)
	}
	h.inbox = slices.DeleteFunc(append(h.inbox, arrived...), func(f Frame) bool {
		if !match(f) {
			return false
		}
		taken = append(taken, f)
		return true
	})
	return taken
}

// Reach sends a frame and tells which hosts got it, sorted by name: "p2 p3:10 p4:10/5" means p2
// untagged, p3 tagged with VID 10, and p4 with priority 5 as well. "" means none, and is certain:
// see settle. A mark is added after the payload, by which the frame is known.
func (h *Host) Reach(frame Frame) string {
	h.site.t.Helper()
	mark := []byte(rand.Text())
	frame.Payload = slices.Concat(frame.Payload, mark)
	h.Send(frame)
	var words []string
	for _, name := range slices.Sorted(maps.Keys(h.site.hosts)) {
		for _, got := range h.site.hosts[name].take(func(f Frame) bool { return bytes.Contains(f.Payload, mark) }) {
			word := name
			if got.Tagged {
				word += fmt.Sprintf(":%d", got.VID)
			}
			if got.Priority != 0 {
				word += fmt.Sprintf("/%d", got.Priority)
			}
			words = append(words, word)
		}
	}
	return strings.Join(words, " ")
}

// WantReach checks what Reach tells.
func (h *Host) WantReach(frame Frame, want string) {
	h.site.t.Helper()
	if got := h.Reach(frame); got != want {
		h.site.t.Errorf("%+v from %s reached %q, want %q", frame, h.Name, got, want)
	}
}
