// Command standin plays mstpd for ../testdata/mstpctl.c. It answers with what
// was recorded from mstpd, edited as commands change it.
package main

import (
	"net"
	"strings"

	"golang.org/x/sys/unix"
)

// reply is how a run of mstpctl ends.
type reply struct {
	output string
	status byte
}

// main has mstpd's socket, and takes one command at a time, even from a client that has given up, as mstpd does.
func main() {
	const name = "@.mstp_server"
	address := name + strings.Repeat("\x00", len(unix.RawSockaddrUnix{}.Path)-len(name))
	server, err := net.ListenUnixgram("unixgram", &net.UnixAddr{Name: address})
	check(err)
	raw, err := server.SyscallConn()
	check(err)
	check(raw.Control(func(fd uintptr) { check(unix.SetsockoptInt(int(fd), unix.SOL_SOCKET, unix.SO_PASSCRED, 1)) }))
	trees, command, control := daemon{}, make([]byte, 256), make([]byte, unix.CmsgSpace(unix.SizeofUcred))
	for {
		size, controlSize, _, client, err := server.ReadMsgUnix(command, control)
		check(err)
		messages, err := unix.ParseSocketControlMessage(control[:controlSize])
		check(err)
		sender, err := unix.ParseUnixCredentials(&messages[0])
		check(err)
		r := trees.execute(strings.Split(strings.TrimSuffix(string(command[:size]), " "), " "), sender.Uid == 0)
		_, _ = server.WriteToUnix(append([]byte{r.status}, r.output...), client)
	}
}
