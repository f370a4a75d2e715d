package rig

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"slices"

	"golang.org/x/sys/unix"

	"bridgemibd/internal/test/lab"
)

// The EtherTypes and the PDU types, from the RFCs.
const (
	TypeTRILL = 0x22f3
	TypeISIS  = 0x22f4

	ScopedLSP  = 10
	ScopedCSNP = 11
	LANHello   = 15
	P2PHello   = 17
	MTUProbe   = 23
)

// Seen is a frame on a wire.
type Seen struct {
	// Out is set if the switch sent it.
	Out bool
	// VID is 0 if it had no tag. Bytes never has the tag, and Whole has.
	VID          int
	Bytes, Whole []byte
}

// Type returns the EtherType.
func (s Seen) Type() int { return s.Word(12) }

// Word returns two octets of Bytes.
func (s Seen) Word(offset int) int { return int(binary.BigEndian.Uint16(s.Bytes[offset:])) }

// PDU returns the type of an IS-IS PDU, or 0.
func (s Seen) PDU() int {
	if s.Type() != TypeISIS {
		return 0
	}
	return int(s.Bytes[14+4])
}

// ESADI returns the type of an ESADI PDU, or 0.
func (s Seen) ESADI() int {
	if s.Type() != TypeTRILL || len(s.Bytes) < 46 || s.Word(36) != TypeISIS {
		return 0
	}
	return int(s.Bytes[38+4])
}

// Wire sees the frames of a switch's port in both directions, and can send frames out of it.
type Wire struct {
	t    lab.T
	fd   int
	seen []Seen
}

// Listen opens a wire.
func (s *Switch) Listen(port string) *Wire {
	s.t.Helper()
	w, ifIndex := &Wire{t: s.t}, s.IfIndex(port)
	s.Do(func() (err error) {
		if w.fd, err = unix.Socket(unix.AF_PACKET, unix.SOCK_RAW|unix.SOCK_CLOEXEC, 0); err != nil {
			return err
		}
		everyProtocol := binary.NativeEndian.Uint16(binary.BigEndian.AppendUint16(nil, unix.ETH_P_ALL))
		return errors.Join(
			unix.SetsockoptInt(w.fd, unix.SOL_PACKET, unix.PACKET_AUXDATA, 1),
			unix.SetsockoptInt(w.fd, unix.SOL_SOCKET, unix.SO_RCVBUFFORCE, 32<<20),
			unix.Bind(w.fd, &unix.SockaddrLinklayer{Protocol: everyProtocol, Ifindex: ifIndex}))
	})
	s.t.Cleanup(func() { go unix.Close(w.fd) })
	return w
}

// Send sends a frame to the far end, as if from the switch.
func (w *Wire) Send(frame []byte) {
	w.t.Helper()
	if _, err := unix.Write(w.fd, frame); err != nil && !errors.Is(err, unix.ENOBUFS) {
		w.t.Fatalf("sending on a wire: %v", err)
	}
}

// Seen returns the frames so far that match.
func (w *Wire) Seen(match func(Seen) bool) []Seen {
	w.t.Helper()
	for frame, control := make([]byte, 1<<16), make([]byte, 128); ; {
		length, controlLength, _, from, err := unix.Recvmsg(w.fd, frame, control, unix.MSG_DONTWAIT)
		if errors.Is(err, unix.EAGAIN) {
			return slices.DeleteFunc(slices.Clone(w.seen), func(s Seen) bool { return !match(s) })
		} else if errors.Is(err, unix.ENETDOWN) || errors.Is(err, unix.EINTR) {
			continue
		} else if err != nil {
			w.t.Fatalf("reading a wire: %v", err)
		}
		s := Seen{Out: from.(*unix.SockaddrLinklayer).Pkttype == unix.PACKET_OUTGOING, Whole: slices.Clone(frame[:length])}
		var aux unix.TpacketAuxdata
		_, _ = binary.Decode(control[unix.CmsgLen(0):controlLength], binary.NativeEndian, &aux)
		if aux.Status&unix.TP_STATUS_VLAN_VALID != 0 {
			s.Whole = slices.Insert(s.Whole, 12, 0x81, 0, byte(aux.Vlan_tci>>8), byte(aux.Vlan_tci))
		}
		if s.Bytes = s.Whole; s.Type() == unix.ETH_P_8021Q {
			s.VID, s.Bytes = s.Word(14)&0xfff, slices.Concat(s.Whole[:12], s.Whole[16:])
		}
		w.seen = append(w.seen, s)
	}
}

// Forget drops all that has been seen.
func (w *Wire) Forget() {
	w.t.Helper()
	w.Seen(func(Seen) bool { return false })
	w.seen = nil
}

// Await waits until so many frames match, and returns all that do.
func (w *Wire) Await(count int, what string, match func(Seen) bool) (seen []Seen) {
	w.t.Helper()
	lab.Eventually(w.t, func() error {
		if seen = w.Seen(match); len(seen) < count {
			return fmt.Errorf("the wire had %d of %d %s", len(seen), count, what)
		}
		return nil
	})
	return seen
}

// Carried returns the TRILL frames in which the switch sent so many of the ledger's frames, from the first on.
func (w *Wire) Carried(first, count int) []Seen {
	w.t.Helper()
	return w.Seen(func(s Seen) bool {
		for number := first; number < first+count && s.Out && s.Type() == TypeTRILL; number++ {
			if bytes.Contains(s.Bytes, Mark(number)) {
				return true
			}
		}
		return false
	})
}
