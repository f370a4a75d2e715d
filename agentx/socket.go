package agentx

import (
	"context"
	"errors"
	"fmt"
	"net"
	"syscall"
	"time"
	"unsafe"

	"golang.org/x/sys/unix"
)

const (
	// dialTimeout is short so that TCP's own back-off never delays a reconnection.
	dialTimeout = 2 * time.Second
	briefWait   = 5 * time.Millisecond
	// sendBuffer holds the answers to thousands of requests. net-snmp writes a
	// whole backlog before it reads, so blocking on an answer would block it too.
	sendBuffer = 2 << 20
)

var errHungUp = errors.New("it closed the connection")

// socket is a blocking stream outside Go's poller. A walk costs one round
// trip a row, and the poller would add system calls and a wake-up to each.
type socket struct {
	fd int
}

func dial(ctx context.Context, address Address) (*socket, error) {
	dialer := net.Dialer{Timeout: dialTimeout}
	network, endpoint := address.Endpoint()
	conn, err := dialer.DialContext(ctx, network, endpoint)
	if err != nil {
		return nil, explainDial(address, err)
	}
	defer func() { _ = conn.Close() }()
	return detach(conn.(syscall.Conn))
}

// explainDial keeps the cause, drops what varies between tries, and adds the remedy.
func explainDial(address Address, err error) error {
	remedy := `check the address against "agentXSocket" in snmpd.conf`
	if dnsErr, ok := errors.AsType[*net.DNSError](err); ok {
		err = fmt.Errorf("cannot resolve %s", dnsErr.Name)
	}
	if errno, ok := errors.AsType[syscall.Errno](err); ok {
		err = errno
		switch errno {
		case unix.ENOENT:
			remedy = `start snmpd, with "master agentx" in snmpd.conf`
		case unix.ECONNREFUSED:
			remedy = `start snmpd, with "master agentx" and this "agentXSocket" in snmpd.conf`
		case unix.EACCES, unix.EPERM:
			remedy = `run as root, or grant access with "agentXPerms" in snmpd.conf`
		case unix.EAGAIN:
			remedy = "snmpd is not accepting connections, restart it"
		}
	}
	return fmt.Errorf("cannot reach snmpd at %s: %w; %s", address, err, remedy)
}

// detach returns a blocking duplicate of conn's descriptor.
func detach(conn syscall.Conn) (*socket, error) {
	raw, err := conn.SyscallConn()
	if err != nil {
		return nil, err
	}
	s := new(socket)
	controlErr := raw.Control(func(fd uintptr) {
		if err = unix.SetNonblock(int(fd), false); err == nil {
			s.fd, err = unix.FcntlInt(fd, unix.F_DUPFD_CLOEXEC, 0)
		}
	})
	if err := errors.Join(controlErr, err); err != nil {
		return nil, fmt.Errorf("cannot take over the connection to snmpd: %w", err)
	}
	if unix.SetsockoptInt(s.fd, unix.SOL_SOCKET, unix.SO_SNDBUFFORCE, sendBuffer) != nil {
		_ = unix.SetsockoptInt(s.fd, unix.SOL_SOCKET, unix.SO_SNDBUF, sendBuffer) // as much as is allowed without privilege
	}
	return s, nil
}

// read waits for at least one byte.
func (s *socket) read(buffer []byte) (int, error) {
	for {
		n, err := unix.Read(s.fd, buffer)
		switch {
		case errors.Is(err, unix.EINTR):
		case err != nil:
			return 0, streamError(err)
		case n == 0:
			return 0, errHungUp
		default:
			return n, nil
		}
	}
}

// readNow returns what has arrived. It leaves errors for read to find.
func (s *socket) readNow(buffer []byte) int { return s.transferNow(unix.SYS_RECVFROM, buffer) }

// readableSoon waits up to briefWait without telling the scheduler, whose
// monitor would otherwise wake every 20 µs of a walk to take our processor
// away. A signal ends the wait, so preemption and the collector still work.
// And unlike a read, a poll is not woken when the master takes our response.
func (s *socket) readableSoon() bool {
	poll := unix.PollFd{Fd: int32(s.fd), Events: unix.POLLIN}
	timeout := unix.NsecToTimespec(int64(briefWait))
	ready, _, errno := unix.RawSyscall6(unix.SYS_PPOLL, uintptr(unsafe.Pointer(&poll)), 1, uintptr(unsafe.Pointer(&timeout)), 0, 0, 0)
	return errno == 0 && ready > 0
}

// hungUp reports whether the master has closed its end. Over TCP a write does not show that at first.
func (s *socket) hungUp() bool {
	poll := []unix.PollFd{{Fd: int32(s.fd), Events: unix.POLLRDHUP}}
	ready, _ := unix.Poll(poll, 0)
	return ready > 0
}

func (s *socket) write(pdu []byte) error {
	for pdu = pdu[s.transferNow(unix.SYS_SENDTO, pdu):]; len(pdu) > 0; {
		n, err := unix.SendmsgN(s.fd, pdu, nil, nil, unix.MSG_NOSIGNAL)
		if err != nil && !errors.Is(err, unix.EINTR) {
			return streamError(err)
		}
		pdu = pdu[max(n, 0):]
	}
	return nil
}

// transferNow cannot block, so it need not tell the scheduler.
func (s *socket) transferNow(call uintptr, buffer []byte) int {
	n, _, errno := unix.RawSyscall6(call, uintptr(s.fd), uintptr(unsafe.Pointer(&buffer[0])), uintptr(len(buffer)),
		unix.MSG_DONTWAIT|unix.MSG_NOSIGNAL, 0, 0)
	if errno != 0 {
		return 0
	}
	return int(n)
}

// streamError gives one name to the ways in which a hang-up shows.
func streamError(err error) error {
	if errors.Is(err, unix.EPIPE) || errors.Is(err, unix.ECONNRESET) {
		return errHungUp
	}
	return err
}

// closeWrite shows the master the end of the stream, after all that was written.
func (s *socket) closeWrite() { _ = unix.Shutdown(s.fd, unix.SHUT_WR) }

// interrupt ends every read and write, present and future. What has already
// arrived can still be read.
func (s *socket) interrupt() { _ = unix.Shutdown(s.fd, unix.SHUT_RDWR) }

// close must follow the last use of s.
func (s *socket) close() { _ = unix.Close(s.fd) }
