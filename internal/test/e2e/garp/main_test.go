// Package garp tests GVRP and GMRP with real frames.
package garp

import (
	"fmt"
	"os"
	"strings"
	"testing"

	"bridgemibd/internal/test/lab"
)

func TestMain(m *testing.M) {
	if !lab.Inside() {
		serveTshark()
	}
	lab.Main(m)
}

// newSwitch starts an agent on a VLAN-aware br0 with a host on each port.
func newSwitch(t *testing.T, ports ...string) (*lab.Lab, *lab.Client) {
	t.Helper()
	l := lab.New(t)
	l.AddBridge("br0", "vlan_filtering 1 forward_delay 0") // or a timer would change a port state that a test has set
	l.AddHosts("br0", ports...)
	return l, l.Start()
}

// enable starts a protocol, and returns once the hosts, which are those of
// ports 1 and up, have had its first LeaveAll. The next comes in a day, so a
// scripted host need not renew its registrations.
func enable(t *testing.T, snmp *lab.Client, p protocol, hosts ...*lab.Host) {
	t.Helper()
	assignments := []string{p.status + "=enabled"}
	for i := range hosts {
		assignments = append(assignments, fmt.Sprintf("dot1dPortGarpLeaveAllTime.%d=8640000", i+1))
	}
	snmp.MustSet(assignments...)
	for _, host := range hosts {
		p.await(t, host, "LeaveAll")
	}
}

func checkVLANs(l *lab.Lab, port, want string) error {
	if got := l.VLANs()[port].String(); got != want {
		return fmt.Errorf("%s has VLANs %q, want %q", port, got, want)
	}
	return nil
}

func wantVLANs(t *testing.T, l *lab.Lab, port, want string) {
	t.Helper()
	if err := checkVLANs(l, port, want); err != nil {
		t.Error(err)
	}
}

func awaitVLANs(t *testing.T, l *lab.Lab, port, want string) {
	t.Helper()
	lab.Eventually(t, func() error { return checkVLANs(l, port, want) })
}

func awaitReach(t *testing.T, from *lab.Host, frame lab.Frame, want string) {
	t.Helper()
	lab.Eventually(t, func() error {
		if got := from.Reach(frame); got != want {
			return fmt.Errorf("%+v from %s reached %q, want %q", frame, from.Name, got, want)
		}
		return nil
	})
}

// awaitPacketSockets counts them in the switch's namespace, where only the agent opens any.
func awaitPacketSockets(t *testing.T, l *lab.Lab, want int) {
	t.Helper()
	lab.Eventually(t, func() error {
		table, err := os.ReadFile(fmt.Sprintf("/proc/%d/net/packet", l.Agent.PID()))
		if got := strings.Count(string(table), "\n") - 1; err == nil && got != want {
			return fmt.Errorf("%d packet sockets are open, want %d", got, want)
		}
		return err
	})
}

func wantNoRules(t *testing.T, l *lab.Lab) {
	t.Helper()
	if tables := l.Output("nft", "list", "tables"); tables != "" {
		t.Errorf("nftables has %q", tables)
	}
}
