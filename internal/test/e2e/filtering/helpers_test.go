package filtering

import (
	"encoding/binary"
	"fmt"
	"net"
	"net/netip"
	"os"
	"slices"
	"strings"
	"testing"

	"golang.org/x/sys/unix"

	"bridgemibd/internal/test/lab"
)

const (
	station = "02:00:00:09:00:01"
	l2Group = "03:00:00:00:00:01"
	// otherGroup never has an entry.
	otherGroup = "03:00:00:00:00:99"
	// ipGroup is the address of 239.1.2.3, and of 225.129.2.3.
	ipGroup   = "01:00:5e:01:02:03"
	ipv6Group = "33:33:00:01:00:03"

	table = "bridgemibd-filter-br0"
)

// network is the usual one:
//
//	p1, p2, p3, p4 ── br0
type network struct {
	*lab.Lab
	t              *testing.T
	snmp           *lab.Client
	p1, p2, p3, p4 *lab.Host
}

func start(t *testing.T, bridgeOptions string, commands ...string) *network {
	t.Helper()
	n := &network{Lab: lab.New(t), t: t}
	n.build(bridgeOptions, "p1", "p2", "p3", "p4")
	n.Run(commands...)
	n.snmp = n.Start()
	return n
}

func (n *network) build(bridgeOptions string, ports ...string) {
	n.t.Helper()
	n.AddBridge("br0", bridgeOptions)
	n.AddHosts("br0", ports...)
	n.p1, n.p2, n.p3, n.p4 = n.Host("p1"), n.Host("p2"), n.Host("p3"), n.Host("p4")
}

// reboot restarts the agent on a new bridge, whose ports are numbered the other way round.
func (n *network) reboot(bridgeOptions string) {
	n.t.Helper()
	n.Agent.Stop()
	n.Run("ip link del br0", "ip link del p1", "ip link del p2", "ip link del p3", "ip link del p4")
	n.Output("nft", "flush ruleset")
	n.build(bridgeOptions, "p4", "p3", "p2", "p1")
	n.restart()
}

func (n *network) restart() {
	n.t.Helper()
	n.Agent.Restart()
	n.snmp.AwaitServed()
}

// startQuerier has p1 query with so short a response time that the bridge stops flooding IP groups at once.
// p1 does not become a router port.
func (n *network) startQuerier() {
	n.t.Helper()
	n.Run("bridge link set dev p1 mcast_router 0")
	n.p1.Send(ipv4("224.0.0.1", unix.IPPROTO_IGMP, checksummed([]byte{0x11, 1, 0, 0, 0, 0, 0, 0}, 2)))
	lab.Eventually(n.t, func() error {
		if got := n.p1.Reach(udp("239.9.9.9")); strings.Contains(got, "p4") {
			return fmt.Errorf("an unregistered IP group still reaches %q", got)
		}
		return nil
	})
}

func (n *network) awaitReach(from *lab.Host, frame lab.Frame, want string) {
	n.t.Helper()
	lab.Eventually(n.t, func() error {
		if got := from.Reach(frame); got != want {
			return fmt.Errorf("%s from %s reached %q, want %q", frame.Dst, from.Name, got, want)
		}
		return nil
	})
}

// leftovers lists what the agent has installed.
func (n *network) leftovers() (found []string) {
	n.t.Helper()
	for line := range strings.Lines(n.Output("nft", "list tables") + n.Output("bridge", "-d", "mdb", "show")) {
		if strings.Contains(line, "bridgemibd") || strings.Contains(line, "permanent") || strings.Contains(line, "router ports") {
			found = append(found, line)
		}
	}
	if _, err := os.Stat(n.Agent.StateDir + "/filtering.json"); err == nil {
		found = append(found, "filtering.json")
	}
	return found
}

func (n *network) wantNothingInstalled() {
	n.t.Helper()
	if found := n.leftovers(); len(found) > 0 {
		n.t.Errorf("still installed: %q", found)
	}
}

func (n *network) state(args ...string) lab.Result {
	n.t.Helper()
	return n.Agent.Exec(slices.Concat([]string{"state"}, args, []string{"--state-dir", n.Agent.StateDir})...)
}

func to(address string) lab.Frame { return lab.Frame{Dst: address} }

// udp is a datagram for an IPv4 group. Its length covers the mark that Reach adds, or the bridge would trim that.
func udp(group string) lab.Frame {
	frame := ipv4(group, unix.IPPROTO_UDP, make([]byte, 8+markLength))
	frame.Payload = frame.Payload[:len(frame.Payload)-markLength]
	return frame
}

const markLength = 26

func report(group string) lab.Frame {
	return ipv4(group, unix.IPPROTO_IGMP, checksummed(append([]byte{0x16, 0, 0, 0}, netip.MustParseAddr(group).AsSlice()...), 2))
}

func ipv4(group string, protocol byte, body []byte) lab.Frame {
	ip := netip.MustParseAddr(group).AsSlice()
	header := append([]byte{0x45, 0, 0, byte(20 + len(body)), 0, 0, 0, 0, 1, protocol, 0, 0, 192, 0, 2, 1}, ip...)
	return lab.Frame{
		Dst: net.HardwareAddr{1, 0, 0x5e, ip[1] & 0x7f, ip[2], ip[3]}.String(), EtherType: unix.ETH_P_IP,
		Payload: append(checksummed(header, 10), body...),
	}
}

func udp6(group string) lab.Frame {
	ip := netip.MustParseAddr(group).AsSlice()
	return lab.Frame{
		Dst: append(net.HardwareAddr{0x33, 0x33}, ip[12:]...).String(), EtherType: unix.ETH_P_IPV6,
		Payload: slices.Concat([]byte{0x60, 0, 0, 0, 0, 8 + markLength, unix.IPPROTO_UDP, 1}, netip.MustParseAddr("fe80::1").AsSlice(), ip, make([]byte, 8)),
	}
}

// mldQuery is a general query with a response time of 1 ms.
func mldQuery() lab.Frame {
	from, all := netip.MustParseAddr("fe80::1").AsSlice(), netip.MustParseAddr("ff02::1").AsSlice()
	pseudoHeader := slices.Concat(from, all, []byte{0, 0, 0, 24, 0, 0, 0, unix.IPPROTO_ICMPV6})
	query := checksummed(slices.Concat(pseudoHeader, []byte{130, 0, 0, 0, 0, 1, 0, 0}, make([]byte, 16)), 42)[40:]
	routerAlert := []byte{unix.IPPROTO_ICMPV6, 0, 5, 2, 0, 0, 1, 0}
	return lab.Frame{
		Dst: "33:33:00:00:00:01", EtherType: unix.ETH_P_IPV6,
		Payload: slices.Concat([]byte{0x60, 0, 0, 0, 0, 32, 0, 1}, from, all, routerAlert, query),
	}
}

func checksummed(data []byte, at int) []byte {
	sum := 0
	for word := range slices.Chunk(data, 2) {
		sum += int(binary.BigEndian.Uint16(word))
	}
	for sum > 0xffff {
		sum = sum>>16 + sum&0xffff
	}
	binary.BigEndian.PutUint16(data[at:], ^uint16(sum))
	return data
}
