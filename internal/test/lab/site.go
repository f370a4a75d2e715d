package lab

import (
	"errors"
	"fmt"
	"net"
	"time"

	"golang.org/x/sys/unix"
)

// site is what neighbouring labs share: the hosts, the one namespace that holds them, and MAC addresses.
type site struct {
	t     T
	ns    *Namespace
	hosts map[string]*Host
	macs  [4]int // how many of each kind are given out
}

// The fourth octet of an address says whose it is: the first host is 02:00:00:01:00:01.
const (
	hostMAC = 1 + iota
	portMAC
	bridgeMAC
)

func (s *site) newMAC(kind int) string {
	s.macs[kind]++
	return fmt.Sprintf("02:00:00:%02x:%02x:%02x", kind, s.macs[kind]>>8, s.macs[kind]&0xff)
}

func (s *site) namespace() *Namespace {
	s.t.Helper()
	if s.ns == nil {
		s.ns, s.hosts = NewNamespace(s.t), map[string]*Host{}
	}
	return s.ns
}

func (s *site) add(host *Host) {
	s.t.Helper()
	s.ns.Do(func() error { return host.open(host.Name) })
	// Closing a packet socket waits for the whole kernel to pass a quiet point; the test need not.
	s.t.Cleanup(func() { go host.socket.Close() })
	s.hosts[host.Name] = host
}

// maxHops is how many veth links a frame may cross before settle can miss it.
const maxHops = 8

// settle runs send, and returns once its frames have arrived wherever they will.
//
// veth and lo hand each frame to one first-in, first-out queue for each CPU. So when a datagram,
// sent over lo from the same CPU, has come back, all earlier frames have made one more hop.
// Frames held back by a shaping qdisc or by a daemon are not covered.
func (s *site) settle(send func() error) error {
	return s.ns.TryDo(func() error {
		if err := pinToOneCPU(); err != nil {
			return err
		}
		echo, err := net.ListenUDP("udp4", &net.UDPAddr{IP: net.IPv4(127, 0, 0, 1)})
		if err != nil {
			return err
		}
		defer echo.Close()
		if err := errors.Join(send(), echo.SetDeadline(time.Now().Add(Patience))); err != nil {
			return err
		}
		marker := []byte{0}
		for range maxHops {
			if _, err := echo.WriteTo(marker, echo.LocalAddr()); err != nil {
				return err
			}
			if _, err := echo.Read(marker); err != nil {
				return err
			}
		}
		return nil
	})
}

func pinToOneCPU() error {
	var allowed, one unix.CPUSet
	if err := unix.SchedGetaffinity(0, &allowed); err != nil {
		return err
	}
	cpu := 0
	for !allowed.IsSet(cpu) {
		cpu++
	}
	one.Set(cpu)
	return unix.SchedSetaffinity(0, &one)
}
