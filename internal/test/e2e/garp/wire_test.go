package garp

import (
	"encoding/binary"
	"fmt"
	"net"
	"slices"
	"strings"
	"sync"
	"testing"

	"bridgemibd/internal/test/lab"
)

// These tests write and read GARP themselves, and share no code with the agent.

type protocol struct{ address, status string }

var (
	gvrp = protocol{"01:80:c2:00:00:21", "dot1qGvrpStatus.0"}
	gmrp = protocol{"01:80:c2:00:00:20", "dot1dGmrpStatus.0"}
)

const (
	join  = 1 // JoinEmpty
	leave = 3 // LeaveEmpty
)

var (
	preamble   = []byte{0x42, 0x42, 0x03, 0, 1}
	eventNames = []string{"LeaveAll", "Join", "Join", "Leave", "Leave", "Empty"}
)

func (p protocol) raw(afterPreamble ...byte) lab.Frame {
	payload := slices.Concat(preamble, afterPreamble)
	return lab.Frame{Dst: p.address, EtherType: uint16(len(payload)), Payload: payload}
}

func (p protocol) frame(kind, event byte, values ...[]byte) lab.Frame {
	list := []byte{kind}
	for _, value := range values {
		list = append(append(list, byte(2+len(value)), event), value...)
	}
	return p.raw(append(list, 0, 0)...)
}

func vlans(event byte, vids ...int) lab.Frame {
	var values [][]byte
	for _, vid := range vids {
		values = append(values, binary.BigEndian.AppendUint16(nil, uint16(vid)))
	}
	return gvrp.frame(1, event, values...)
}

// groups makes a frame with the tag vid, or none for 0.
func groups(event byte, vid int, addresses ...string) lab.Frame {
	var values [][]byte
	for _, address := range addresses {
		value, _ := net.ParseMAC(address)
		values = append(values, value)
	}
	frame := gmrp.frame(1, event, values...)
	frame.VID = vid
	return frame
}

const allGroups, unregisteredGroups = 0, 1

func service(event, which byte) lab.Frame { return gmrp.frame(2, event, []byte{which}) }

// read spells what a frame says: "LeaveAll", "Join 10", "Leave 03:00:00:00:00:01", "Join service 0 tagged 10".
func (p protocol) read(frame lab.Frame) (said []string) {
	if frame.Dst != p.address {
		return nil
	}
	for rest := frame.Payload[len(preamble):frame.EtherType]; rest[0] != 0; rest = rest[1:] {
		for rest = rest[1:]; rest[0] != 0; rest = rest[rest[0]:] {
			words := eventNames[rest[1]]
			switch value := rest[2:rest[0]]; len(value) {
			case 1:
				words += fmt.Sprint(" service ", value[0])
			case 2:
				words += fmt.Sprint(" ", binary.BigEndian.Uint16(value))
			case 6:
				words += " " + net.HardwareAddr(value).String()
			}
			if frame.Tagged {
				words += fmt.Sprint(" tagged ", frame.VID)
			}
			said = append(said, words)
		}
	}
	return said
}

type hearing struct {
	host  *lab.Host
	words string
}

// everHeard has a key for each hearing that await has seen.
var everHeard sync.Map

// await waits until a host has heard all of these, and returns the protocol's frames that it got meanwhile.
// A Leave may be awaited only after its Join: what is withdrawn before the join timer fires is never mentioned.
func (p protocol) await(t *testing.T, host *lab.Host, wanted ...string) (frames []lab.Frame) {
	t.Helper()
	for _, words := range wanted {
		if attribute, isLeave := strings.CutPrefix(words, "Leave "); isLeave {
			if _, declared := everHeard.Load(hearing{host, "Join " + attribute}); !declared {
				t.Fatalf("%s may never hear %q: await the Join before withdrawing it", host.Name, words)
			}
		}
	}
	var heard []string
	lab.Eventually(t, func() error {
		for _, frame := range host.Received() {
			if frame.Dst == p.address {
				frames, heard = append(frames, frame), append(heard, p.read(frame)...)
			}
		}
		for _, words := range wanted {
			if !slices.Contains(heard, words) {
				return fmt.Errorf("%s has not heard %q, only %q", host.Name, words, heard)
			}
		}
		return nil
	})
	for _, words := range heard {
		everHeard.Store(hearing{host, words}, true)
	}
	return frames
}

func (p protocol) wantUnsaid(t *testing.T, frames []lab.Frame, words string) {
	t.Helper()
	if slices.ContainsFunc(frames, func(f lab.Frame) bool { return slices.Contains(p.read(f), words) }) {
		t.Errorf("the bridge said %q", words)
	}
}
