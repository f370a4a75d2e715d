package plain

import (
	"fmt"
	"strings"
	"testing"

	"bridgemibd/internal/test/e2e/write/rig"
	"bridgemibd/internal/test/lab"
)

// wantState runs a state command, and checks its exit status and a part of its output. "" stands for no output.
func wantState(t *testing.T, l *lab.Lab, code int, part string, args ...string) {
	t.Helper()
	result := rig.State(l, args...)
	output := result.Stdout + result.Stderr
	if result.Code != code || !strings.Contains(output, part) || part == "" && output != "" {
		t.Errorf("state %s gave status %d and %q, want %d and %q", strings.Join(args, " "), result.Code, output, code, part)
	}
}

func TestStateCommands(t *testing.T) {
	for name, running := range map[string]bool{"with the daemon": true, "without it": false} {
		t.Run(name, func(t *testing.T) {
			l := newSwitch(t)
			wantState(t, l, 0, `"bridges": {}`, "show")
			wantState(t, l, 0, "", "diff")
			snmp := l.Start()
			snmp.MustSet(change...)
			if !running {
				l.Agent.Stop()
			}
			wantState(t, l, 0, rig.ReadStore(l), "show")
			wantState(t, l, 0, `"bridges": {}`, "show", "--bridge", "br1")
			wantState(t, l, 0, "[]", "diff", "--json")

			l.Run("ip link set p1 type bridge_slave cost 12", "ip link set p2 nomaster")
			before := rig.Observe(l, nil)
			wantState(t, l, 1, "br0: p1: path cost 12 -> 11\nbr0: p2: the port is absent\n", "diff")
			wantState(t, l, 1, `{"bridge":"br0","change":"p1: path cost 12 -> 11","absent":false}`, "diff", "--json")
			wantState(t, l, 1, `no bridge "br1"`, "diff", "--bridge", "br1")
			wantState(t, l, 1, "say what to forget", "forget")
			wantState(t, l, 1, "not a VLAN ID", "forget", "vlan", "4095")
			wantState(t, l, 1, "nothing is retained", "forget", "port", "p9")
			wantState(t, l, 1, "nothing is retained", "forget", "--bridge", "br1", "port", "p1")
			before.WantUnchanged(t)

			kernel := rig.Kernel(l)
			wantState(t, l, 0, "", "forget", "port", "p1")
			wantState(t, l, 0, "p2: the port is absent", "diff")
			if running {
				snmp.MustSet("dot1dTpAgingTime.0=300")
			}
			if store := rig.ReadStore(l); strings.Contains(store, "p1") || !strings.Contains(store, "4096") {
				t.Errorf("after forgetting p1 the store is:\n%s", store)
			}
			wantState(t, l, 0, "", "forget", "all")
			wantState(t, l, 0, `"bridges": {}`, "show")
			rig.WantSame(t, kernel, rig.Kernel(l))
		})
	}
}

func TestForgettingUnderSetsLosesNeither(t *testing.T) {
	l := newSwitch(t)
	snmp := l.Start()
	for round := 1; round <= 10; round++ {
		snmp.MustSet(fmt.Sprint("dot1dStpPortPathCost.1=", 10+round))
		forget := l.Spawn(lab.Binary(), "state", "--state-dir", l.Agent.StateDir, "forget", "port", "p1")
		cost := 1000 * round
		for first := true; first || forget.Running() && cost < 1000*round+999; first = false {
			if status := snmp.Set(fmt.Sprint("dot1dStpPortPathCost.2=", cost+1)); status == lab.OK {
				cost++
			}
		}
		code := forget.Wait()
		if store := rig.ReadStore(l); code != 0 || strings.Contains(store, "p1") || !strings.Contains(store, fmt.Sprint(cost)) {
			t.Fatalf("forget gave status %d, p2 costs %d, and the store is:\n%s", code, cost, store)
		}
	}
}

func TestNamesDoNotReachTheTerminalRaw(t *testing.T) {
	l := newSwitch(t)
	const hostile = `\u001b[2J\u009b\u202e\u007f\n`
	rig.WriteStore(l, strings.ReplaceAll(`{"version": 1, "bridges": {
		"br0": {"vlans": {"10": {"name": "NAME"}}, "ports": {"NAME": {"enabled": false}}}, "NAME": {"ageingSeconds": 77}}}`, "NAME", hostile))
	for _, args := range [][]string{{"show"}, {"diff"}, {"diff", "--json"}} {
		rig.WantPrintable(t, fmt.Sprint("state ", args), rig.State(l, args...).Stdout)
	}
	if diff := rig.State(l, "diff").Stdout; strings.Count(diff, "\n") != 3 {
		t.Errorf("three differences are printed as %q", diff)
	}
	for _, damaged := range []string{
		`{"NAME": {"ageingSeconds": 1}}`, `{"NAME": {"NAME": 1}}`, `{"NAME": 1}`, `{"b": {"vlans": {"NAME": {}}}}`,
		`{"b": {"ports": {"p": {"tagged": "NAME"}}}}`, `{"b": {"static": [{"address": "NAME"}]}}`,
	} {
		rig.WriteStore(l, `{"version": 1, "bridges": `+strings.ReplaceAll(damaged, "NAME", hostile)+`}`)
		rig.WantPrintable(t, "the error for "+damaged, rig.State(l, "show").Stderr)
	}
}
