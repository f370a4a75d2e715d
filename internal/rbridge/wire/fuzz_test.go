package wire

import (
	"testing"

	"github.com/google/go-cmp/cmp/cmpopts"

	"bridgemibd/bridge"
)

// Each target holds that what decodes can be encoded, and then decodes to the same.

func FuzzHello(f *testing.F) {
	f.Add(octets(f, exampleHello)[InnerSize:])
	f.Add(largestHello().Encode())
	f.Add((&Hello{Handshake: &Handshake{HandshakeUp, 1, 2, 3}}).Encode())
	f.Fuzz(func(t *testing.T, data []byte) {
		h, err := DecodeHello(data)
		if err != nil || len(h.Scopes) > maxValue || len(data) > 1<<15 || h.Handshake != nil && h.Handshake.State == HandshakeDown {
			return
		}
		h.Hears(bridge.MAC{})
		again, err := DecodeHello(h.Encode())
		want(t, "the error", err, nil)
		want(t, "the Hello", again, h, cmpopts.EquateEmpty())
	})
}

func FuzzLSP(f *testing.F) {
	f.Add(LSP{Summary: Summary{ID: 1, Sequence: 1, Lifetime: 1}, Body: []byte{1, 2, 1, 0}}.Encode())
	f.Add(LSP{Summary: Summary{ID: 1, Sequence: 1}, Scope: CircuitScope, Urgent: true}.Encode())
	f.Fuzz(func(t *testing.T, data []byte) {
		if lsp, _, err := DecodeLSP(data); err == nil {
			again, _, err := DecodeLSP(lsp.Encode())
			want(t, "the error", err, nil)
			again.Checksum = lsp.Checksum // it covers flags that are not kept
			want(t, "the LSP", again, lsp)
		}
	})
}

// The content has a target of its own, since few inputs get past the checksum.
func FuzzContent(f *testing.F) {
	for _, body := range largeContent().Fragments(0) {
		f.Add(uint8(Core), body)
	}
	f.Add(uint8(CircuitScope), octets(f, circuitBody))
	f.Add(uint8(CircuitScope), ESADIFragments(ESADIParameters{}, 1, []bridge.MAC{{2}})[0])
	f.Fuzz(func(t *testing.T, scope uint8, body []byte) {
		content, err := LSP{Scope: Scope(scope), Body: body}.Content()
		if err != nil || len(body) > 1<<15 {
			return
		}
		var parts []*Content
		for _, body := range content.Fragments(0) {
			part, err := LSP{Body: body}.Content()
			want(t, "the error", err, nil)
			parts = append(parts, part)
		}
		want(t, "the neighbours", Merge(parts).Neighbours, content.Neighbours, cmpopts.EquateEmpty())
		want(t, "the nicknames", Merge(parts).Nicknames, content.Nicknames)
	})
}

func FuzzSNP(f *testing.F) {
	f.Add(SNP{Complete: true, Last: LastLSPID, Summaries: make([]Summary, 16)}.Encode())
	f.Add(SNP{Scope: CampusScope, Unsupported: true, Summaries: make([]Summary, 1)}.Encode())
	f.Fuzz(func(t *testing.T, data []byte) {
		if snp, err := DecodeSNP(data); err == nil && len(data) < 1<<15 {
			again, err := DecodeSNP(snp.Encode())
			want(t, "the error", err, nil)
			want(t, "the SNP", again, snp)
		}
	})
}

func FuzzMTUTest(f *testing.F) {
	f.Add(MTUTest{Size: MaxPDU}.Encode())
	f.Fuzz(func(t *testing.T, data []byte) {
		if test, err := DecodeMTUTest(data); err == nil {
			again, err := DecodeMTUTest(test.Encode())
			want(t, "the error", err, nil)
			want(t, "the test", again, test)
		}
	})
}

func FuzzData(f *testing.F) {
	f.Add(octets(f, exampleBroadcast))
	f.Fuzz(func(t *testing.T, data []byte) {
		if header, inner, err := DecodeData(data); err == nil {
			packet := append(make([]byte, DataHeaderSize), inner...)
			header.Put(packet)
			again, _, err := DecodeData(packet)
			want(t, "the error", err, nil)
			header.CriticalHopByHop, header.CriticalToEgress = false, false
			want(t, "the header", again, header)
		}
	})
}

func FuzzBPDU(f *testing.F) {
	f.Add(BPDU{Root: bridge.ID{1}}.Frame(bridge.MAC{})[EthernetSize:])
	f.Add(BPDU{Notification: true}.Frame(bridge.MAC{})[EthernetSize:])
	f.Fuzz(func(t *testing.T, data []byte) {
		if bpdu, err := DecodeBPDU(data); err == nil {
			again, err := DecodeBPDU(bpdu.Frame(bridge.MAC{})[EthernetSize:])
			want(t, "the error", err, nil)
			again.MaxAge = bpdu.MaxAge
			want(t, "the BPDU", again, bpdu)
		}
	})
}
