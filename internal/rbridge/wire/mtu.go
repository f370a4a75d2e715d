package wire

const tlvPadding = 8

// MTUTest is an MTU-probe or its acknowledgement (RFC 7176, 3).
type MTUTest struct {
	Ack bool
	// Size is that of the whole PDU.
	Size int
	// ID has 48 bits.
	ID             uint64
	Prober, Answer SystemID
}

// Encode pads the PDU to its size.
func (t MTUTest) Encode() []byte {
	header := Header{Kind: KindMTUProbe}
	if t.Ack {
		header.Kind = KindMTUAck
	}
	pdu := appendNumber(append(header.begin(), 0, 0), 6, t.ID)
	pdu = appendNumber(appendNumber(pdu, 6, t.Prober), 6, t.Answer)
	var zeros [maxValue]byte
	for t.Size-len(pdu) >= 2 {
		length := t.Size - len(pdu) - 2
		if length == maxValue+1 {
			length = maxValue - 1 // or one octet would be left, and no TLV is so short
		}
		pdu = appendTLV(pdu, 1, tlvPadding, zeros[:min(length, maxValue)]...)
	}
	return header.finish(pdu)
}

// DecodeMTUTest reads either kind.
func DecodeMTUTest(data []byte) (MTUTest, error) {
	header, pdu, r, err := open(data, KindMTUProbe, KindMTUAck)
	if err != nil {
		return MTUTest{}, err
	}
	r.part(2)
	t := MTUTest{Ack: header.Kind == KindMTUAck, Size: len(pdu), ID: r.number(6), Prober: r.system(), Answer: r.system()}
	for r.more() {
		r.tlv(1)
	}
	return t, r.err()
}
