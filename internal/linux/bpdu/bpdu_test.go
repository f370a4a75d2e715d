package bpdu

import (
	"encoding/hex"
	"strings"
	"testing"

	"bridgemibd/bridge"
)

// configuration is laid out as in IEEE 802.1D, figure 9-1, behind its LLC header.
const configuration = "424203 0000 00 00 01 1000020000000001 00000013 8000020000000002 8003 0100 1400 0200 0f00"

func frameOf(text string) []byte {
	frame, _ := hex.DecodeString(strings.ReplaceAll(text, " ", ""))
	return frame
}

func TestParse(t *testing.T) {
	want := BPDU{
		Flags: TopologyChange, Root: bridge.ID{0x10, 0, 2, 0, 0, 0, 0, 1}, Cost: 19, Sender: bridge.ID{0x80, 0, 2, 0, 0, 0, 0, 2}, Port: 0x8003,
		Age: 100, Timers: bridge.Timers{MaxAge: 2000, HelloTime: 200, ForwardDelay: 1500},
	}
	if got, valid := parse(frameOf(configuration)); !valid || got != want {
		t.Errorf("got %+v, %v", got, valid)
	}
	if got, valid := parse(frameOf("424203 0000 00 80")); !valid || got.Kind != 0x80 {
		t.Errorf("a topology change notice reads %+v, %v", got, valid)
	}
	if _, valid := parse(frameOf("aaaa03 00000c 2000")); valid {
		t.Error("a SNAP frame is taken for a BPDU")
	}
}

func FuzzParse(f *testing.F) {
	f.Add(frameOf(configuration))
	f.Fuzz(func(t *testing.T, frame []byte) {
		if b, valid := parse(frame); valid && b.Kind == Configuration && len(frame) < llcLength+length {
			t.Errorf("%x is too short to be valid", frame)
		}
	})
}
