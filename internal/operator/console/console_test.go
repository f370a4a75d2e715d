package console

import (
	"math/rand/v2"
	"regexp"
	"strings"
	"testing"
	"unicode"

	"bridgemibd/bridge"
	"bridgemibd/internal/control"
)

func TestEverySpellingOfAnAddress(t *testing.T) {
	for text, want := range map[string]string{
		"02:00:00:00:00:0a": "02000000000a", "0200.0000.000A": "02000000000a", "02-00-00-00-00-0A": "02000000000a", "020000-00000a": "02000000000a",
		"02000000000A": "02000000000a", "2:0:0:0:0:a": "02000000000a", "02 00 00 00 00 0A": "02000000000a", "2.0.0.0.0.a": "02000000000a",
		"02:00:00": "020000", "02:00:00:": "020000", "0200.00": "020000", "02:00:0": "02000", "2:0:": "0200", "52:54:*": "5254",
		"": "", ":": "", "swp1": "", "02:00:00:00:00:0a:ff": "", "10.0.0": "", "192.168.1.300": "",
	} {
		if got, valid := ParseMACPrefix(text); valid != (want != "") || valid && got != want {
			t.Errorf("%q reads %q, %v; want %q", text, got, valid, want)
		}
	}
}

func FuzzParseMACPrefix(f *testing.F) {
	f.Add("0200.0000.000A")
	f.Fuzz(func(t *testing.T, text string) {
		if digits, valid := ParseMACPrefix(text); valid && !regexp.MustCompile(`^[0-9a-f]{1,12}$`).MatchString(digits) {
			t.Errorf("%q reads %q", text, digits)
		}
	})
}

func TestAnyBridgeFitsTheScreenAndHasNoControlCharacter(t *testing.T) {
	dice := rand.New(rand.NewPCG(1, 2))
	text := func(most int) string {
		letters := []string{"a", "B", " ", "\x1b[2J", "\n", "\u202e", "ü", "会"}
		word := ""
		for range dice.IntN(most) {
			word += letters[dice.IntN(len(letters))]
		}
		return word
	}
	for range 50 {
		b := &control.BridgeReport{Name: "br0", VLANAware: true, Tree: control.TreeReport{Owner: "off"}}
		for number := range 1 + dice.IntN(6) {
			port := control.PortReport{
				Name: "enp129s0f1np1v"[:1+dice.IntN(14)], Number: bridge.PortNumber(number * 200), Description: text(64), Link: "up", State: "listening",
				Mode: "hybrid", Native: 1, Hosts: dice.IntN(100_000), Offloaded: true, Protected: true, Drift: []string{"x"},
			}
			for range dice.IntN(200) {
				port.Tagged = port.Tagged.With(bridge.VID(dice.IntN(4095)), true)
			}
			b.Ports = append(b.Ports, port)
		}
		for vid := range bridge.VID(20) {
			b.VLANs = append(b.VLANs, control.VLANReport{ID: vid + 1, Name: text(8), Status: "active"})
		}
		for line := range strings.SplitSeq(Bridge(b)+VLANs(VLANsOf(b)), "\n") {
			if columns(line) > 80 || strings.ContainsFunc(line, func(r rune) bool { return !unicode.IsPrint(r) }) {
				t.Fatalf("%q has %d columns, or what cannot be printed", line, columns(line))
			}
		}
	}
}
