package rbridge

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"

	"bridgemibd/internal/test/lab"
)

const (
	trillData = 0x22f3
	trillISIS = 0x22f4
)

func hasLearned(l *lab.Lab, mac string) bool {
	return slices.ContainsFunc(l.FDB("br0"), func(entry lab.FDBEntry) bool { return entry.MAC == mac })
}

func awaitReach(t *testing.T, from *lab.Host, want string) {
	t.Helper()
	lab.Eventually(t, func() error {
		if got := from.Reach(lab.Frame{}); got != want {
			return fmt.Errorf("a frame from %s reached %q, want %q", from.Name, got, want)
		}
		return nil
	})
}

func TestADisabledPortPassesNothing(t *testing.T) {
	t.Parallel()
	l := newSwitch(t)
	snmp := start(l)
	snmp.MustSet("rbridgeBasePortDisable.2=true")
	snmp.Want("rbridgeBasePortState.2=disabled", "rbridgeVlanPortForwarder.2.1=false", "dot1dStpPortEnable.2=disabled")
	for _, frame := range []lab.Frame{{}, {EtherType: trillData}} {
		l.Host("p1").WantReach(frame, "")
		l.Host("p2").WantReach(frame, "")
	}
	snmp.MustSet("rbridgeBasePortDisable.2=false")
	awaitReach(t, l.Host("p1"), "p2")
	awaitReach(t, l.Host("p2"), "p1")
}

func TestLearningOffOnAPort(t *testing.T) {
	t.Parallel()
	l := newSwitch(t)
	snmp := start(l)
	p2 := l.Host("p2")
	for _, disabled := range []bool{true, false} {
		snmp.MustSet(fmt.Sprint("rbridgeBasePortDisableLearning.2=", disabled))
		p2.WantReach(lab.Frame{}, "p1")
		if learned := hasLearned(l, p2.MAC); learned == disabled {
			t.Errorf("with learning disabled %v, p2's host is learned: %v", disabled, learned)
		}
	}
}

func TestATrunkDropsNativeFramesBothWaysAndNoOthers(t *testing.T) {
	t.Parallel()
	l := newSwitch(t)
	snmp := start(l)
	p1, p2, p3 := l.Host("p1"), l.Host("p2"), l.Host("p3")
	snmp.MustSet("rbridgeBasePortTrunkPort.2=true")
	snmp.Want("rbridgeVlanPortForwarder.2.10=false", "rbridgeVlanPortForwarder.3.10=true")
	wantRules(t, l, true)

	want := func(frame lab.Frame, passes bool) {
		t.Helper()
		arrives := map[bool][4]string{true: {"p2", "p1", "p2:10", "p3:10"}}[passes]
		p1.WantReach(frame, arrives[0])
		p2.WantReach(frame, arrives[1])
		frame.VID = 10
		p3.WantReach(frame, arrives[2])
		p2.WantReach(frame, arrives[3])
	}
	for _, native := range []lab.Frame{{}, {Dst: p2.MAC}, {Dst: "01:80:c2:00:00:50"}, {Dst: "01:80:c2:00:00:20"}, {Payload: []byte{0, 0, 0x22, 0xf3}}} {
		want(native, false)
	}
	if hasLearned(l, p2.MAC) {
		t.Error("a native frame's source was learned on the trunk")
	}
	for _, other := range []lab.Frame{{EtherType: trillData}, {EtherType: trillISIS}, {Dst: "01:80:c2:00:00:4f"}, {Dst: "01:80:c2:00:00:21"}} {
		want(other, true)
	}
	p1.WantReach(lab.Frame{Dst: "01:80:c2:00:00:00"}, "p2") // with its STP off, a bridge passes BPDUs on

	// RFC 6325, 4.9.1: P2P > Access > Trunk.
	snmp.MustSet("rbridgeBasePortAccessPort.2=true")
	want(lab.Frame{}, true)
	snmp.MustSet("rbridgeBasePortP2pHellos.2=true")
	want(lab.Frame{}, false)
	snmp.MustSet("rbridgeBasePortTrunkPort.2=false")
	want(lab.Frame{}, true)
	wantRules(t, l, false)
}

// p1, p2 (trunk) ── br0    q1 ── br1
func TestTrunkRulesFollowPortsAndBridges(t *testing.T) {
	t.Parallel()
	l := lab.New(t)
	l.AddBridge("br0")
	l.AddBridge("br1")
	p1, q1 := l.AddHosts("br0", "p1", "p2")[0], l.AddHosts("br1", "q1")[0]
	start(l, "--bridge", "br0").MustSet("rbridgeBasePortTrunkPort.2=true")
	after := func(rules bool, commands ...string) {
		t.Helper()
		l.Run(commands...)
		lab.Eventually(t, func() error { return checkRules(l, rules) })
	}

	after(false, "ip link set p2 master br1")
	awaitReach(t, q1, "p2")
	after(true, "ip link set p2 master br0")
	p1.WantReach(lab.Frame{}, "")
	after(false, "ip link set p2 down", "ip link set p2 name other", "ip link set other up")
	awaitReach(t, p1, "p2")
	after(true, "ip link set other down", "ip link set other name p2", "ip link set p2 up")
	after(false, "ip link set br0 down", "ip link set br0 name br9")
	after(true, "ip link set br9 name br0", "ip link set br0 up")
	after(false, "ip link del p2")
	l.AddHosts("br0", "p2")
	after(true)
	p1.WantReach(lab.Frame{}, "")
	p1.WantReach(lab.Frame{EtherType: trillData}, "p2")
	after(false, "ip link del br0")
}

// p1, p2 (trunk) ── br0    q1, q2 (trunk) ── br1
func TestTrunkRulesAcrossRestartsAndStateCommands(t *testing.T) {
	t.Parallel()
	l := lab.New(t)
	l.AddBridge("br0")
	l.AddBridge("br1")
	p1, q1 := l.AddHosts("br0", "p1", "p2")[0], l.AddHosts("br1", "q1", "q2")[0]
	snmp := start(l, "--bridge", "br0")
	setTrunks := func() {
		awaitModule(snmp)
		snmp.MustSet("rbridgeBasePortTrunkPort.2=true")
		other := l.Client(lab.V3, "br1")
		awaitModule(other)
		other.MustSet("rbridgeBasePortTrunkPort.2=true")
	}
	state := func(args ...string) lab.Result {
		return l.Agent.Exec(slices.Concat([]string{"state"}, args, []string{"--state-dir", l.Agent.StateDir})...)
	}
	setTrunks()
	if diff := state("diff"); strings.Contains(diff.Stdout, "trunk") {
		t.Errorf("with the rules in place, state diff says %+v", diff)
	}
	l.Output("nft", "flush ruleset")
	if diff := state("diff"); !strings.Contains(diff.Stdout, "TRILL trunks p2") {
		t.Errorf("with the rules flushed, state diff says %+v", diff)
	}
	l.Agent.Signal(syscall.SIGHUP)
	l.Agent.AwaitLog("reloaded")
	l.Agent.Stop()
	p1.WantReach(lab.Frame{}, "")
	q1.WantReach(lab.Frame{}, "")

	l.Run("ip link set br1 down", "ip link set br1 name br9", "ip link set br9 up")
	l.Agent.Start("--read-only")
	awaitModule(snmp)
	l.Agent.Stop()
	q1.WantReach(lab.Frame{}, "")
	l.Agent.Start("--bridge", "br0")
	awaitReach(t, q1, "q2")
	p1.WantReach(lab.Frame{}, "")

	l.Run("ip link set br9 down", "ip link set br9 name br1", "ip link set br1 up")
	setTrunks()
	l.Agent.Stop()
	stores, _ := filepath.Glob(l.Agent.StateDir + "/*.json")
	saved, err := os.ReadFile(stores[0])
	if err != nil || os.WriteFile(stores[0], []byte("{"), 0o600) != nil {
		t.Fatal("cannot damage the store:", err)
	}
	l.Agent.Restart()
	awaitModule(snmp)
	l.Agent.Stop()
	wantRules(t, l, true)

	if err := os.WriteFile(stores[0], saved, 0o600); err != nil {
		t.Fatal(err)
	}
	if result := state("forget", "all"); result.Code != 0 {
		t.Errorf("state forget: %+v", result)
	}
	wantRules(t, l, false)
}

func TestATrunkBesideFiltersPrioritiesAndGVRP(t *testing.T) {
	t.Parallel()
	lab.LoadTrafficControl(t)
	l := newSwitch(t)
	snmp := start(l)
	p1, p2 := l.Host("p1"), l.Host("p2")
	const listed, blocked = "03:00:00:00:00:01", "03:00:00:00:00:02"
	for _, assignment := range []string{
		"rbridgeBasePortTrunkPort.2=true", "dot1dPortDefaultUserPriority.2=5", "dot1qGvrpStatus.0=enabled",
		"dot1qStaticMulticastStaticEgressPorts.1." + listed + ".0={2}", "dot1qStaticMulticastStaticEgressPorts.1." + blocked + ".0={}",
	} {
		snmp.MustSet(assignment)
	}
	// A frame passes only if all of them let it.
	p2.WantReach(lab.Frame{}, "")
	p2.WantReach(lab.Frame{EtherType: trillData}, "p1")
	p1.WantReach(lab.Frame{Dst: listed}, "")
	p1.WantReach(lab.Frame{Dst: listed, EtherType: trillData}, "p2")
	p1.WantReach(lab.Frame{Dst: blocked, EtherType: trillData}, "")
	p1.WantReach(lab.Frame{Dst: "01:80:c2:00:00:21"}, "")

	snmp.MustSet("rbridgeBasePortTrunkPort.2=false")
	p1.WantReach(lab.Frame{Dst: listed}, "p2")
	p1.WantReach(lab.Frame{Dst: blocked}, "")
}
