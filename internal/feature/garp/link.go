package garp

import (
	"encoding/binary"
	"errors"
	"fmt"
	"os"
	"slices"
	"syscall"

	"golang.org/x/sys/unix"

	"bridgemibd/bridge"
)

const (
	maxFrameLength = 1514
	addressLength  = 12 // of destination and source, which a tag follows
	vidMask        = 0xfff
	// socketBuffer bounds what waits in the kernel for one port. The rest of a flood is dropped there.
	socketBuffer = 1 << 20
)

// link is a packet socket on a port. It sees frames before the bridge does, whatever the port's state.
type link struct {
	file *os.File
	raw  syscall.RawConn
}

func packetSocket() (int, error) {
	// With protocol 0 it receives nothing until it is bound, by which time it has its filter.
	fd, err := unix.Socket(unix.AF_PACKET, unix.SOCK_RAW|unix.SOCK_CLOEXEC|unix.SOCK_NONBLOCK, 0)
	if err != nil {
		return -1, fmt.Errorf("cannot open a packet socket: %w; the agent needs CAP_NET_RAW and AF_PACKET", err)
	}
	return fd, nil
}

// CheckSockets reports why no port could speak.
func CheckSockets() error {
	fd, err := packetSocket()
	if err != nil {
		return err
	}
	return unix.Close(fd)
}

func openLink(ifIndex int32, destination bridge.MAC) (*link, error) {
	fd, err := packetSocket()
	if err != nil {
		return nil, err
	}
	l := &link{file: os.NewFile(uintptr(fd), "packet socket")}
	// These are only economies: the filter drops outgoing frames too, and the default buffer will do.
	_ = unix.SetsockoptInt(fd, unix.SOL_PACKET, unix.PACKET_IGNORE_OUTGOING, 1)
	_ = unix.SetsockoptInt(fd, unix.SOL_SOCKET, unix.SO_RCVBUFFORCE, socketBuffer/2) // the kernel doubles it
	filter := incomingTo(destination)
	everyProtocol := binary.NativeEndian.Uint16(binary.BigEndian.AppendUint16(nil, unix.ETH_P_ALL))
	l.raw, err = l.file.SyscallConn()
	if err = errors.Join(err,
		unix.SetsockoptSockFprog(fd, unix.SOL_SOCKET, unix.SO_ATTACH_FILTER, &unix.SockFprog{Len: uint16(len(filter)), Filter: &filter[0]}),
		unix.SetsockoptInt(fd, unix.SOL_PACKET, unix.PACKET_AUXDATA, 1),
	); err == nil {
		err = unix.Bind(fd, &unix.SockaddrLinklayer{Protocol: everyProtocol, Ifindex: int(ifIndex)})
	}
	if err != nil {
		return nil, errors.Join(fmt.Errorf("cannot set up a packet socket: %w", err), l.file.Close())
	}
	return l, nil
}

// incomingTo is a socket filter that passes the received frames for one address.
func incomingTo(address bridge.MAC) []unix.SockFilter {
	const (
		load       = unix.BPF_LD | unix.BPF_ABS
		ifEqual    = unix.BPF_JMP | unix.BPF_JEQ | unix.BPF_K
		packetType = 0xfffff004 // SKF_AD_OFF + SKF_AD_PKTTYPE
	)
	return []unix.SockFilter{
		{Code: load | unix.BPF_W, K: 0},
		{Code: ifEqual, K: binary.BigEndian.Uint32(address[:]), Jf: 5},
		{Code: load | unix.BPF_H, K: 4},
		{Code: ifEqual, K: uint32(binary.BigEndian.Uint16(address[4:])), Jf: 3},
		{Code: load | unix.BPF_W, K: packetType},
		{Code: ifEqual, K: unix.PACKET_OUTGOING, Jt: 1},
		{Code: unix.BPF_RET | unix.BPF_K, K: maxFrameLength},
		{Code: unix.BPF_RET | unix.BPF_K, K: 0},
	}
}

// read hands over each frame, less its tag, and the tag's VID or 0, until the link is closed.
func (l *link) read(handle func(frame []byte, vid bridge.VID)) {
	frame, control := make([]byte, maxFrameLength), make([]byte, unix.CmsgSpace(binary.Size(unix.TpacketAuxdata{})))
	var length, controlLength int
	var err error
	receive := func(fd uintptr) bool {
		length, controlLength, _, _, err = unix.Recvmsg(int(fd), frame, control, 0)
		return !errors.Is(err, unix.EAGAIN)
	}
	for l.raw.Read(receive) == nil {
		if err != nil {
			continue // the notice that the port went down, which comes once
		}
		if vid, ours := customerVID(control[:controlLength]); ours {
			handle(frame[:length], vid)
		}
	}
}

// customerVID reads the tag that the kernel has taken off. A provider's tag is not ours to read.
func customerVID(control []byte) (vid bridge.VID, ours bool) {
	var aux unix.TpacketAuxdata
	_, data, _, err := unix.ParseOneSocketControlMessage(control)
	if err == nil {
		_, err = binary.Decode(data, binary.NativeEndian, &aux)
	}
	if aux.Status&unix.TP_STATUS_VLAN_VALID == 0 {
		return 0, err == nil
	}
	return bridge.VID(aux.Vlan_tci & vidMask), aux.Vlan_tpid == unix.ETH_P_8021Q
}

// send tags the frame unless vid is 0. It never waits: GARP makes up for a lost frame.
func (l *link) send(frame []byte, vid bridge.VID) (err error) {
	if vid != 0 {
		tag := binary.BigEndian.AppendUint32(nil, unix.ETH_P_8021Q<<16|uint32(vid))
		frame = slices.Insert(frame, addressLength, tag...)
	}
	closed := l.raw.Control(func(fd uintptr) { _, err = unix.Write(int(fd), frame) })
	return errors.Join(closed, err)
}
