package wire

import "slices"

const (
	tlvSummaries    = 9
	summariesPerTLV = 15
	// MaxSummaries is how many an SNP may list and still fit where ESADI's must.
	MaxSummaries = 5 * summariesPerTLV
)

// SNP is a sequence numbers PDU.
type SNP struct {
	Scope  Scope
	Source SystemID
	// Complete makes it a CSNP, which lists every LSP from First to Last.
	Complete    bool
	First, Last LSPID
	// Unsupported is how a PSNP declines its scope.
	Unsupported bool
	Summaries   []Summary
}

// Encode returns the PDU.
func (s SNP) Encode() []byte {
	header := Header{KindPSNP, s.Scope, s.Unsupported}
	if s.Complete {
		header.Kind = KindCSNP
	}
	pdu := appendNumber(append(header.begin(), 0, 0), 7, s.Source.Node(0))
	if s.Complete {
		pdu = appendNumber(appendNumber(pdu, 8, s.First), 8, s.Last)
	}
	for some := range slices.Chunk(s.Summaries, summariesPerTLV) {
		pdu = appendNumber(appendNumber(pdu, s.Scope.width(), tlvSummaries), s.Scope.width(), 16*len(some))
		for _, summary := range some {
			pdu = appendNumber(appendNumber(pdu, 2, summary.Lifetime), 8, summary.ID)
			pdu = appendNumber(appendNumber(pdu, 4, summary.Sequence), 2, summary.Checksum)
		}
	}
	return header.finish(pdu)
}

// DecodeSNP reads either kind.
func DecodeSNP(data []byte) (SNP, error) {
	header, pdu, r, err := open(data, KindCSNP, KindPSNP)
	if err != nil {
		return SNP{}, err
	}
	r.part(2)
	s := SNP{Scope: header.Scope, Source: NodeID(r.number(7)).System(), Complete: header.Kind == KindCSNP}
	if s.Complete {
		s.First, s.Last = LSPID(r.number(8)), LSPID(r.number(8))
	} else {
		s.Unsupported = header.flag
	}
	s.Summaries = make([]Summary, 0, len(pdu)/16)
	for r.more() {
		for kind, value := r.tlv(s.Scope.width()); kind == tlvSummaries && value.more(); {
			s.Summaries = append(s.Summaries,
				Summary{Lifetime: value.uint16(), ID: LSPID(value.number(8)), Sequence: value.uint32(), Checksum: value.uint16()})
		}
	}
	return s, r.err()
}
