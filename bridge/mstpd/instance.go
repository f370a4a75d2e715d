package mstpd

import (
	"os"
	"strconv"
	"strings"
)

// instance tells one run of mstpd from all others in this boot. It is the inode number of
// mstpd's control socket, which the kernel draws from a counter. Unlike the process,
// the socket shows in the service's sandbox, and even while mstpd is stalled.
type instance uint64

const unknownInstance instance = 0

func findInstance() instance {
	sockets, _ := os.ReadFile("/proc/self/net/unix") // without it, the instance is unknown
	return instanceIn(string(sockets))
}

func instanceIn(sockets string) (found instance) {
	const name, datagram = "@.mstp_server", "0002"
	// The address fills sun_path, and each NUL in it is shown as @.
	address := name + strings.Repeat("@", 108-len(name))
	for line := range strings.Lines(sockets) {
		if !strings.HasSuffix(line, address+"\n") {
			continue
		}
		// Num, RefCount, Protocol, Flags, Type, St, Inode, Path
		columns := strings.Fields(line)
		if len(columns) != 8 || columns[4] != datagram || columns[7] != address {
			continue
		}
		inode, err := strconv.ParseUint(columns[6], 10, 64)
		if err != nil || found != unknownInstance && found != instance(inode) {
			return unknownInstance // another socket's address looks the same
		}
		found = instance(inode)
	}
	return found
}
