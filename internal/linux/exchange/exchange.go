// Package exchange bounds a netlink request as a whole. The nl package bounds only each read, and some dumps never end.
package exchange

import (
	"encoding/binary"
	"fmt"
	"time"

	"github.com/vishvananda/netlink/nl"
	"golang.org/x/sys/unix"
)

const limit = time.Minute

// ownSequence is the number of every request, each having a socket of its own. The kernel repeats it in the events that a request causes.
const ownSequence = 0x6d696264

// IsOwn reports whether an event was caused by a request of this package, in any process.
func IsOwn(datagram []byte) bool {
	return len(datagram) >= unix.SizeofNlMsghdr && binary.NativeEndian.Uint32(datagram[8:]) == ownSequence
}

// Execute is request.Execute, on a socket that is closed when the time is up.
func Execute(request *nl.NetlinkRequest, protocol int, replyType uint16) (replies [][]byte, err error) {
	err = Each(request, protocol, replyType, func(reply []byte) { replies = append(replies, reply) })
	return replies, err
}

// Each is Execute for answers that may be too long to hold.
func Each(request *nl.NetlinkRequest, protocol int, replyType uint16, visit func(reply []byte)) error {
	socket, err := nl.Subscribe(protocol)
	if err != nil {
		return err
	}
	defer socket.Close()
	deadline := time.AfterFunc(limit, socket.Close)
	request.Sockets = map[int]*nl.SocketHandle{protocol: {Socket: socket, Seq: ownSequence - 1}}
	err = request.ExecuteIter(protocol, replyType, func(reply []byte) bool {
		visit(reply)
		return true
	})
	if !deadline.Stop() && err != nil {
		return fmt.Errorf("the kernel did not finish its answer in %v", limit)
	}
	return err
}
