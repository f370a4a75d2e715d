package lab

import (
	"cmp"
	"encoding/binary"
	"errors"
	"net"
	"slices"
)

// Broadcast is the address of all hosts.
const Broadcast = "ff:ff:ff:ff:ff:ff"

// Frame is an Ethernet frame. The zero value is an untagged broadcast from the host that sends it.
type Frame struct {
	Dst, Src  string
	Tagged    bool // implied by a VID or Priority; set it for a tag of all zeros
	VID       int
	Priority  int
	EtherType uint16 // or the length of an LLC frame; by default 0x88b5, which is for experiments
	Payload   []byte
}

const (
	experimentalType = 0x88b5
	vlanTagType      = 0x8100
	headerLength     = 14
	minFrameLength   = 60
	priorityShift    = 13
	vidMask          = 0xfff
)

func (f Frame) marshal(sender string) ([]byte, error) {
	dst, errDst := net.ParseMAC(cmp.Or(f.Dst, Broadcast))
	src, errSrc := net.ParseMAC(cmp.Or(f.Src, sender))
	wire := slices.Concat([]byte(dst), src)
	if f.Tagged || f.VID != 0 || f.Priority != 0 {
		wire = binary.BigEndian.AppendUint16(wire, vlanTagType)
		wire = binary.BigEndian.AppendUint16(wire, uint16(f.Priority<<priorityShift|f.VID))
	}
	wire = binary.BigEndian.AppendUint16(wire, cmp.Or(f.EtherType, experimentalType))
	wire = append(wire, f.Payload...)
	return append(wire, make([]byte, max(0, minFrameLength-len(wire)))...), errors.Join(errDst, errSrc)
}

// unmarshalFrame reads a frame whose tag, if it had one, the kernel has taken off.
func unmarshalFrame(wire []byte, tagged bool, tag uint16) Frame {
	f := Frame{
		Dst: net.HardwareAddr(wire[:6]).String(), Src: net.HardwareAddr(wire[6:12]).String(),
		EtherType: binary.BigEndian.Uint16(wire[12:]), Payload: slices.Clone(wire[headerLength:]),
	}
	if tagged {
		f.Tagged, f.VID, f.Priority = true, int(tag&vidMask), int(tag>>priorityShift)
	}
	return f
}
