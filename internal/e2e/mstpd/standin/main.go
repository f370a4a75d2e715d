// Command standin plays mstpd for ../testdata/mstpctl.c. It answers with what
// was recorded from mstpd 0.2.0, edited as commands change it.
package main

import (
	"net"
	"strings"
)

// reply is how a run of mstpctl ends.
type reply struct {
	output string
	status byte
}

// main takes one command at a time, even from a client that has given up, as mstpd does.
func main() {
	listener, err := net.Listen("unixpacket", "@mstpd-standin")
	check(err)
	trees, command := daemon{}, make([]byte, 256)
	for {
		connection, err := listener.Accept()
		check(err)
		if size, err := connection.Read(command); err == nil {
			r := trees.execute(strings.Fields(string(command[:size])))
			_, _ = connection.Write(append([]byte{r.status}, r.output...))
		}
		_ = connection.Close()
	}
}
