package rbridge

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"bridgemibd/internal/test/lab"
)

func TestBadLinesAreNamedAndIgnored(t *testing.T) {
	t.Parallel()
	l := newSwitch(t)
	snmp := startWithSocket(l)
	before := snmp.Walk(subtree).Lines()
	e := attach(t, l, hello)
	for i, bad := range [][2]string{
		{"\x00\xff{", "not one JSON object"},
		{strings.Repeat("x", 200_000), "longer than 65536"},
		{hello, "only the first line"},
		{put("route", `"nickname":65472,"port":"p2","nextHop":1,"hops":1`), "nickname: must be a whole number from 1 to 65471"},
		{put("route", `"nickname":2,"port":"p9","nextHop":1,"hops":1`), `no port "p9"`},
		{put("tree", `"number":1,"nickname":2,"ingress":true,"colour":1`), `"colour" is not a field`},
	} {
		e.send(bad[0])
		if line := e.expect("error", bad[1]); line.Line != i+2 {
			t.Errorf("the error about %s names line %d, want %d", bad[1], line.Line, i+2)
		}
	}
	snmp.WantWalk(subtree, before...)

	for nickname := 1; nickname <= 257; nickname++ {
		e.send(put("nickname", fmt.Sprintf(`"nickname":%d,"priority":1,"treePriority":1`, nickname)))
	}
	e.expect("error", "full, with 256 rows")
	snmp.Await("rbridgeBaseNicknameType.256=dynamic", "rbridgeBaseNicknameType.257=noSuchInstance")
}

func TestAnEngineThatNeverReadsHoldsNothingUp(t *testing.T) {
	t.Parallel()
	l := newSwitch(t)
	snmp := startWithSocket(l)
	dial(t, l) // and one that never speaks
	e := dial(t, l, hello)
	// The complaints are several times what the socket can hold.
	e.send(slices.Repeat([]string{`{"type":"put","table":""}`}, 5000)...)
	e.send(put("rbridge", `"maxTrees":9`))
	snmp.Await("rbridgeDtreeMaxTrees.0=9")
	for delay := 4; delay <= 8; delay++ {
		snmp.MustSet(fmt.Sprint("rbridgeBaseForwardDelay.0=", delay))
	}
	if logged := strings.Count(l.Agent.Log(), "ignored a line"); logged != 10 {
		t.Errorf("%d bad lines are logged, want 10", logged)
	}
	if status := l.Agent.Stop(); status != 0 {
		t.Errorf("the agent ended with status %d", status)
	}
}

// p1, p2, p3 ── br0    q1 ── br1
func TestEachBridgeHasOneEngineOfItsOwn(t *testing.T) {
	t.Parallel()
	l := newSwitch(t)
	l.AddBridge("br1")
	l.AddHosts("br1", "q1")
	trapd := l.StartTrapd(lab.V3)
	snmp := startWithSocket(l)
	first, second := attach(t, l, hello), attach(t, l, `{"type":"hello","version":1,"bridge":"br1"}`)

	for greeting, reason := range map[string]string{
		hello:                          "br0 has an engine already",
		`{"type":"hello","version":2}`: "speaks version 1",
		`{"type":"hello","version":1,"bridge":"br7"}`: `no bridge "br7"`,
		`{"type":"clear","table":"mac"}`:              "must be a hello",
	} {
		dial(t, l, greeting).expectEnd(reason)
	}

	first.send(put("rbridge", `"maxTrees":1`))
	second.send(put("rbridge", `"maxTrees":2`), `{"type":"event","name":"newDrb"}`)
	snmp.Await("rbridgeDtreeMaxTrees.0=1")
	l.Client(lab.V3, "br1").Await("rbridgeDtreeMaxTrees.0=2")
	if trap := trapd.AwaitTraps(1)[0]; trap.Context != "br1" || trap.Varbinds[0].Text() != l.Sysfs("br1/address") {
		t.Errorf("br1's notification is %+v", trap)
	}

	l.Run("ip link set br1 down", "ip link set br1 name br2")
	second.expectEnd("deleted or renamed")
	l.Agent.Kill()
	l.Agent.Restart() // over the socket that was left behind
	snmp.Await("rbridgeDtreeMaxTrees.0=0")
	attach(t, l, hello)
}
