// Command leak sends broadcasts from one interface until it is ended, and logs when and for how long they reach another.
// "make test-network" measures with it how long a quarantined port is open.
package main

import (
	"encoding/binary"
	"fmt"
	"net"
	"os"
	"time"

	"golang.org/x/sys/unix"
)

const (
	etherType = 0x88b5 // for experiments
	interval  = 10 * time.Millisecond
	lifetime  = 30 * time.Minute
)

func check(err error) {
	if err != nil {
		fmt.Fprintln(os.Stderr, "leak:", err)
		os.Exit(1)
	}
}

func open(name string) int {
	device, err := net.InterfaceByName(name)
	check(err)
	fd, err := unix.Socket(unix.AF_PACKET, unix.SOCK_RAW|unix.SOCK_NONBLOCK, 0)
	check(err)
	protocol := binary.NativeEndian.Uint16(binary.BigEndian.AppendUint16(nil, etherType))
	check(unix.Bind(fd, &unix.SockaddrLinklayer{Protocol: protocol, Ifindex: device.Index}))
	return fd
}

// main prints "open" when frames begin to arrive, and "closed after N ms" at the first that does not. That is
// counted from the last frame before them that did not arrive either, so it is never too short.
func main() {
	from, to := open(os.Args[1]), open(os.Args[2])
	frame := binary.BigEndian.AppendUint16([]byte{0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 2, 0, 0, 0, 0, 1}, etherType)
	frame = append(frame, make([]byte, 46)...)
	fmt.Println("sending")
	wasOpen, lastClosed := false, time.Now()
	for began := time.Now(); time.Since(began) < lifetime; {
		sent := time.Now()
		_, _ = unix.Write(from, frame) // it fails while the link is down
		time.Sleep(interval)
		isOpen := false
		for buffer := make([]byte, len(frame)); ; isOpen = true {
			if _, err := unix.Read(to, buffer); err != nil {
				break
			}
		}
		if isOpen && !wasOpen {
			fmt.Println("open")
		} else if wasOpen && !isOpen {
			fmt.Printf("closed after %d ms\n", sent.Sub(lastClosed).Milliseconds())
		}
		if wasOpen = isOpen; !isOpen {
			lastClosed = sent
		}
	}
}
