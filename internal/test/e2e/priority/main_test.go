// Package priority tests priorities, traffic classes, protocol VLANs and learning constraints.
package priority

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"bridgemibd/internal/test/lab"
)

func TestMain(m *testing.M) { lab.Main(m) }

// newSwitch builds, with ports numbered in the order given:
//
//	access ── br0 ── trunk (VLANs 1, 10 and 20, tagged)
//	(1 untagged; 10 and 20 tagged)  └── plain (1 untagged)
func newSwitch(t *testing.T, ports ...string) *lab.Lab {
	t.Parallel()
	lab.LoadTrafficControl(t)
	l := lab.New(t)
	build(l, ports...)
	return l
}

func build(l *lab.Lab, ports ...string) {
	l.AddBridge("br0", "vlan_filtering 1")
	l.AddHosts("br0", ports...)
	l.Run("bridge vlan add dev access vid 10", "bridge vlan add dev access vid 20",
		"bridge vlan add dev trunk vid 1", "bridge vlan add dev trunk vid 10", "bridge vlan add dev trunk vid 20")
}

var inOrder = []string{"access", "trunk", "plain"}

// reboot has the agent start on a new bridge whose ports are numbered the other way round.
func reboot(l *lab.Lab, snmp *lab.Client) {
	l.Agent.Stop()
	l.Run("ip link del br0", "ip link del access", "ip link del trunk", "ip link del plain")
	build(l, "plain", "trunk", "access")
	l.Agent.Restart()
	snmp.AwaitServed()
}

// qdiscs lists those that someone has installed, as "trunk prio".
func qdiscs(l *lab.Lab) string {
	type qdisc struct{ Kind, Dev, Handle string }
	var found []string
	for _, q := range lab.JSON[[]qdisc](l.Namespace, "tc qdisc show") {
		if q.Handle != "0:" {
			found = append(found, q.Dev+" "+q.Kind)
		}
	}
	slices.Sort(found)
	return strings.Join(found, ", ")
}

func checkQdiscs(l *lab.Lab, want string) error {
	if got := qdiscs(l); got != want {
		return fmt.Errorf("the qdiscs are %q, want %q", got, want)
	}
	return nil
}

func wantQdiscs(t *testing.T, l *lab.Lab, want string) {
	t.Helper()
	if err := checkQdiscs(l, want); err != nil {
		t.Error(err)
	}
}
