package kernel

import (
	"errors"
	"fmt"
	"sync"
	"time"

	"github.com/vishvananda/netlink/nl"
	"golang.org/x/sys/unix"
)

// receiveSize fits the largest reply: the statistics of a port that is in
// every VLAN, which is more than the nl package's own sockets can receive.
const receiveSize = 256 << 10

// exchangeLimit ends an exchange that never would. The longest real one, a dump of 400,000 addresses, takes seconds.
const exchangeLimit = 5 * time.Minute

var (
	errDumpInterrupted = errors.New("the kernel's state changed during a dump")
	errEndless         = errors.New("the kernel did not finish its answer in time")
	// errEnough, from a visitor, abandons a dump with no error.
	errEnough = errors.New("the rest of the dump is not wanted")
)

// socket is a route netlink socket.
type socket struct {
	mu     sync.Mutex // one request at a time
	fd     int
	buffer []byte
}

func openSocket() (*socket, error) {
	fd, err := openDescriptor()
	if err != nil {
		return nil, err
	}
	return &socket{fd: fd, buffer: make([]byte, receiveSize)}, nil
}

func openDescriptor() (int, error) {
	fd, err := unix.Socket(unix.AF_NETLINK, unix.SOCK_RAW|unix.SOCK_CLOEXEC, unix.NETLINK_ROUTE)
	if err != nil {
		return -1, fmt.Errorf("opening a netlink socket: %w", err)
	}
	// The kernel answers within the call that asks, so an answer that is not there soon is lost.
	patience := unix.NsecToTimeval((10 * time.Second).Nanoseconds())
	if err := errors.Join(
		unix.Bind(fd, &unix.SockaddrNetlink{Family: unix.AF_NETLINK}), unix.SetsockoptTimeval(fd, unix.SOL_SOCKET, unix.SO_RCVTIMEO, &patience),
	); err != nil {
		return -1, errors.Join(fmt.Errorf("binding a netlink socket: %w", err), unix.Close(fd))
	}
	// These only improve error messages, so an old kernel may refuse them.
	_ = unix.SetsockoptInt(fd, unix.SOL_NETLINK, unix.NETLINK_EXT_ACK, 1)
	_ = unix.SetsockoptInt(fd, unix.SOL_NETLINK, unix.NETLINK_CAP_ACK, 1)
	return fd, nil
}

// abandon ends a dump in the only way there is. Until then the socket could start no other.
func (s *socket) abandon() error {
	fd, err := openDescriptor()
	if err == nil {
		_ = unix.Close(s.fd)
		s.fd = fd
	}
	return err
}

func (s *socket) close() {
	s.mu.Lock()
	defer s.mu.Unlock()
	_ = unix.Close(s.fd) // nothing is buffered, so nothing can be lost
	s.fd = -1
}

// receive returns one datagram, which is valid until the next call.
func (s *socket) receive() ([]byte, error) {
	for {
		size, err := unix.Read(s.fd, s.buffer)
		switch {
		case errors.Is(err, unix.EINTR):
		case err != nil:
			return nil, err
		case size == len(s.buffer):
			return nil, unix.EMSGSIZE
		default:
			return s.buffer[:size], nil
		}
	}
}

// newRequest starts a request whose fixed header is given as bytes.
func newRequest(kind, flags int, header []byte, attributes ...*nl.RtAttr) *nl.NetlinkRequest {
	request := nl.NewNetlinkRequest(kind, flags)
	request.AddData(rawData(header))
	for _, attribute := range attributes {
		request.AddData(attribute)
	}
	return request
}

type rawData []byte

func (r rawData) Len() int          { return len(r) }
func (r rawData) Serialize() []byte { return r }

// execute sends a request, and hands each reply to visit, which is nil for a command.
// After an error from visit the rest is still read, since a socket can run only one dump.
func (s *socket) execute(request *nl.NetlinkRequest, visit func(message) error) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	// A question needs no acknowledgement, and after a large answer the kernel would drop it.
	dump := request.Flags&unix.NLM_F_DUMP == unix.NLM_F_DUMP
	if visit == nil {
		request.Flags |= unix.NLM_F_ACK
	}
	if _, err := unix.Write(s.fd, request.Serialize()); err != nil {
		return err
	}
	var d decoder
	var failure error
	for deadline := time.Now().Add(exchangeLimit); d.err == nil; {
		datagram, err := s.receive()
		if errors.Is(err, unix.EAGAIN) || time.Now().After(deadline) {
			err = errEndless
		}
		if err != nil {
			return errors.Join(err, s.abandon())
		}
		for reply := range d.messages(datagram) {
			if reply.sequence != request.Seq {
				continue
			}
			if reply.flags&unix.NLM_F_DUMP_INTR != 0 && failure == nil {
				failure = errDumpInterrupted
			}
			if reply.kind == unix.NLMSG_DONE || reply.kind == unix.NLMSG_ERROR {
				return errors.Join(decodeOutcome(reply), failure)
			}
			if visit != nil && failure == nil {
				failure = visit(reply)
			}
			if errors.Is(failure, errEnough) {
				return s.abandon()
			}
			if visit != nil && !dump {
				return failure
			}
		}
	}
	return errors.Join(d.err, s.abandon())
}

// decodeOutcome returns the error in a closing message, with the kernel's explanation if it gave one.
func decodeOutcome(closing message) error {
	var d decoder
	code, rest := d.take(closing.body, 4)
	if d.int32(code) >= 0 {
		return d.err
	}
	errno := unix.Errno(-d.int32(code))
	if closing.kind == unix.NLMSG_ERROR {
		_, rest = d.take(rest, unix.SizeofNlMsghdr)
	}
	if closing.flags&unix.NLM_F_ACK_TLVS != 0 {
		for kind, value := range d.attributes(rest) {
			if kind == unix.NLMSGERR_ATTR_MSG {
				return fmt.Errorf("%w (%s)", errno, unix.ByteSliceToString(value))
			}
		}
	}
	return errno
}
