package plain

import (
	"os"
	"strings"
	"syscall"
	"testing"

	"bridgemibd/internal/test/e2e/write/rig"
)

const costOfP1 = `{"version": 1,
"bridges": {"br0": {"ports": {"p1": {"stp": {"pathCost": 55}}}}}}
`

func TestAFullOrReadOnlyDiskFailsTheSet(t *testing.T) {
	for reason, c := range map[string]struct{ spoil, mend func(rig.Disk) }{
		"no space left on device": {rig.Disk.Fill, rig.Disk.Empty},
		"read-only file system":   {rig.Disk.Protect, rig.Disk.Unprotect},
	} {
		t.Run(reason, func(t *testing.T) {
			l := newSwitch(t)
			disk := rig.MountDisk(l)
			rig.WriteStore(l, costOfP1)
			c.spoil(disk)
			snmp := l.Start()
			wantSysfs(t, l, "p1/brport/path_cost=55")

			before := rig.Observe(l, snmp)
			snmp.WantRefused("commitFailed", 1, change...)
			l.Agent.AwaitLog("SET failed", rig.StoreFile(l), reason)
			l.Agent.Stop()
			wantState(t, l, 1, reason, "forget", "all")
			l.Agent.Restart()
			snmp.AwaitServed()
			before.WantUnchanged(t)
			if files := l.Output("ls", "-A", l.Agent.StateDir); strings.Contains(files, ".settings") {
				t.Errorf("a temporary file is left:\n%s", files)
			}

			c.mend(disk)
			snmp.MustSet(change...)
			wantChanged(t, l)
		})
	}
}

func TestAStoreThatDoesNotLoadIsKeptAndStopsWrites(t *testing.T) {
	for name, c := range map[string]struct{ text, remedy string }{
		"cut short": {costOfP1[:40], "correct the file"},
		"empty":     {"", "correct the file"},
		"mistyped":  {strings.Replace(costOfP1, "pathCost", "pathCots", 1), "pathCots"},
		"newer":     {`{"version": 99, "bridges": [], "more": 1}`, "upgrade bridgemibd"},
	} {
		t.Run(name, func(t *testing.T) {
			l := newSwitch(t)
			rig.WriteStore(l, c.text)
			before := rig.Observe(l, nil)
			snmp := l.Start()
			l.Agent.AwaitLog("level=ERROR", rig.StoreFile(l), c.remedy)
			snmp.Want("dot1dBaseNumPorts.0=3")
			snmp.WantRefused("resourceUnavailable", 1, change...)
			l.Agent.AwaitLog("SET refused", rig.StoreFile(l), c.remedy)
			l.Agent.Signal(syscall.SIGHUP)
			l.Agent.AwaitLog("cannot reload", rig.StoreFile(l))
			wantState(t, l, 1, c.remedy, "show")
			wantState(t, l, 1, c.remedy, "diff")
			wantState(t, l, 1, c.remedy, "forget", "all")
			before.WantUnchanged(t)

			// Once it is mended, here by an editor that adds a BOM and CRLF, it applies and writes work.
			rig.WriteStore(l, "\ufeff"+strings.ReplaceAll(costOfP1, "\n", "\r\n"))
			snmp.MustSet("dot1dStpPriority.0=4096")
			l.AwaitSysfs("p1/brport/path_cost", "55")
		})
	}
}

func TestEditsByHandAreNeverOverwritten(t *testing.T) {
	l := newSwitch(t)
	snmp, tap := rig.StartTapped(t, l)
	rig.WriteStore(l, costOfP1)
	snmp.MustSet("dot1dStpPriority.0=8192")
	l.Agent.Signal(syscall.SIGHUP)
	l.AwaitSysfs("p1/brport/path_cost", "55")
	l.Agent.AwaitLog("reloaded")

	held, answer := tap.Interrupt(snmp, rig.CommitSet, change...)
	rig.WriteStore(l, "half an edit")
	before := rig.Observe(l, nil)
	held.Pass()
	if status := answer(); status.Name != "commitFailed" {
		t.Errorf("got %v, want commitFailed", status)
	}
	snmp.WantRefused("resourceUnavailable", 1, change...)
	before.WantUnchanged(t)
}

func TestOneRefusedSettingDoesNotStopTheOthers(t *testing.T) {
	l := newSwitch(t)
	rig.WriteStore(l, `{"version": 1, "bridges": {"br0": {"ageingSeconds": 77, "ports": {
		"p1": {"stp": {"pathCost": 70000, "priority": 16}}, "p2": {"stp": {"pathCost": 22}}, "p3": {"enabled": false}}}}}`)
	l.Start()
	l.Agent.AwaitLog("level=WARN", "br0", "p1: path cost", "70000")
	wantSysfs(t, l, "br0/bridge/ageing_time=7700", "p1/brport/priority=4", "p2/brport/path_cost=22", "p3/operstate=down")
	wantState(t, l, 1, "70000", "diff")
}

func TestASecondDaemonCannotHaveTheStore(t *testing.T) {
	l := newSwitch(t)
	snmp := l.Start()
	wantSecondRefused := func() {
		t.Helper()
		second := l.Agent.Exec("run", "--agentx", l.Snmpd.AgentX, "--state-dir", l.Agent.StateDir)
		if second.Code != 1 || !strings.Contains(second.Stderr, l.Agent.StateDir) || !strings.Contains(second.Stderr, "stop the other") {
			t.Errorf("the second daemon gave %+v", second)
		}
	}
	wantSecondRefused()
	wantState(t, l, 0, "", "forget", "all") // the first still answers commands

	// It holds a directory that replaces its own as well.
	if err := os.RemoveAll(l.Agent.StateDir); err != nil {
		t.Fatal(err)
	}
	snmp.MustSet(change...)
	wantSecondRefused()
	wantState(t, l, 0, "4096", "show")
}
