// Package plain_test holds the read tests that need no VLANs. They run on the host's kernel where
// they may, which is faster, and on some hosts is a kernel built without VLAN filtering.
package plain_test

import (
	"testing"

	"bridgemibd/internal/test/lab"
)

func TestMain(m *testing.M) { lab.MainWith(m, lab.PlainBridge) }

// p1 ── br0 ── p2
func newSwitch(t *testing.T) *lab.Lab {
	t.Helper()
	l := lab.New(t)
	l.AddBridge("br0", "ageing_time 360000")
	l.AddHosts("br0", "p1", "p2")
	return l
}
