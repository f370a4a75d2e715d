package wire

import (
	"encoding/binary"
	"encoding/hex"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"bridgemibd/bridge"
)

// The examples are those of RFC 7780, appendix B. Where one contradicts the format that it illustrates,
// the test says so and follows the format. Lengths and checksums, which the RFC leaves open, are filled in.

func octets(t testing.TB, words string) []byte {
	t.Helper()
	data, err := hex.DecodeString(strings.Join(strings.Fields(words), ""))
	if err != nil {
		t.Fatal(err)
	}
	return data
}

func want[T any](t *testing.T, what string, got, want T, options ...cmp.Option) {
	t.Helper()
	if diff := cmp.Diff(want, got, options...); diff != "" {
		t.Errorf("%s (-want +got):\n%s", what, diff)
	}
}

func documented(last byte) bridge.MAC { return bridge.MAC{0, 0, 0x5e, 0, 0x53, last} }

// exampleHello is B.1. The RFC gives the source ID a seventh octet, and the length of TLV 143 a second.
const exampleHello = `0180C2000041 00005E0053DE 8100 E001 22F4
	83 08 01 06 0F 01 00 01
	01 300330033003 0009 0041 40 44444444444400
	01 02 01 00
	8F 11 0000  01 08 0123 FFDE 0001 0001  02 03 0001 80
	91 0A C0 00 2328 00005E0053E3
	F3 01 40`

func TestTheExampleHello(t *testing.T) {
	frame := octets(t, exampleHello)
	want(t, "the Ethernet header", frame[:InnerSize], AppendEthernet(nil, AllISISRBridges, documented(0xde), NewTag(7, 1), TypeISIS))
	got, err := DecodeHello(frame[InnerSize:])
	if err != nil {
		t.Fatal(err)
	}
	want(t, "the Hello", got, &Hello{
		Source: 0x300330033003, HoldingSeconds: 9, Priority: 0x40, LAN: 0x44444444444400,
		Port: 0x123, Nickname: 0xffde, SentIn: 1, DesiredVLAN: 1, Enabled: bridge.VLANsIn(bridge.VLANRange{First: 1, Last: 1}),
		Neighbours: []NeighbourList{{Smallest: true, Largest: true, Records: []NeighbourRecord{{Address: documented(0xe3), MTU: 9000}}}},
		Scopes:     []Scope{0x40},
	})

	// Ours differs in the header's length, which IS-IS counts to the first TLV, and in naming the protocol.
	ours := strings.NewReplacer("83 08", "83 1B", "0041 40", "0044 40", "01 02 01 00", "01 02 01 00 81 01 C0").Replace(exampleHello)
	want(t, "its encoding", got.Encode(), octets(t, ours)[InnerSize:])
}

// exampleLSP is B.2 without PPP. The RFC leaves out the router ID that TLV 242 begins with.
const exampleLSP = `83 08 01 06 12 01 00 01
	0030 0123 3003300330030009 00001234 0000 01
	F2 13 00000000 00  06 05 33 1234 FFDE  0D 05 00 40000000`

func TestTheExampleLSP(t *testing.T) {
	pdu := octets(t, exampleLSP)
	// By its definition, the checksum is the pair of octets that makes both running sums multiples of 255.
	var checksum uint16
	for candidate := range 255 * 255 {
		pdu[24], pdu[25] = byte(1+candidate/255), byte(1+candidate%255)
		sum, sumOfSums := 0, 0
		for _, octet := range pdu[12:] {
			sum += int(octet)
			sumOfSums += sum
		}
		if sum%255 == 0 && sumOfSums%255 == 0 {
			checksum = binary.BigEndian.Uint16(pdu[24:])
			break
		}
	}
	lsp, _, err := DecodeLSP(pdu)
	if err != nil {
		t.Fatal(err)
	}
	want(t, "the header", lsp.Summary, Summary{ID: SystemID(0x300330033003).Node(0).Fragment(9), Sequence: 0x1234, Checksum: checksum, Lifetime: 0x123})
	want(t, "overloaded", lsp.Overloaded, false)
	content, err := lsp.Content()
	want(t, "the error", err, nil)
	want(t, "the content", content, &Content{Nicknames: []NicknameRecord{{Name: 0xffde, Priority: 0x33, TreePriority: 0x1234}}})
	want(t, "its encoding", lsp.Encode()[2:], pdu[2:])
}

// exampleUnicast is B.3, up to the first word of the IP header.
const exampleUnicast = `00005E0053E3 00005E0053DE 8100 0001 22F3  000E FFDF FFDC  00005E005322 00005E005344 8100 0022 0800  4500`

// exampleBroadcast is B.4 without PPP, up to the first word of ARP.
const exampleBroadcast = `080D FFDD FFDC  FFFFFFFFFFFF 00005E005344 8100 0022 0806  0001`

func TestTheExampleData(t *testing.T) {
	unicast := octets(t, exampleUnicast)
	want(t, "the outer header", unicast[:InnerSize], AppendEthernet(nil, documented(0xe3), documented(0xde), NewTag(0, 1), TypeTRILL))
	for _, example := range []struct {
		packet      []byte
		header      DataHeader
		destination bridge.MAC
		etherType   uint16
	}{
		{unicast[InnerSize:], DataHeader{HopCount: 14, Egress: 0xffdf, Ingress: 0xffdc}, documented(0x22), 0x0800},
		{octets(t, exampleBroadcast), DataHeader{MultiDestination: true, HopCount: 13, Egress: 0xffdd, Ingress: 0xffdc}, bridge.MAC{255, 255, 255, 255, 255, 255}, 0x0806},
	} {
		header, inner, err := DecodeData(example.packet)
		if err != nil {
			t.Fatal(err)
		}
		want(t, "the header", header, example.header)
		want(t, "the inner addresses", []bridge.MAC{Destination(inner), Source(inner)}, []bridge.MAC{example.destination, documented(0x44)})
		want(t, "the inner tag", InnerTag(inner), NewTag(0, 34))
		want(t, "the inner type", InnerType(inner), example.etherType)
		encoded := make([]byte, DataHeaderSize)
		header.Put(encoded)
		want(t, "its encoding", encoded, example.packet[:DataHeaderSize])
	}
}
