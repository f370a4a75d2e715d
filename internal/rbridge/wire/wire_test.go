package wire

import (
	"errors"
	"slices"
	"strings"
	"testing"

	"bridgemibd/bridge"
)

func largestHello() *Hello {
	var records []NeighbourRecord
	for i := range MaxNeighbours {
		records = append(records, NeighbourRecord{Address: documented(byte(2*i + 2)), MTU: 1500, Failed: i%2 == 0})
	}
	var vlans []bridge.VLANRange
	for vid := bridge.VID(2); vid <= bridge.MaxVID; vid += 2 {
		vlans = append(vlans, bridge.VLANRange{First: vid, Last: vid})
	}
	return &Hello{
		Source: 1, LAN: 0x101, Forwarder: true, Mapping: true, Trunk: true, Neighbours: ListNeighbours(records),
		Enabled: bridge.VLANsIn(vlans...), Appointments: slices.Repeat([]Appointment{{100, bridge.VLANRange{First: 1, Last: 1}}}, MaxAppointments), Scopes: []Scope{CircuitScope, CampusScope},
	}
}

func TestTheLargestHelloFitsAndCoversEveryAddress(t *testing.T) {
	pdu := largestHello().Encode()
	if size := EthernetSize + len(pdu); size > 1470 {
		t.Errorf("it has %d octets", size)
	}
	got, err := DecodeHello(pdu)
	if err != nil {
		t.Fatal(err)
	}
	want(t, "the Hello", got, largestHello())
	for last := range 256 {
		listed, covered := got.Hears(documented(byte(last)))
		if !covered || listed != (last%2 == 0 && 2 <= last && last <= 2*MaxNeighbours) {
			t.Errorf("address %d: listed %t, covered %t", last, listed, covered)
		}
	}
	got.Neighbours = got.Neighbours[:1]
	if _, covered := got.Hears(documented(255)); covered {
		t.Error("the first list alone covers the highest address")
	}
}

func TestHellosThatRFC7177Discards(t *testing.T) {
	for name, edit := range map[string][2]string{
		"level 2":              {"01 3003", "02 3003"},
		"three area addresses": {"0F 01 00 01", "0F 01 00 03"},
		"another area":         {"01 02 01 00", "01 02 01 01"},
		"no area":              {"01 02 01 00", "63 02 01 00"},
		"no flags":             {"01 08 0123", "63 08 0123"},
		"only IP":              {"F3 01 40", "81 01 CC"},
	} {
		if _, err := DecodeHello(octets(t, strings.Replace(exampleHello, edit[0], edit[1], 1))[InnerSize:]); !errors.Is(err, ErrForeign) {
			t.Errorf("%s: %v", name, err)
		}
	}
}

func TestProbesHaveExactlyTheirSize(t *testing.T) {
	for size := MaxPDU; size < MaxPDU+2*maxValue; size++ {
		sent := MTUTest{Ack: size%2 == 0, Size: size, ID: 1 << 47, Prober: 2, Answer: 3}
		if got, err := DecodeMTUTest(sent.Encode()); err != nil || got != sent {
			t.Fatalf("%+v came back as %+v, %v", sent, got, err)
		}
	}
}

func largeContent() *Content {
	c := &Content{BufferSize: 9000, Trees: TreeCounts{1, 16, 4}}
	for i := range 256 {
		vid := bridge.VID(1 + 2*i)
		c.Neighbours = append(c.Neighbours, Reach{NodeID(i), uint32(i) << 16})
		c.Nicknames = append(c.Nicknames, NicknameRecord{bridge.Nickname(i), 64, 7})
		c.Interests = append(c.Interests, Interest{bridge.VLANRange{First: vid, Last: vid}, i%2 == 0, uint32(i), []bridge.MAC{documented(1)}})
	}
	return c
}

func TestContentSurvivesFragmenting(t *testing.T) {
	var parts []*Content
	for _, body := range largeContent().Fragments(SystemID(1).Node(0)) {
		lsp, pdu, err := DecodeLSP(LSP{Summary: Summary{Sequence: 1, Lifetime: 1}, Body: body}.Encode())
		if err != nil || len(pdu) > 1470 {
			t.Fatalf("%d octets, %v", len(pdu), err)
		}
		part, err := lsp.Content()
		want(t, "the error", err, nil)
		parts = append(parts, part)
		if pdu[len(pdu)-1] ^= 1; !errors.Is(third(DecodeLSP(pdu)), ErrChecksum) {
			t.Error("a flipped bit went unnoticed")
		}
	}
	want(t, "the content", Merge(parts), largeContent())
}

func third[A, B any](_ A, _ B, err error) error { return err }

func TestESADIFitsItsLimit(t *testing.T) {
	addresses := make([]bridge.MAC, 1000)
	for i := range addresses {
		addresses[i] = SystemID(i).Address()
	}
	var got []bridge.MAC
	for number, body := range ESADIFragments(ESADIParameters{5, 6}, 7, addresses) {
		content, err := LSP{Scope: CircuitScope, Body: body}.Content()
		if err != nil || LSPHeaderSize+len(body) > 1446 || (number == 0) != (content.Circuit.ESADI != nil) {
			t.Fatalf("fragment %d has %d octets, %+v, %v", number, len(body), content.Circuit, err)
		}
		got = append(got, content.Circuit.Addresses[0].Addresses...)
	}
	want(t, "the addresses", got, addresses)
	if size := len(SNP{Scope: CircuitScope, Complete: true, Summaries: make([]Summary, MaxSummaries)}.Encode()); size > 1446 {
		t.Errorf("a CSNP has %d octets", size)
	}
}

// The octets follow RFC 7357, 6.1, and RFC 8139, 10.2 and 10.3. The last list is corrupt, and is to be ignored.
const circuitBody = `00FB 0025 00 0001  0001 0003 C5 06 00  0011 0005 0064 000A C0  0012 0004 0065 0014  0012 0006 0066 0015 0016`

func TestCircuitScopeContent(t *testing.T) {
	content, err := LSP{Scope: CircuitScope, Body: octets(t, strings.Replace(circuitBody, "00FB 0025", "00FB 002C", 1)+"0012 0003 0067 00")}.Content()
	want(t, "the error", err, nil)
	vlans := func(first, last bridge.VID) bridge.VLANRange { return bridge.VLANRange{First: first, Last: last} }
	want(t, "the content", content.Circuit, &CircuitContent{
		ESADI:        &ESADIParameters{0x45, 6},
		Appointments: []Appointment{{100, vlans(10, 11)}, {101, vlans(20, 20)}, {102, vlans(21, 21)}, {102, vlans(22, 22)}},
		Revocations:  []Appointment{{100, vlans(12, 17)}},
	})
}

// RFC 7176, 2.2.3.
func TestAnAppointmentOfNoVLANRevokesNothing(t *testing.T) {
	for _, vlans := range []bridge.VLANRange{{First: 20, Last: 10}, {}, {First: 0xfff, Last: 0xfff}} {
		got, err := DecodeHello((&Hello{Source: 1, SentIn: 1, DesiredVLAN: 1, Appointments: []Appointment{{100, vlans}}}).Encode())
		if err != nil || got.Appointments != nil {
			t.Errorf("%v reads %+v, %v", vlans, got, err)
		}
	}
}
