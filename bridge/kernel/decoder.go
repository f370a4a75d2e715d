package kernel

import (
	"encoding/binary"
	"errors"
	"iter"

	"golang.org/x/sys/unix"

	"bridgemibd/bridge"
)

var errMalformed = errors.New("malformed netlink message")

// decoder remembers whether anything was too short, so that parsing reads
// straight down. It copies nothing, which matters at thousands of events a second.
type decoder struct{ err error }

// take returns the first size bytes, or zeros if there are not as many.
func (d *decoder) take(data []byte, size int) (head, rest []byte) {
	if len(data) < size {
		d.err = errMalformed
		return make([]byte, size), nil
	}
	return data[:size], data[size:]
}

func (d *decoder) fixed(data []byte, size int) []byte {
	head, _ := d.take(data, size)
	return head
}

func (d *decoder) uint8(data []byte) uint8   { return d.fixed(data, 1)[0] }
func (d *decoder) flag(data []byte) bool     { return d.uint8(data) != 0 }
func (d *decoder) uint16(data []byte) uint16 { return binary.NativeEndian.Uint16(d.fixed(data, 2)) }
func (d *decoder) uint32(data []byte) uint32 { return binary.NativeEndian.Uint32(d.fixed(data, 4)) }
func (d *decoder) uint64(data []byte) uint64 { return binary.NativeEndian.Uint64(d.fixed(data, 8)) }
func (d *decoder) int32(data []byte) int32   { return int32(d.uint32(data)) }

func (d *decoder) bridgeID(data []byte) bridge.ID { return bridge.ID(d.fixed(data, 8)) }

func (d *decoder) centiseconds(data []byte) bridge.Centiseconds {
	return bridge.Centiseconds(d.uint32(data))
}

// attributes yields each attribute's type, without its flag bits, and value.
func (d *decoder) attributes(data []byte) iter.Seq2[uint16, []byte] {
	return func(yield func(uint16, []byte) bool) {
		for len(data) >= unix.SizeofRtAttr {
			length := int(d.uint16(data))
			if length < unix.SizeofRtAttr || length > len(data) {
				d.err = errMalformed
				return
			}
			kind := d.uint16(data[2:]) &^ (unix.NLA_F_NESTED | unix.NLA_F_NET_BYTEORDER)
			if !yield(kind, data[unix.SizeofRtAttr:length]) {
				return
			}
			data = data[min(aligned(length), len(data)):]
		}
	}
}

// message is one netlink message. Its body is valid until the socket's next receive.
type message struct {
	kind, flags uint16
	sequence    uint32
	body        []byte
}

// messages yields the messages of one datagram.
func (d *decoder) messages(data []byte) iter.Seq[message] {
	return func(yield func(message) bool) {
		for len(data) >= unix.SizeofNlMsghdr {
			length := int(d.uint32(data))
			if length < unix.SizeofNlMsghdr || length > len(data) {
				d.err = errMalformed
				return
			}
			if !yield(message{d.uint16(data[4:]), d.uint16(data[6:]), d.uint32(data[8:]), data[unix.SizeofNlMsghdr:length]}) {
				return
			}
			data = data[min(aligned(length), len(data)):]
		}
	}
}

func aligned(length int) int { return (length + 3) &^ 3 }
