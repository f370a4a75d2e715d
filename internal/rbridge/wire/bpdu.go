package wire

import (
	"bytes"
	"time"

	"bridgemibd/bridge"
)

// The times that BPDUs from an RBridge carry, which are the defaults of 802.1D.
const (
	BPDUInterval     = 2 * time.Second
	bpduMaxAge       = 20 * time.Second
	bpduForwardDelay = 15 * time.Second
	bpduTick         = time.Second / 256
)

const (
	bpduConfiguration = 0x00
	bpduRapid         = 0x02
	bpduNotification  = 0x80
	acknowledgeBit    = 0x80
)

// bpduPrefix is the LLC header and the protocol's ID.
var bpduPrefix = []byte{0x42, 0x42, 0x03, 0, 0}

// BPDU is what an RBridge needs of a spanning tree's PDU.
type BPDU struct {
	// Notification is set in a topology change notification, which has no other field.
	Notification bool
	Acknowledges bool
	Root, Bridge bridge.ID
	Port         uint16
	// MaxAge is only decoded.
	MaxAge time.Duration
}

// Frame returns the whole frame.
func (b BPDU) Frame(source bridge.MAC) []byte {
	body := append(bytes.Clone(bpduPrefix), 0, bpduNotification)
	if !b.Notification {
		body = append(body[:len(body)-1], bpduConfiguration, bit[uint8](b.Acknowledges, acknowledgeBit))
		body = append(append(append(body, b.Root[:]...), 0, 0, 0, 0), b.Bridge[:]...)
		body = appendNumber(body, 2, b.Port)
		for _, timer := range []time.Duration{0, bpduMaxAge, BPDUInterval, bpduForwardDelay} {
			body = appendNumber(body, 2, int(timer/bpduTick))
		}
	}
	return append(AppendEthernet(nil, AllBridges, source, 0, uint16(len(body))), body...)
}

// DecodeBPDU reads what follows the Ethernet header, of STP, RSTP or MSTP.
func DecodeBPDU(data []byte) (BPDU, error) {
	rest, isBPDU := bytes.CutPrefix(data, bpduPrefix)
	if !isBPDU {
		return BPDU{}, ErrForeign
	}
	r := newReader(rest)
	r.uint8() // the version
	switch r.uint8() {
	case bpduNotification:
		return BPDU{Notification: true}, nil
	case bpduConfiguration, bpduRapid:
		b := BPDU{Acknowledges: r.uint8()&acknowledgeBit != 0}
		copy(b.Root[:], r.part(8).rest)
		r.uint32() // the cost
		copy(b.Bridge[:], r.part(8).rest)
		b.Port = r.uint16()
		r.uint16() // the message's age
		b.MaxAge = time.Duration(r.uint16()) * bpduTick
		r.part(4)
		return b, r.err()
	}
	return BPDU{}, ErrForeign
}
