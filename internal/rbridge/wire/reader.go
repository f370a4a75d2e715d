package wire

import "errors"

// The reasons for which a frame is dropped.
var (
	ErrMalformed = errors.New("the frame is malformed")
	ErrChecksum  = errors.New("the LSP's checksum is wrong")
	// ErrForeign is for what is well formed, and not of TRILL as this program knows it.
	ErrForeign = errors.New("the frame is of another protocol, version or area")
)

// reader yields zeros past its end and remembers that it did, so that decoding reads straight down.
// The readers of a PDU's parts share that memory.
type reader struct {
	rest   []byte
	failed *bool
}

func newReader(data []byte) reader { return reader{data, new(bool)} }

func (r *reader) more() bool { return len(r.rest) > 0 }

func (r *reader) err() error {
	if *r.failed {
		return ErrMalformed
	}
	return nil
}

func (r *reader) part(length int) reader {
	if length < 0 || length > len(r.rest) {
		*r.failed, r.rest = true, nil
		return *r
	}
	part := reader{r.rest[:length], r.failed}
	r.rest = r.rest[length:]
	return part
}

func (r *reader) number(length int) uint64 { return bigEndian(r.part(length).rest) }
func (r *reader) uint8() uint8             { return uint8(r.number(1)) }
func (r *reader) uint16() uint16           { return uint16(r.number(2)) }
func (r *reader) uint32() uint32           { return uint32(r.number(4)) }
func (r *reader) system() SystemID         { return SystemID(r.number(6)) }

// tlv reads a TLV whose type and length each take width octets.
func (r *reader) tlv(width int) (kind uint64, value reader) {
	kind = r.number(width)
	return kind, r.part(int(r.number(width)))
}

func bigEndian(octets []byte) (number uint64) {
	for _, octet := range octets {
		number = number<<8 | uint64(octet)
	}
	return number
}

func appendNumber[N ~uint8 | ~uint16 | ~uint32 | ~uint64 | ~int](to []byte, length int, number N) []byte {
	for shift := 8 * (length - 1); shift >= 0; shift -= 8 {
		to = append(to, byte(uint64(number)>>shift))
	}
	return to
}

func appendTLV(to []byte, width, kind int, value ...byte) []byte {
	return append(appendNumber(appendNumber(to, width, kind), width, len(value)), value...)
}

// maxValue is the most that a TLV of the ordinary width holds.
const maxValue = 255

// gather puts records into as few TLVs as hold them, each starting with the prefix.
func gather(kind int, prefix []byte, records [][]byte) (tlvs [][]byte) {
	for len(records) > 0 {
		value := append([]byte{}, prefix...)
		for len(records) > 0 && (len(value) == len(prefix) || len(value)+len(records[0]) <= maxValue) {
			value, records = append(value, records[0]...), records[1:]
		}
		tlvs = append(tlvs, appendTLV(nil, 1, kind, value...))
	}
	return tlvs
}

func bit[N uint8 | uint16](set bool, value N) N {
	if set {
		return value
	}
	return 0
}
