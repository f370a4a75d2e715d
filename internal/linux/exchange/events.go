package exchange

import (
	"context"
	"errors"
	"os"

	"golang.org/x/sys/unix"
)

// Listen hands each datagram of some multicast groups to visit, until the context ends. After an overflow
// it hands over nil. filter, if not nil, keeps unwanted messages from waking the process. It returns once it has subscribed.
func Listen(ctx context.Context, protocol int, groups []int, filter []unix.SockFilter, visit func(datagram []byte)) error {
	fd, err := unix.Socket(unix.AF_NETLINK, unix.SOCK_RAW|unix.SOCK_CLOEXEC|unix.SOCK_NONBLOCK, protocol)
	if err != nil {
		return err
	}
	if filter != nil {
		err = unix.SetsockoptSockFprog(fd, unix.SOL_SOCKET, unix.SO_ATTACH_FILTER, &unix.SockFprog{Len: uint16(len(filter)), Filter: &filter[0]})
	}
	err = errors.Join(err, unix.Bind(fd, &unix.SockaddrNetlink{Family: unix.AF_NETLINK}))
	for _, group := range groups {
		err = errors.Join(err, unix.SetsockoptInt(fd, unix.SOL_NETLINK, unix.NETLINK_ADD_MEMBERSHIP, group))
	}
	socket := os.NewFile(uintptr(fd), "netlink events")
	if err != nil {
		return errors.Join(err, socket.Close())
	}
	context.AfterFunc(ctx, func() { _ = socket.Close() })
	go func() {
		for buffer := make([]byte, 16<<10); ; {
			switch size, err := socket.Read(buffer); {
			case err == nil:
				visit(buffer[:size])
			case errors.Is(err, unix.ENOBUFS):
				visit(nil)
			default:
				return
			}
		}
	}()
	return nil
}
