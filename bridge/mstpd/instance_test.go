package mstpd

import (
	"strings"
	"testing"
)

func TestFindsMstpdAmongTheSockets(t *testing.T) {
	address := "@.mstp_server" + strings.Repeat("@", 95)
	socket := func(kind, inode, path string) string {
		return "0000000000000000: 00000002 00000000 00000000 " + kind + " 01 " + inode + " " + path + "\n"
	}
	mstpd := socket("0002", "  417", address)
	others := "Num       RefCount Protocol Flags    Type St Inode Path\n" + socket("0001", "1", address) +
		socket("0002", "2", "@.mstp_server") + socket("0002", "3", "x"+address) + socket("0002", "4", "x "+address)
	for sockets, want := range map[string]instance{
		others + mstpd: 417, mstpd + mstpd: 417, others: unknownInstance, mstpd + socket("0002", "5", address): unknownInstance,
	} {
		if got := instanceIn(sockets); got != want {
			t.Errorf("got %d, want %d in\n%s", got, want, sockets)
		}
	}
}
