package stp_test

import (
	"testing"
	"time"

	"bridgemibd/internal/test/lab"
)

// wantChangeBetween checks that the last topology change is reported within a span of time.
func wantChangeBetween(t *testing.T, snmp *lab.Client, earliest, latest time.Time) {
	t.Helper()
	const tick = 10 * time.Millisecond
	least := time.Since(latest) - tick
	got := time.Duration(snmp.Get("dot1dStpTimeSinceTopologyChange.0").Number) * tick
	if most := time.Since(earliest); got < least || got > most {
		t.Errorf("dot1dStpTimeSinceTopologyChange is %v, want %v to %v", got, least, most)
	}
}

// p1, p2 ── sa (root) ── sb
func TestCountingChanges(t *testing.T) {
	t.Parallel()
	l := newPair(t)
	l.AwaitSysfs("sb/bridge/topology_change", "1")
	started := time.Now()
	sa, sb := l.Start("--bridge", "sa"), l.Client(lab.V3, "sb")
	sa.Want("dot1dStpTopChanges.0=0")
	wantChangeBetween(t, sa, started, time.Now())
	l.AwaitSysfs("sb/bridge/topology_change", "0")

	// sa counts its own port once, not again for the flag; sb hears only the flag.
	plugged := time.Now()
	l.AddHosts("sa", "p1")
	sb.Await("dot1dStpTopChanges.0=1")
	sa.Await("dot1dStpTopChanges.0=1")
	wantChangeBetween(t, sb, plugged.Add(3*time.Second), time.Now())

	// A change of its own counts while the flag is still up, and while the agent is not looking.
	plugged = time.Now()
	l.AddHosts("sa", "p2")
	l.Agent.Freeze()
	awaitState(l, forwarding, "p2")
	l.Run("ip link del p2")
	l.Agent.Thaw()
	sa.Await("dot1dStpTopChanges.0=2")
	wantChangeBetween(t, sa, plugged.Add(3*time.Second), time.Now())
}
