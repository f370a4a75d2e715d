package lab

import (
	"encoding/binary"
	"errors"
	"fmt"
	"net"
	"os"

	"golang.org/x/sys/unix"
)

// packetSocket is a raw socket on one interface. It is read without blocking, and with the
// control messages in which the kernel reports VLAN tags.
type packetSocket struct {
	socket *os.File
	fd     int
}

// open must run in the interface's namespace.
func (s *packetSocket) open(name string) error {
	device, err := net.InterfaceByName(name)
	if err != nil {
		return err
	}
	if s.fd, err = unix.Socket(unix.AF_PACKET, unix.SOCK_RAW|unix.SOCK_CLOEXEC, 0); err != nil {
		return fmt.Errorf("packet socket on %s: %w", name, err)
	}
	s.socket = os.NewFile(uintptr(s.fd), name)
	everyProtocol := binary.NativeEndian.Uint16(binary.BigEndian.AppendUint16(nil, unix.ETH_P_ALL))
	return errors.Join(
		unix.SetsockoptInt(s.fd, unix.SOL_PACKET, unix.PACKET_AUXDATA, 1),
		unix.SetsockoptInt(s.fd, unix.SOL_PACKET, unix.PACKET_IGNORE_OUTGOING, 1),
		unix.SetsockoptInt(s.fd, unix.SOL_SOCKET, unix.SO_RCVBUFFORCE, 16<<20),
		unix.Bind(s.fd, &unix.SockaddrLinklayer{Protocol: everyProtocol, Ifindex: device.Index}),
	)
}

func (s *packetSocket) transmit(wire []byte) error {
	_, err := s.socket.Write(wire)
	if errors.Is(err, unix.ENETDOWN) { // perhaps only the notice that the link was down earlier
		_, err = s.socket.Write(wire)
	}
	if errors.Is(err, unix.ENOBUFS) { // the port is down: the frame is lost, as on a real wire
		return nil
	}
	return err
}

// drain returns the frames that wait in the socket. It fails if the socket has lost any.
func (s *packetSocket) drain() ([]Frame, error) {
	var frames []Frame
	wire, control := make([]byte, 1<<14), make([]byte, 128)
	for {
		n, controlLength, _, _, err := unix.Recvmsg(s.fd, wire, control, unix.MSG_DONTWAIT)
		switch {
		case errors.Is(err, unix.ENETDOWN), errors.Is(err, unix.EINTR):
			continue
		case errors.Is(err, unix.EAGAIN):
			return frames, s.checkNoneLost()
		case err != nil:
			return nil, err
		}
		_, data, _, err := unix.ParseOneSocketControlMessage(control[:controlLength])
		if err != nil {
			return nil, err
		}
		var aux unix.TpacketAuxdata
		if _, err := binary.Decode(data, binary.NativeEndian, &aux); err != nil {
			return nil, err
		}
		frames = append(frames, unmarshalFrame(wire[:n], aux.Status&unix.TP_STATUS_VLAN_VALID != 0, aux.Vlan_tci))
	}
}

func (s *packetSocket) checkNoneLost() error {
	stats, err := unix.GetsockoptTpacketStats(s.fd, unix.SOL_PACKET, unix.PACKET_STATISTICS)
	if err == nil && stats.Drops > 0 {
		return fmt.Errorf("its socket overflowed and lost %d frames; call Received more often, or address a flood to one host", stats.Drops)
	}
	return err
}
