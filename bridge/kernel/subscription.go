package kernel

import (
	"errors"
	"fmt"
	"os"
	"time"

	"golang.org/x/sys/unix"
)

// eventBufferSize holds some 20,000 events. The kernel takes the memory only while they wait.
const eventBufferSize = 8 << 20

// eventSocket is a non-blocking subscription to bridge events. It stays out of
// Go's network poller, which would wake a thread for every single event.
type eventSocket struct {
	*socket
	// gate is an epoll set that passes one wake-up to Go's poller for each wait. Blocking in poll(2)
	// instead keeps the runtime's monitor spinning for 10 ms each time, which is dearer than the work at rest.
	gate *os.File
	// tellsOfVLANs is false before Linux 5.6, where only link messages do.
	tellsOfVLANs bool
}

func subscribe() (*eventSocket, error) {
	s, err := openSocket()
	if err != nil {
		return nil, err
	}
	events := &eventSocket{socket: s}
	err = errors.Join(events.openGate(), unix.SetNonblock(s.fd, true))
	for _, group := range []int{unix.RTNLGRP_LINK, unix.RTNLGRP_NEIGH, unix.RTNLGRP_MDB} {
		err = errors.Join(err, unix.SetsockoptInt(s.fd, unix.SOL_NETLINK, unix.NETLINK_ADD_MEMBERSHIP, group))
	}
	if err != nil {
		events.close()
		return nil, fmt.Errorf("subscribing to netlink events: %w", err)
	}
	events.tellsOfVLANs = unix.SetsockoptInt(s.fd, unix.SOL_NETLINK, unix.NETLINK_ADD_MEMBERSHIP, unix.RTNLGRP_BRVLAN) == nil
	if unix.SetsockoptInt(s.fd, unix.SOL_SOCKET, unix.SO_RCVBUFFORCE, eventBufferSize) != nil {
		// Without CAP_NET_ADMIN the buffer is smaller, which costs only more dumps.
		_ = unix.SetsockoptInt(s.fd, unix.SOL_SOCKET, unix.SO_RCVBUF, eventBufferSize)
	}
	return events, nil
}

func (e *eventSocket) openGate() error {
	fd, err := unix.EpollCreate1(unix.EPOLL_CLOEXEC)
	if err != nil {
		return err
	}
	err = errors.Join(unix.SetNonblock(fd, true), unix.EpollCtl(fd, unix.EPOLL_CTL_ADD, e.fd, &unix.EpollEvent{Events: unix.EPOLLONESHOT}))
	e.gate = os.NewFile(uintptr(fd), "bridge events")
	return errors.Join(err, e.gate.SetReadDeadline(time.Time{})) // which fails if Go's poller has not taken it
}

// wait returns when there is an event, on interrupt, or after at most the timeout. An early return is harmless.
func (e *eventSocket) wait(timeout time.Duration) {
	gate, err := e.gate.SyscallConn()
	if err != nil || e.gate.SetReadDeadline(time.Now().Add(timeout)) != nil {
		return
	}
	_ = gate.Read(func(fd uintptr) (done bool) {
		var ready [1]unix.EpollEvent
		_ = unix.EpollCtl(int(fd), unix.EPOLL_CTL_MOD, e.fd, &unix.EpollEvent{Events: unix.EPOLLIN | unix.EPOLLONESHOT})
		count, err := unix.EpollWait(int(fd), ready[:], 0)
		return count > 0 || err != nil
	})
}

// interrupt ends this and every later wait.
func (e *eventSocket) interrupt() {
	_ = e.gate.Close() // a second time, or without a gate, it does nothing
}

func (e *eventSocket) close() {
	e.interrupt()
	e.socket.close()
}
