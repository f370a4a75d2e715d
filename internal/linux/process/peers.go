package process

import (
	"encoding/binary"
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/vishvananda/netlink/nl"
	"golang.org/x/sys/unix"

	"bridgemibd/internal/linux/exchange"
)

// From linux/unix_diag.h.
const (
	diagRequestSize = 24
	diagMessageSize = 16
	showName        = 1 << 0
	showPeer        = 1 << 2
	attributeName   = 0
	attributePeer   = 2
	established     = 1
)

// ConnectedTo returns those of the processes that are connected to a unix socket.
func ConnectedTo(processes []Process, socket string) ([]Process, error) {
	peers, err := peersOf(socket)
	return slices.DeleteFunc(slices.Clone(processes), func(p Process) bool {
		descriptors, _ := os.ReadDir(p.Path("fd"))
		return !slices.ContainsFunc(descriptors, func(descriptor os.DirEntry) bool {
			target, _ := os.Readlink(p.Path("fd/" + descriptor.Name()))
			return peers[target]
		})
	}), err
}

// peersOf spells the far ends of a socket's connections as /proc/PID/fd does.
func peersOf(socket string) (map[string]bool, error) {
	query := make([]byte, diagRequestSize)
	query[0] = unix.AF_UNIX
	binary.NativeEndian.PutUint32(query[4:], 1<<established)
	binary.NativeEndian.PutUint32(query[12:], showName|showPeer)
	request := nl.NewNetlinkRequest(nl.SOCK_DIAG_BY_FAMILY, unix.NLM_F_DUMP)
	request.AddRawData(query)
	messages, err := exchange.Execute(request, unix.NETLINK_SOCK_DIAG, nl.SOCK_DIAG_BY_FAMILY)
	peers := map[string]bool{}
	for _, message := range messages {
		attributes, err := nl.ParseRouteAttrAsMap(message[min(len(message), diagMessageSize):])
		if err != nil {
			return nil, err
		}
		name, peer := strings.TrimRight(string(attributes[attributeName].Value), "\x00"), attributes[attributePeer].Value
		if name == socket && len(peer) == 4 {
			peers[fmt.Sprintf("socket:[%d]", binary.NativeEndian.Uint32(peer))] = true
		}
	}
	return peers, err
}
