// Package bpdu overhears the BPDUs that reach this host. A spanning tree that hears nothing new needs no polling.
package bpdu

import (
	"bytes"
	"encoding/binary"
	"unsafe"

	"golang.org/x/sys/unix"

	"bridgemibd/bridge"
)

// The kinds of BPDU.
const (
	Configuration = 0x00
	Rapid         = 0x02
)

// BPDU is what IEEE 802.1D, clause 9.3, has a bridge say. Only Kind counts in a topology change notice.
type BPDU struct {
	Kind, Flags  uint8
	Root, Sender bridge.ID
	Cost         uint32
	Port         uint16
	Age          bridge.Centiseconds
	Timers       bridge.Timers
}

// TopologyChange is a bit of Flags.
const TopologyChange = 0x01

const (
	llcLength, length = 3, 35
	batch             = 64
	// Nobody waits on the socket, so it has to hold what thousands of ports hear between two looks.
	bufferSize = 4 << 20
	// maxBatches bounds one Drain under a flood.
	maxBatches = 64
)

// Listener is for one goroutine at a time. It never wakes the process: Drain takes what has arrived.
type Listener struct {
	fd       int
	headers  [batch]messageHeader
	vectors  [batch]unix.Iovec
	senders  [batch]unix.RawSockaddrLinklayer
	payloads [batch][llcLength + length]byte
}

// messageHeader is struct mmsghdr.
type messageHeader struct {
	unix.Msghdr
	received uint32
}

// Listen needs CAP_NET_RAW.
func Listen() (*Listener, error) {
	protocol := binary.NativeEndian.Uint16(binary.BigEndian.AppendUint16(nil, unix.ETH_P_802_2))
	fd, err := unix.Socket(unix.AF_PACKET, unix.SOCK_DGRAM|unix.SOCK_CLOEXEC|unix.SOCK_NONBLOCK, int(protocol))
	if err != nil {
		return nil, err
	}
	_ = unix.SetsockoptInt(fd, unix.SOL_SOCKET, unix.SO_RCVBUFFORCE, bufferSize) // with less, more is polled
	l := &Listener{fd: fd}
	for i := range batch {
		l.vectors[i].Base = &l.payloads[i][0]
		l.vectors[i].SetLen(len(l.payloads[i]))
		l.headers[i].Name, l.headers[i].Iov = (*byte)(unsafe.Pointer(&l.senders[i])), &l.vectors[i]
		l.headers[i].SetIovlen(1)
	}
	return l, nil
}

// Close may be called on nil.
func (l *Listener) Close() {
	if l != nil {
		_ = unix.Close(l.fd)
	}
}

// Drain hands over the BPDUs that have arrived, with their devices. It reports false if it may have missed some.
func (l *Listener) Drain(visit func(ifIndex int32, b BPDU)) (whole bool) {
	for range maxBatches {
		for i := range l.headers {
			l.headers[i].Namelen = unix.SizeofSockaddrLinklayer
		}
		count, _, errno := unix.RawSyscall6(unix.SYS_RECVMMSG, uintptr(l.fd), uintptr(unsafe.Pointer(&l.headers[0])), batch, 0, 0, 0)
		if errno != 0 {
			return errno == unix.EAGAIN
		}
		for i := range int(count) {
			if b, valid := parse(l.payloads[i][:min(int(l.headers[i].received), len(l.payloads[i]))]); valid {
				visit(l.senders[i].Ifindex, b)
			}
		}
		if count < batch {
			return true
		}
	}
	return false
}

// parse reads a frame from its LLC header on.
func parse(frame []byte) (b BPDU, valid bool) {
	const shortest = 4
	body, isBPDU := bytes.CutPrefix(frame, []byte{0x42, 0x42, 0x03})
	if !isBPDU || len(body) < shortest {
		return b, false
	}
	if b.Kind = body[3]; b.Kind != Configuration && b.Kind != Rapid {
		return b, true
	} else if len(body) < length {
		return b, false
	}
	time := func(at int) bridge.Centiseconds {
		return bridge.Centiseconds(binary.BigEndian.Uint16(body[at:])) * bridge.Second / 256
	}
	b.Flags, b.Root, b.Cost, b.Sender = body[4], bridge.ID(body[5:13]), binary.BigEndian.Uint32(body[13:]), bridge.ID(body[17:25])
	b.Port, b.Age, b.Timers = binary.BigEndian.Uint16(body[25:]), time(27), bridge.Timers{MaxAge: time(29), HelloTime: time(31), ForwardDelay: time(33)}
	return b, true
}
