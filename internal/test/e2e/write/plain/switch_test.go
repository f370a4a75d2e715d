// Package plain tests the SETs, the store and the state commands on bridges without VLANs, which more hosts can run without a guest.
package plain

import (
	"strings"
	"testing"

	"bridgemibd/internal/test/lab"
)

func TestMain(m *testing.M) { lab.MainWith(m, lab.PlainBridge) }

// newSwitch returns this, before the agent starts:
//
//	p1 ──┐
//	p2 ──┼─ br0
//	p3 ──┘
func newSwitch(t *testing.T) *lab.Lab {
	t.Helper()
	t.Parallel()
	l := lab.New(t)
	l.AddBridge("br0")
	l.AddHosts("br0", "p1", "p2", "p3")
	return l
}

// rebuild makes the bridge anew, with its ports in the opposite order.
func rebuild(l *lab.Lab) {
	l.Run("ip link del br0")
	l.AddBridge("br0")
	l.Run("ip link set p3 master br0", "ip link set p2 master br0", "ip link set p1 master br0")
}

// change is a SET of several steps.
var change = []string{"dot1dStpPortPathCost.1=11", "dot1dStpPortPriority.2=16", "dot1dStpPriority.0=4096"}

// wantSysfs checks lines such as "p1/brport/path_cost=11".
func wantSysfs(t *testing.T, l *lab.Lab, lines ...string) {
	t.Helper()
	for _, line := range lines {
		path, want, _ := strings.Cut(line, "=")
		if got := l.Sysfs(path); got != want {
			t.Errorf("%s is %s, want %s", path, got, want)
		}
	}
}

func wantChanged(t *testing.T, l *lab.Lab) {
	t.Helper()
	wantSysfs(t, l, "p1/brport/path_cost=11", "p2/brport/priority=4", "br0/bridge/priority=4096")
}
