// Package write tests SETs on VLAN-aware bridges. Package plain, below, has the tests that need no VLANs.
package write

import (
	"fmt"
	"strings"
	"testing"

	"bridgemibd/internal/test/e2e/write/rig"
	"bridgemibd/internal/test/lab"
)

func TestMain(m *testing.M) { lab.MainOnOldest(m) }

// office is the switch that most tests use, before the agent starts. br0 itself is in VLAN 1 only.
//
//	p1 (access 10) ──┐       ┌── p3 (access 20)
//	                 ├─ br0 ─┤
//	p2 (access 10) ──┘       └── p4 (trunk: 1 native, 10, 20)
func office(t *testing.T) *lab.Lab {
	t.Helper()
	t.Parallel()
	l := lab.New(t)
	l.AddBridge("br0", "vlan_filtering 1")
	l.AddHosts("br0", "p1", "p2", "p3", "p4")
	l.Run(access("p1", 10), access("p2", 10), access("p3", 20), "bridge vlan add dev p4 vid 10", "bridge vlan add dev p4 vid 20")
	return l
}

const officeVLANs = "10pu | 10pu | 20pu | 1pu 10 20"

func access(port string, vid int) string {
	return fmt.Sprintf("bridge vlan del dev %s vid 1\nbridge vlan add dev %[1]s vid %d pvid untagged", port, vid)
}

// checkVLANs compares `bridge vlan show` with want, which lists p1, p2 and so on between bars.
// The bridge device must be in VLAN 1 alone, since SNMP never changes that.
func checkVLANs(l *lab.Lab, want string) error {
	vlans := l.VLANs()
	ports := strings.Split(want, " | ")
	for i := range ports {
		ports[i] = vlans[fmt.Sprint("p", i+1)].String()
	}
	if got := strings.Join(ports, " | "); got != want || vlans["br0"].String() != "1pu" {
		return fmt.Errorf("the kernel has %q and br0 in %q, want %q and 1pu", got, vlans["br0"], want)
	}
	return nil
}

func wantVLANs(t *testing.T, l *lab.Lab, want string) {
	t.Helper()
	if err := checkVLANs(l, want); err != nil {
		t.Error(err)
	}
}

func awaitVLANs(t *testing.T, l *lab.Lab, want string) {
	t.Helper()
	lab.Eventually(t, func() error { return checkVLANs(l, want) })
}

var pdu = rig.PDU
