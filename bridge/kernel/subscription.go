package kernel

import (
	"encoding/binary"
	"errors"
	"fmt"
	"time"

	"golang.org/x/sys/unix"
)

// eventBufferSize holds some 20,000 events. The kernel takes the memory only while they wait.
const eventBufferSize = 8 << 20

// eventSocket is a non-blocking subscription to bridge events. It stays out of
// Go's network poller, which would wake a thread for every single event.
type eventSocket struct {
	*socket
	wakeFD int
	// tellsOfVLANs is false before Linux 5.6, where only link messages do.
	tellsOfVLANs bool
}

func subscribe() (*eventSocket, error) {
	s, err := openSocket()
	if err != nil {
		return nil, err
	}
	events := &eventSocket{socket: s}
	events.wakeFD, err = unix.Eventfd(0, unix.EFD_CLOEXEC)
	err = errors.Join(err, unix.SetNonblock(s.fd, true))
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

// wait returns when there is an event, on interrupt, or after at most the timeout.
func (e *eventSocket) wait(timeout time.Duration) {
	fds := []unix.PollFd{{Fd: int32(e.fd), Events: unix.POLLIN}, {Fd: int32(e.wakeFD), Events: unix.POLLIN}}
	_, _ = unix.Poll(fds, int(max(timeout, 0).Milliseconds())+1) // an early return is harmless
}

// interrupt ends this and every later wait.
func (e *eventSocket) interrupt() {
	_, _ = unix.Write(e.wakeFD, binary.NativeEndian.AppendUint64(nil, 1)) // wait times out anyway
}

func (e *eventSocket) close() {
	e.socket.close()
	_ = unix.Close(e.wakeFD)
	e.wakeFD = -1
}
