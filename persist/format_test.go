package persist

import (
	"bytes"
	"fmt"
	"os"
	"regexp"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"

	"bridgemibd/bridge"
)

// formatOne returns an example of the first format. It must never be edited to make a test pass.
func formatOne(t testing.TB) string {
	t.Helper()
	contents, err := os.ReadFile("../testdata/store/format-1.json")
	if err != nil {
		t.Fatal(err)
	}
	return string(contents)
}

func encode(t *testing.T, bridges Bridges) string {
	t.Helper()
	contents, err := Encode(bridges)
	if err != nil {
		t.Fatal(err)
	}
	return string(contents)
}

func mustDecode(t *testing.T, text string) Bridges {
	t.Helper()
	bridges, err := decode([]byte(text))
	if err != nil {
		t.Fatalf("%v in:\n%s", err, text)
	}
	return bridges
}

var versionKey = regexp.MustCompile(`"version": \d+`)

// sameButForVersion allows for a file's being saved in a later format than it was read in.
func sameButForVersion(a, b string) bool {
	return versionKey.ReplaceAllString(a, "") == versionKey.ReplaceAllString(b, "")
}

func TestFormatOneLoadsWhole(t *testing.T) {
	text := formatOne(t)
	bridges := mustDecode(t, text)
	if got := encode(t, bridges); !sameButForVersion(got, text) {
		t.Errorf("it is saved again as:\n%s", got)
	}
	br0 := bridges["br0"]
	access, trunk := br0.Ports["swp1"], br0.Ports["swp2"]
	for what, holds := range map[string]bool{
		"ageing":  *br0.AgeingSeconds == 600,
		"stp":     *br0.STP.Priority == 0 && *br0.STP.MaxAgeSeconds == 10 && *br0.STP.HelloTimeSeconds == 1 && *br0.STP.ForwardDelaySeconds == 7,
		"vlans":   len(br0.VLANs) == 3 && br0.VLANs[10].Name == "Büro" && br0.VLANs[4094].NotInService,
		"swp1":    *access.Enabled && *access.STP.Priority == 0 && *access.STP.PathCost == 19 && *access.PVID == 10,
		"lists":   access.Untagged.Has(10) && access.Excluded.Has(1) && access.Forbidden.Has(20) && trunk.Tagged.Len() == 12,
		"swp2":    !*trunk.Enabled && *trunk.PVID == 0 && trunk.LastPVID == 20 && trunk.TaggedOnly,
		"statics": br0.Static[0].VID == 10 && br0.Static[0].Address == bridge.MAC{2, 0, 0, 0, 0, 0x99} && br0.Static[0].Ports[0] == "swp1",
	} {
		if !holds {
			t.Errorf("%s: misread", what)
		}
	}
}

func TestAFileSavedByAnEditorLoads(t *testing.T) {
	text := formatOne(t)
	utf16 := func(order unicode.Endianness) string {
		encoded, err := unicode.UTF16(order, unicode.UseBOM).NewEncoder().String(text)
		if err != nil {
			t.Fatal(err)
		}
		return encoded
	}
	for name, variant := range map[string]string{
		"BOM and CRLF":     "\ufeff" + strings.ReplaceAll(text, "\n", "\r\n"),
		"tabs":             strings.ReplaceAll(text, "  ", "\t"),
		"no final newline": strings.TrimSpace(text),
		"spaced lists":     strings.Replace(text, "10,20-29,4094", "4094, 10, 20 - 29,", 1),
		"UTF-16LE":         utf16(unicode.LittleEndian),
		"UTF-16BE":         utf16(unicode.BigEndian),
	} {
		if got := encode(t, mustDecode(t, variant)); !sameButForVersion(got, text) {
			t.Errorf("%s is read as:\n%s", name, got)
		}
	}
}

func TestDamageIsNamed(t *testing.T) {
	text := formatOne(t)
	for _, c := range []struct{ old, replacement, want string }{
		{text, "", "line 1"},
		{text, "null", `no "version"`},
		{text, text + text, "line 64"},
		{text, strings.Repeat("\x00", 512), "line 1"},
		{`"version": 1`, fmt.Sprintf(`"version": %d, "more": []`, formatVersion+1), "upgrade bridgemibd"},
		{`"version": 1`, `"version": "1"`, "line 2"},
		{`"pvid": 10`, `"pvid": 10,`, "line 33"},
		{`"pvid": 10`, `"pivd": 10`, `"pivd"`},
		{`"pvid": 10`, `"pvid": 4095`, `port "swp1"`},
		{`"pvid": 10`, `"pvid": -1`, "line 32"},
		{`"swp2"`, `"swp1"`, `line 34: "swp1" stands twice`},
		{"Büro", "B\xfcro", "line 14 is not UTF-8"},
		{"Büro", strings.Repeat("x", 33), "VLAN 10"},
		{`"4094":`, `"4095":`, "VLAN 4095"},
		{`"4094":`, `"\u001b[2J":`, `\x1b[2J`},
		{"20-29", "29-20", `"29-20"`},
		{`"excluded": "1"`, `"excluded": "10"`, "more than one"},
		{"600", "9", "ageingSeconds"},
		{"00:99", "99", "not a MAC address"},
	} {
		_, err := decodeFile("/state", append([]byte{}, strings.Replace(text, c.old, c.replacement, 1)...))
		if err == nil || !strings.Contains(err.Error(), c.want) || !strings.Contains(err.Error(), "/state/settings.json") {
			t.Errorf("%.40q: got %v, want the file and %s", c.replacement, err, c.want)
		}
	}
}

func TestNoPrefixOfAFileLoads(t *testing.T) {
	text := bytes.TrimSpace([]byte(formatOne(t)))
	for length := range text {
		if _, err := decode(text[:length]); err == nil {
			t.Fatalf("the first %d bytes load", length)
		}
	}
}

// Whatever loads must load again once saved, and then stay as it is.
func FuzzDecode(f *testing.F) {
	f.Add([]byte(formatOne(f)))
	f.Add([]byte("\ufeff" + `{"version":1,"bridges":{"a":null,"b":{"vlans":{"1":{"name":"\u202e"}},"ports":{"":{"tagged":"1-3"}}}}}`))
	f.Add([]byte("\xff\xfe{\x00}\x00"))
	f.Fuzz(func(t *testing.T, contents []byte) {
		bridges, err := decode(contents)
		if err != nil {
			return
		}
		// Sections that are empty may take one save to go.
		saved := encode(t, mustDecode(t, encode(t, bridges)))
		if again := encode(t, mustDecode(t, saved)); again != saved {
			t.Errorf("%s\nbecomes\n%s", saved, again)
		}
	})
}
