package plain

import (
	"slices"
	"strings"
	"testing"

	"bridgemibd/internal/test/e2e/write/rig"
	"bridgemibd/internal/test/lab"
)

func wantStatus(t *testing.T, got, want lab.Status) {
	t.Helper()
	if got != want {
		t.Errorf("got %v, want %v", got, want)
	}
}

// wantLogged checks how often an outcome was logged for the first varbind of change.
func wantLogged(t *testing.T, l *lab.Lab, outcome string, want int) {
	t.Helper()
	got := 0
	for line := range strings.Lines(l.Agent.Log()) {
		if strings.Contains(line, outcome) && strings.Contains(line, "dot1dStpPortPathCost.1 ") {
			got++
		}
	}
	if got != want {
		t.Errorf("%q was logged %d times, want %d", outcome, got, want)
	}
}

func TestTestSetChangesNothingAndCommitSetIsDurable(t *testing.T) {
	l := newSwitch(t)
	snmp, tap := rig.StartTapped(t, l)
	before := rig.Observe(l, nil)
	held, answer := tap.Interrupt(snmp, rig.CommitSet, change...)
	before.WantUnchanged(t)

	tap.StopAt(rig.CleanupSet)
	held.Pass()
	cleanup := tap.Await()
	wantStatus(t, answer(), lab.OK)
	wantChanged(t, l)
	if store := rig.ReadStore(l); !strings.Contains(store, "4096") {
		t.Errorf("the SET is answered, but the store is: %s", store)
	}
	cleanup.Pass()
}

func TestARepeatedPDUIsAppliedOnce(t *testing.T) {
	for name, phase := range map[string]rig.Phase{"TestSet": rig.TestSet, "CommitSet": rig.CommitSet, "CleanupSet": rig.CleanupSet} {
		t.Run(name, func(t *testing.T) {
			l := newSwitch(t)
			snmp, tap := rig.StartTapped(t, l)
			held, answer := tap.Interrupt(snmp, phase, change...)
			held.Copy()
			held.Copy()
			held.Pass()
			wantStatus(t, answer(), lab.OK)
			snmp.Want(change...)
			wantLogged(t, l, "SET ", 1)
			snmp.MustSet("dot1dStpPriority.0=8192")
		})
	}
}

func TestASlowDiskGivesOneCommitAndOneAnswer(t *testing.T) {
	l := newSwitch(t)
	snmp, tap := rig.StartTapped(t, l)
	snmp.MustSet("dot1dTpAgingTime.0=77")
	held, answer := tap.Interrupt(snmp, rig.CommitSet, change...)
	resume := rig.StallStore(l)
	for range 2 { // snmpd repeats a PDU each second
		tap.StopAt(rig.CommitSet)
		held.Pass()
		held = tap.Await()
	}
	held.Pass()
	wantChanged(t, l) // the kernel comes before the disk
	wantLogged(t, l, "SET ", 0)

	resume()
	wantStatus(t, answer(), lab.OK)
	snmp.Want(change...)
	wantLogged(t, l, "SET ", 1)
}

// RFC 2741, 7.3.1: a SET whose session is lost before its commit is answered is taken back.
func TestALostConnectionLeavesNoChangeAndNoLock(t *testing.T) {
	for name, c := range map[string]struct {
		phase       rig.Phase
		inMidCommit bool
		outcome     string
	}{
		"before the commit": {rig.CommitSet, false, "SET abandoned"},
		"during the commit": {rig.CommitSet, true, "SET undone"},
	} {
		t.Run(name, func(t *testing.T) {
			l := newSwitch(t)
			snmp, tap := rig.StartTapped(t, l)
			snmp.MustSet("dot1dTpAgingTime.0=77")
			before := rig.Observe(l, snmp)
			held, answer := tap.Interrupt(snmp, c.phase, change...)
			resume := func() {}
			if c.inMidCommit {
				resume = rig.StallStore(l)
				held.Copy()
				l.AwaitSysfs("p1/brport/path_cost", "11")
			}
			held.Cut()
			if answer() == lab.OK {
				t.Error("the SET was acknowledged")
			}
			resume()

			l.Agent.AwaitLog(c.outcome, "dot1dStpPriority.0")
			snmp.AwaitServed()
			before.WantUnchanged(t)
			snmp.MustSet(change...)
		})
	}
}

// snmpd answers the manager without waiting for its CleanupSet to arrive.
func TestAnAcknowledgedSetOutlivesALostConnection(t *testing.T) {
	l := newSwitch(t)
	snmp, tap := rig.StartTapped(t, l)
	held, answer := tap.Interrupt(snmp, rig.CleanupSet, change...)
	if status := answer(); status != lab.OK {
		t.Fatalf("the SET ended in %v", status)
	}
	held.Cut()
	l.Agent.AwaitLog("lost snmpd")
	snmp.AwaitServed()
	wantChanged(t, l)
	snmp.MustSet("dot1dTpAgingTime.0=78")
}

func TestARepeatedUndoSetIsAppliedOnce(t *testing.T) {
	l := newSwitch(t)
	failing := rig.AddFailingObject(l)
	snmp, tap := rig.StartTapped(t, l)
	before := rig.Observe(l, snmp)
	held, answer := tap.Interrupt(snmp, rig.UndoSet, append(slices.Clone(change), failing)...)
	wantChanged(t, l)
	held.Copy()
	held.Pass()
	if status := answer(); status.Index != len(change)+1 {
		t.Errorf("got %v, want a failure of the last varbind", status)
	}
	before.WantUnchanged(t)
	wantLogged(t, l, "SET undone", 1)
	snmp.MustSet(change...)
}

// p1 is gone when its cost is to be put back. All else must still be undone.
func TestUndoFailed(t *testing.T) {
	l := newSwitch(t)
	failing := rig.AddFailingObject(l)
	snmp, tap := rig.StartTapped(t, l)
	held, answer := tap.Interrupt(snmp, rig.UndoSet, append(slices.Clone(change), failing)...)
	l.Run("ip link del p1")
	held.Pass()
	if status := answer(); status.Name != "undoFailed" {
		t.Errorf("got %v, want undoFailed", status)
	}
	wantSysfs(t, l, "p2/brport/priority=32", "br0/bridge/priority=32768")
	if store := rig.ReadStore(l); store != rig.NoStore {
		t.Errorf("the store is still there: %s", store)
	}
	l.Agent.AwaitLog("level=ERROR", "undoing p1: path cost")
	snmp.MustSet("dot1dStpPriority.0=8192")
}
