package host

import (
	"errors"
	"os"
	"sync"
	"sync/atomic"
	"time"
	"unsafe"

	"golang.org/x/sys/unix"
)

// nap is how long a reader lets frames gather while they come faster than one in that time.
// Being woken for each would cost the sender and the reader more than forwarding it does.
const nap = 50 * time.Microsecond

// descriptor is a socket or a tap that does not block.
type descriptor struct {
	fd int
	// alarm is an epoll instance that holds only fd, and goes off once each time that it is set.
	// Were fd itself in Go's poller, that would be woken for every frame, even while the reader naps.
	alarm  *os.File
	closed atomic.Bool
	// inUse keeps fd from being closed, and given out again, during a read or a write.
	inUse sync.RWMutex
}

// newDescriptor takes over fd, even if it fails.
func newDescriptor(fd int) (*descriptor, error) {
	alarm, err := unix.EpollCreate1(unix.EPOLL_CLOEXEC)
	if err != nil {
		_ = unix.Close(fd)
		return nil, err
	}
	err = errors.Join(unix.SetNonblock(alarm, true), unix.EpollCtl(alarm, unix.EPOLL_CTL_ADD, fd, &unix.EpollEvent{Events: unix.EPOLLONESHOT}))
	d := &descriptor{fd: fd, alarm: os.NewFile(uintptr(alarm), "epoll")}
	if err != nil {
		d.Close()
		return nil, err
	}
	return d, nil
}

// Send never waits: a port that is busy loses the frame, and holds up no other.
func (d *descriptor) Send(frame []byte) bool {
	if !d.inUse.TryRLock() { // it is being closed
		return false
	}
	defer d.inUse.RUnlock()
	if d.closed.Load() {
		return false
	}
	_, errno := d.transfer(unix.SYS_WRITE, frame)
	return errno == 0
}

// transfer reads or writes. Neither can block, so the scheduler need not be told.
func (d *descriptor) transfer(call uintptr, data []byte) (int, unix.Errno) {
	length, _, errno := unix.RawSyscall(call, uintptr(d.fd), uintptr(unsafe.Pointer(unsafe.SliceData(data))), uintptr(len(data)))
	return int(length), errno
}

// drain calls take, which handles what frames there are, until Close or until take fails with another error than EAGAIN.
func (d *descriptor) drain(take func() unix.Errno) error {
	d.inUse.RLock()
	defer d.inUse.RUnlock()
	alarm, err := d.alarm.SyscallConn()
	if err != nil {
		return err
	}
	// The poller calls this once to set the alarm, and again when it may have gone off.
	isSet, event := false, &unix.EpollEvent{}
	await := func(epoll uintptr) (done bool) {
		if isSet {
			count, _, errno := unix.RawSyscall6(unix.SYS_EPOLL_PWAIT, epoll, uintptr(unsafe.Pointer(event)), 1, 0, 0, 0)
			return count != 0 || errno != 0
		}
		isSet, event.Events = true, unix.EPOLLIN|unix.EPOLLONESHOT
		return unix.EpollCtl(int(epoll), unix.EPOLL_CTL_MOD, d.fd, event) != nil
	}
	pause := unix.NsecToTimespec(int64(nap))
	for dense, napped := false, false; !d.closed.Load(); {
		switch errno := take(); {
		case errno == 0:
			napped = false
		case errno != unix.EAGAIN:
			return errno
		case dense && !napped:
			_, napped = unix.Nanosleep(&pause, nil), true
		default:
			began := time.Now()
			isSet = false
			if err := alarm.Read(await); err != nil {
				return err
			}
			dense = time.Since(began) < nap
		}
	}
	return os.ErrClosed
}

// Close ends the reader and waits for it. For a packet socket it takes some milliseconds.
func (d *descriptor) Close() {
	d.closed.Store(true)
	_ = d.alarm.Close()
	d.inUse.Lock()
	defer d.inUse.Unlock()
	_ = unix.Close(d.fd)
}
