package host

import (
	"encoding/binary"
	"errors"
	"fmt"
	"unsafe"

	"golang.org/x/sys/unix"

	"bridgemibd/internal/rbridge/forward"
	"bridgemibd/internal/rbridge/wire"
)

// Traffic is what a socket receives. Each kind has its own queue in the kernel, so that neither data nor LSPs crowd out Hellos.
type Traffic uint8

// The kinds.
const (
	Data Traffic = iota
	// Urgent keeps adjacencies alive and loops away: Hellos, MTU probes and BPDUs.
	Urgent
	// Flooding is the other IS-IS frames.
	Flooding
)

const (
	// BufferSize holds any frame after the headroom.
	BufferSize = forward.Headroom + 1<<16 + wire.InnerSize
	// queueSize is a limit, not an allocation. It holds a Hello for each VLAN.
	queueSize       = 4 << 20
	controlPriority = 7
)

// Socket is a packet socket on a port. It sees frames before the bridge does, whatever the port's state.
type Socket struct{ *descriptor }

// OpenSocket binds to every protocol, since the bridge takes a port's frames before any other socket would get them.
func OpenSocket(ifIndex int32, traffic Traffic) (*Socket, error) {
	fd, err := unix.Socket(unix.AF_PACKET, unix.SOCK_RAW|unix.SOCK_CLOEXEC|unix.SOCK_NONBLOCK, 0)
	if err != nil {
		return nil, fmt.Errorf("opening a packet socket, which takes CAP_NET_RAW: %w", err)
	}
	filter := traffic.filter()
	everyProtocol := binary.NativeEndian.Uint16(binary.BigEndian.AppendUint16(nil, unix.ETH_P_ALL))
	if unix.SetsockoptInt(fd, unix.SOL_SOCKET, unix.SO_RCVBUFFORCE, queueSize) != nil { // as in a user namespace
		_ = unix.SetsockoptInt(fd, unix.SOL_SOCKET, unix.SO_RCVBUF, queueSize)
	}
	if traffic == Urgent {
		_ = unix.SetsockoptInt(fd, unix.SOL_SOCKET, unix.SO_SNDBUFFORCE, queueSize)
		_ = unix.SetsockoptInt(fd, unix.SOL_SOCKET, unix.SO_PRIORITY, controlPriority)
	}
	if err := errors.Join(
		unix.SetsockoptSockFprog(fd, unix.SOL_SOCKET, unix.SO_ATTACH_FILTER, &unix.SockFprog{Len: uint16(len(filter)), Filter: &filter[0]}),
		unix.SetsockoptInt(fd, unix.SOL_PACKET, unix.PACKET_AUXDATA, 1),
		unix.SetsockoptInt(fd, unix.SOL_PACKET, unix.PACKET_IGNORE_OUTGOING, 1),
		unix.Bind(fd, &unix.SockaddrLinklayer{Protocol: everyProtocol, Ifindex: int(ifIndex)}),
	); err != nil {
		_ = unix.Close(fd)
		return nil, fmt.Errorf("setting up a packet socket: %w", err)
	}
	d, err := newDescriptor(fd)
	if err != nil {
		return nil, fmt.Errorf("setting up a packet socket: %w", err)
	}
	return &Socket{d}, nil
}

// filter sees frames whose tag the kernel has taken off.
func (t Traffic) filter() []unix.SockFilter {
	const loadHalf, loadWord, ifEqual = unix.BPF_LD | unix.BPF_H | unix.BPF_ABS, unix.BPF_LD | unix.BPF_W | unix.BPF_ABS, unix.BPF_JMP | unix.BPF_JEQ
	loadType, take, leave := unix.SockFilter{Code: loadHalf, K: wire.AddressesSize}, unix.SockFilter{Code: unix.BPF_RET, K: BufferSize}, unix.SockFilter{Code: unix.BPF_RET}
	if t == Data {
		return []unix.SockFilter{loadType, {Code: ifEqual, K: wire.TypeTRILL, Jf: 1}, take, leave}
	}
	urgent, other := take, leave
	if t == Flooding {
		urgent, other = leave, take
	}
	const kindAt, kindMask = wire.EthernetSize + 4, 0x1f
	return []unix.SockFilter{
		{Code: loadWord}, {Code: ifEqual, K: binary.BigEndian.Uint32(wire.AllBridges[:]), Jf: 3},
		{Code: loadHalf, K: 4}, {Code: ifEqual, Jf: 1}, urgent,
		loadType, {Code: ifEqual, K: wire.TypeISIS, Jt: 1}, leave,
		{Code: unix.BPF_LD | unix.BPF_LEN}, {Code: unix.BPF_JMP | unix.BPF_JGT, K: kindAt, Jt: 1}, other,
		{Code: unix.BPF_LD | unix.BPF_B | unix.BPF_ABS, K: kindAt}, {Code: unix.BPF_ALU | unix.BPF_AND, K: kindMask},
		{Code: ifEqual, K: uint32(wire.KindLANHello), Jt: 4}, {Code: ifEqual, K: uint32(wire.KindP2PHello), Jt: 3},
		{Code: ifEqual, K: uint32(wire.KindMTUProbe), Jt: 2}, {Code: ifEqual, K: uint32(wire.KindMTUAck), Jt: 1},
		other, urgent,
	}
}

// readBatch is how many frames one system call brings.
const readBatch = 8

// inbox is what recvmmsg fills in, again and again. The unix package would allocate for each frame.
type inbox struct {
	messages [readBatch]struct {
		header unix.Msghdr
		length uint32
	}
	vectors  [readBatch]unix.Iovec
	controls [readBatch]struct {
		unix.Cmsghdr
		aux unix.TpacketAuxdata
		_   [8]byte
	}
}

// Read calls handle for each frame until Close. The frame begins at forward.Headroom, and the buffer is used again.
func (s *Socket) Read(handle func(tag wire.Tag, buffer []byte)) {
	in, buffers := &inbox{}, make([][BufferSize]byte, readBatch)
	for i := range readBatch {
		in.vectors[i].Base = &buffers[i][forward.Headroom]
		in.vectors[i].SetLen(BufferSize - forward.Headroom)
		header := &in.messages[i].header
		header.Iov, header.Iovlen, header.Control = &in.vectors[i], 1, (*byte)(unsafe.Pointer(&in.controls[i]))
	}
	_ = s.drain(func() unix.Errno {
		for i := range readBatch {
			in.messages[i].header.SetControllen(int(unsafe.Sizeof(in.controls[i])))
		}
		count, _, errno := unix.RawSyscall6(unix.SYS_RECVMMSG, uintptr(s.fd), uintptr(unsafe.Pointer(&in.messages)), readBatch, 0, 0, 0)
		if errno != 0 { // any other error is a notice, such as that the port is down
			return unix.EAGAIN
		}
		for i := range count {
			buffer := buffers[i][:forward.Headroom+in.messages[i].length]
			if aux := &in.controls[i].aux; aux.Status&unix.TP_STATUS_VLAN_VALID == 0 {
				handle(0, buffer)
			} else if aux.Vlan_tpid == wire.TypeTag {
				handle(wire.Tag(aux.Vlan_tci), buffer)
			}
		}
		return 0
	})
}
