package host

import (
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

// descriptor is a socket or a tap that does not block. Its reader waits in the kernel, and not in Go's
// poller, which would be woken for every frame even while the reader naps.
type descriptor struct {
	fd int
	// wake is an eventfd that ends the reader's wait.
	wake   int
	closed atomic.Bool
	// inUse keeps fd from being closed, and given out again, during a read or a write.
	inUse sync.RWMutex
}

// newDescriptor takes over fd, even if it fails.
func newDescriptor(fd int) (*descriptor, error) {
	wake, err := unix.Eventfd(0, unix.EFD_CLOEXEC)
	if err != nil {
		_ = unix.Close(fd)
		return nil, err
	}
	return &descriptor{fd: fd, wake: wake}, nil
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
	events := []unix.PollFd{{Fd: int32(d.fd), Events: unix.POLLIN}, {Fd: int32(d.wake), Events: unix.POLLIN}}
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
			_, _ = unix.Ppoll(events, nil, nil) // after a failure, take tells what is wrong
			dense = time.Since(began) < nap
		}
	}
	return os.ErrClosed
}

// Close ends the reader and waits for it. For a packet socket it takes some milliseconds.
func (d *descriptor) Close() {
	d.closed.Store(true)
	_, _ = unix.Write(d.wake, []byte{0: 1, 7: 1}) // any number but 0
	d.inUse.Lock()
	defer d.inUse.Unlock()
	_, _ = unix.Close(d.fd), unix.Close(d.wake)
}
