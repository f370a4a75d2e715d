package garp

import (
	"bytes"
	"os"
	"path/filepath"
	"testing"

	"bridgemibd/internal/test/lab"
)

// registered is p1, p2 ── br0, with p1 configured into VLAN 5 and registered for 10 and 20.
func registered(t *testing.T) (l *lab.Lab, snmp *lab.Client, journal string) {
	t.Helper()
	l, snmp = newSwitch(t, "p1", "p2")
	l.Run("bridge vlan add dev p1 vid 5")
	enable(t, snmp, gvrp, l.Host("p1"), l.Host("p2"))
	l.Host("p1").Send(vlans(join, 5, 10, 20))
	awaitVLANs(t, l, "p1", "1pu 5 10 20")
	return l, snmp, filepath.Join(l.Agent.StateDir, "registrations.json")
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func TestAFailedSetKeepsRegistrationsAndExitLeavesNothing(t *testing.T) {
	t.Parallel()
	l, snmp, journal := registered(t)
	store := filepath.Join(l.Agent.StateDir, "settings.json")
	l.Output("mount", "--bind", store, store) // a mount point cannot be replaced
	snmp.WantRefused("commitFailed", 1, "dot1qGvrpStatus.0=disabled")
	wantVLANs(t, l, "p1", "1pu 5 10 20")
	snmp.Want("dot1qGvrpStatus.0=enabled", "dot1qVlanStatus.0.10=dynamicGvrp")
	l.Host("p1").WantReach(vlans(join, 10), "")

	if status := l.Agent.Stop(); status != 0 {
		t.Errorf("exit status %d", status)
	}
	wantVLANs(t, l, "p1", "1pu 5")
	wantNoRules(t, l)
	if _, err := os.Stat(journal); err == nil {
		t.Error("the journal is still there")
	}
}

func TestTheNextStartWithdrawsWhatACrashLeft(t *testing.T) {
	t.Parallel()
	l, snmp, _ := registered(t)
	l.Agent.Kill()
	l.Run("bridge vlan add dev p1 vid 20 untagged")

	l.Agent.Start("--read-only")
	snmp.Await("dot1qVlanStatus.0.10=dynamicGvrp")
	awaitPacketSockets(t, l, 0)
	l.Agent.Stop()
	wantVLANs(t, l, "p1", "1pu 5 10 20u")

	// It must not depend on GVRP's being enabled still.
	must(t, os.Remove(filepath.Join(l.Agent.StateDir, "settings.json")))
	l.Agent.Start()
	snmp.Await("dot1qGvrpStatus.0=disabled")
	wantVLANs(t, l, "p1", "1pu 5 20u")
	wantNoRules(t, l)
}

func TestAStaleJournalIsHarmless(t *testing.T) {
	t.Parallel()
	l, snmp, journal := registered(t)
	l.Agent.Kill()
	left, err := os.ReadFile(journal)
	must(t, err)
	boot, err := os.ReadFile("/proc/sys/kernel/random/boot_id")
	must(t, err)
	startWith := func(contents []byte) {
		t.Helper()
		must(t, os.WriteFile(journal, contents, 0o600))
		l.Agent.Start()
		snmp.Await("dot1qVlanStaticEgressPorts.10={1}")
		l.Agent.Stop()
		wantVLANs(t, l, "p1", "1pu 5 10 20")
	}
	startWith(bytes.Replace(left, bytes.TrimSpace(boot), []byte("an-earlier-boot"), 1))
	startWith(left[:len(left)/2])
	l.Agent.AwaitLog("cannot read the journal", journal)

	l.Run("ip link del br0")
	l.AddBridge("br0", "vlan_filtering 1")
	l.Run("ip link set p1 master br0", "bridge vlan add dev p1 vid 5", "bridge vlan add dev p1 vid 10", "bridge vlan add dev p1 vid 20")
	startWith(left)
}

func TestNothingIsAddedThatTheJournalLacks(t *testing.T) {
	t.Parallel()
	l, snmp, journal := registered(t)
	p1 := l.Host("p1")
	must(t, os.MkdirAll(filepath.Join(journal+".new", "in the way"), 0o700))
	p1.Send(vlans(join, 30), vlans(leave, 10))
	snmp.Await("dot1qPortGvrpFailedRegistrations.1=1")
	l.Agent.AwaitLog("br0", "cannot write the journal")
	awaitVLANs(t, l, "p1", "1pu 5 20")

	must(t, os.RemoveAll(journal+".new"))
	p1.Send(vlans(join, 30))
	awaitVLANs(t, l, "p1", "1pu 5 20 30")
}

func TestOtherEndsOfARegistration(t *testing.T) {
	t.Parallel()
	for name, end := range map[string]func(*lab.Lab, *lab.Client){
		"a neighbour falls silent": func(_ *lab.Lab, snmp *lab.Client) { snmp.MustSet("dot1dPortGarpLeaveAllTime.1=100") },
		"state forget": func(l *lab.Lab, _ *lab.Client) {
			l.Output(lab.Binary(), "state", "forget", "all", "--state-dir", l.Agent.StateDir)
		},
		"the bridge is renamed":    func(l *lab.Lab, _ *lab.Client) { l.Run("ip link set br0 down", "ip link set br0 name br1 up") },
		"VLAN filtering goes away": func(l *lab.Lab, _ *lab.Client) { l.Run("ip link set br0 type bridge vlan_filtering 0") },
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			l, snmp, _ := registered(t)
			end(l, snmp)
			awaitVLANs(t, l, "p1", "1pu 5")
			if name != "a neighbour falls silent" {
				awaitReach(t, l.Host("p1"), vlans(leave, 10), "p2")
				awaitPacketSockets(t, l, 0)
			}
		})
	}
}
