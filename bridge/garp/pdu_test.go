package garp

import (
	"bytes"
	"encoding/hex"
	"errors"
	"slices"
	"strings"
	"testing"

	"bridgemibd/bridge"
)

var (
	gvrp, gmrp = &applications[bridge.GVRP], &applications[bridge.GMRP]
	station    = bridge.MAC{2, 0, 0, 0, 0, 1}
)

func octets(spaced string) []byte {
	decoded, err := hex.DecodeString(strings.ReplaceAll(spaced, " ", ""))
	if err != nil {
		panic(err)
	}
	return decoded
}

func vlan(vid bridge.VID) Attribute { return VLANs(bridge.VLANSet{}.With(vid, true))[0] }

func group(context bridge.VID, last byte) Attribute {
	return Group(bridge.GroupRegistration{VID: context, Address: bridge.MAC{3, 0, 0, 0, 0, last}})
}

const (
	toGVRP = "0180c2000021 020000000001 "
	toGMRP = "0180c2000020 020000000001 "
)

var examples = []struct {
	app      *application
	frame    string
	messages []message
}{
	{gvrp, toGVRP + "000c 424203 0001 01 0402000a 00 00", []message{{joinIn, vlan(10)}}},
	{gvrp, toGVRP + "0012 424203 0001 01 0200 04030ffe 04050001 00 00", []message{{leaveAll, vlan(1).family()}, {leaveEmpty, vlan(4094)}, {empty, vlan(1)}}},
	{gmrp, toGMRP + "0018 424203 0001 01 0801030000000007 00 02 030400 030201 00 00", []message{
		{joinEmpty, group(0, 7)},
		{leaveIn, Group(bridge.GroupRegistration{Service: bridge.AllGroups})},
		{joinIn, Group(bridge.GroupRegistration{Service: bridge.UnregisteredGroups})},
	}},
}

func TestFramesHaveTheStandardLayout(t *testing.T) {
	for _, example := range examples {
		want := octets(example.frame)
		source, messages, err := example.app.decode(want, 0)
		if err != nil || source != station || !slices.Equal(messages, example.messages) {
			t.Errorf("%s decodes as %v, %v, %v", example.frame, source, messages, err)
		}
		want = append(want, make([]byte, 60-len(want))...)
		if got, rest := example.app.encode(station, 1500, example.messages); !bytes.Equal(got, want) || len(rest) > 0 {
			t.Errorf("%v encodes as %x, want %x", example.messages, got, want)
		}
	}
}

func TestMalformedFramesAreRefused(t *testing.T) {
	for frame, want := range map[string]error{
		"0180c2000021 0200":                                        errTruncated,
		toGVRP + "000d 424203 0001 01 0402000a 00 00":              errTruncated,
		toGVRP + "0009 424203 0001 01 0402000a 00 00":              errTruncated,
		toGVRP + "000d 424203 0001 01 0402000a 01 00 00":           errLength,
		toGVRP + "000d 424203 0001 01 050200000a 00 00":            errLength,
		toGVRP + "000a 424203 0001 01 0202 00 00":                  errLength,
		toGVRP + "000c 424203 0000 01 0402000a 00 00":              errNotGARP,
		toGVRP + "000c aaaa03 0001 01 0402000a 00 00":              errNotGARP,
		toGVRP + "88f5 424203 0001 01 0402000a 00 00":              errNotGARP,
		toGMRP + "000c 424203 0001 01 0402000a 00 00":              errNotGARP,
		"0180c2000021 030000000001 000a 424203 0001 01 0200 00 00": errNotGARP,
	} {
		if _, messages, err := gvrp.decode(octets(frame), 0); !errors.Is(err, want) || messages != nil {
			t.Errorf("%s: %v, %v; want %v", frame, messages, err, want)
		}
	}
}

func TestFramesFitTheMTUAndHoldOneContext(t *testing.T) {
	var messages []message
	for context := range bridge.VID(3) {
		for last := range 256 {
			messages = append(messages, message{joinIn, group(context, byte(last))})
		}
		messages = append(messages, message{joinIn, Group(bridge.GroupRegistration{VID: context, Service: bridge.AllGroups})})
	}
	for _, mtu := range []int{68, 576, 1500, 9000} {
		var decoded []message
		for rest := messages; len(rest) > 0; {
			context := rest[0].attribute.context()
			var frame []byte
			frame, rest = gmrp.encode(station, mtu, rest)
			_, some, err := gmrp.decode(frame, context)
			if err != nil || len(frame) > 14+min(mtu, 1500) {
				t.Fatalf("MTU %d: a frame of %d octets: %v", mtu, len(frame), err)
			}
			decoded = append(decoded, some...)
		}
		if !slices.Equal(decoded, messages) {
			t.Errorf("MTU %d: the messages changed on the way", mtu)
		}
	}
}

// FuzzDecode checks that what is decoded survives a round trip, and does a machine no harm.
func FuzzDecode(f *testing.F) {
	for _, example := range examples {
		f.Add(octets(example.frame))
	}
	f.Fuzz(func(t *testing.T, frame []byte) {
		for _, name := range bridge.GARPApplications() {
			app := &applications[name]
			source, messages, err := app.decode(frame, 0)
			if err != nil {
				continue
			}
			var again []message
			for rest := messages; len(rest) > 0; {
				var encoded []byte
				encoded, rest = app.encode(source, maxPayload, rest)
				_, some, err := app.decode(encoded, 0)
				if err != nil {
					t.Fatalf("%x: %v", encoded, err)
				}
				again = append(again, some...)
			}
			if !slices.Equal(again, messages) {
				t.Fatalf("%v became %v", messages, again)
			}
			n := newNetwork(t, name, 1)
			b := n.addBridge(2)
			n.run(second)
			if _, err := b.Receive(n.now, 1, 0, frame); err != nil {
				t.Fatal(err)
			}
			n.run(20 * second)
			if len(b.holders) > 0 || len(b.ports[0].entries)+len(b.ports[1].entries) > 0 {
				t.Fatalf("state is left after the sender has fallen silent: %v", b.holders)
			}
		}
	})
}
