// Package exchange bounds a netlink request as a whole. The nl package bounds only each read, and some dumps never end.
package exchange

import (
	"fmt"
	"time"

	"github.com/vishvananda/netlink/nl"
)

const limit = time.Minute

// Execute is request.Execute, on a socket that is closed when the time is up.
func Execute(request *nl.NetlinkRequest, protocol int, replyType uint16) ([][]byte, error) {
	socket, err := nl.Subscribe(protocol)
	if err != nil {
		return nil, err
	}
	defer socket.Close()
	deadline := time.AfterFunc(limit, socket.Close)
	request.Sockets = map[int]*nl.SocketHandle{protocol: {Socket: socket}}
	replies, err := request.Execute(protocol, replyType)
	if !deadline.Stop() && err != nil {
		return nil, fmt.Errorf("the kernel did not finish its answer in %v", limit)
	}
	return replies, err
}
