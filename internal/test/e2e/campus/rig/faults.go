package rig

import (
	"errors"
	"strings"

	"bridgemibd/internal/test/lab"
)

// Ring is three RBridges. c is the forwarder on both its links, so without the engine's care it would bridge them.
//
//	ha ── a ───── b ── hb
//	       ╲     ╱
//	        ╲   ╱
//	          c ── hc
type Ring struct {
	*Campus
	A, B, C *Switch
}

// NewRing returns a ring on which nothing runs yet.
func NewRing(t lab.T, bridgeOptions string) *Ring {
	t.Helper()
	c := New(t, bridgeOptions, "a", "b", "c")
	r := &Ring{c, c.Switches[0], c.Switches[1], c.Switches[2]}
	r.Cable(r.A, r.B, 1524)
	r.Cable(r.A, r.C, 1524)
	r.Cable(r.B, r.C, 1524)
	return r
}

func (r *Ring) awaitWhole() {
	r.T.Helper()
	r.Settle()
	r.Await("ha", lab.Frame{}, "hb hc")
}

// awaitWithoutC waits until a and b forward on their links to c, where c's bridge would then close a loop.
func (r *Ring) awaitWithoutC() {
	r.T.Helper()
	r.Watch(func() error { return errors.Join(r.A.forwardsOn("ac"), r.B.forwardsOn("bc")) })
	r.Await("ha", lab.Frame{}, "hb")
	r.Want("hb", lab.Frame{}, "ha")
	r.Want("hc", lab.Frame{}, "")
}

// WantNoLoopWhileFrozen stops an engine of a running ring by a signal, for long enough that the others take over.
func (r *Ring) WantNoLoopWhileFrozen() {
	r.T.Helper()
	r.awaitWhole()
	r.C.Engine.Freeze()
	r.awaitWithoutC()
	r.C.Engine.Thaw()
	r.Watch(func() error { return r.A.SNMP.Check(r.A.At("rbridgeVlanPortForwarder", "ac", ".1=false")) })
	r.awaitWhole()
}

// WantNoLoops takes a running ring, whose hosts are in the VLAN of its links, through the other faults that could make it loop.
func (r *Ring) WantNoLoops() {
	r.T.Helper()
	r.awaitWhole()

	r.T.Logf("nftables is flushed, first while the engines stand still and cannot mend it")
	for _, s := range r.Switches {
		s.Engine.Freeze()
	}
	for _, s := range r.Switches {
		s.Output("nft", "flush ruleset")
	}
	r.Want("ha", lab.Frame{}, "")
	r.Want("hc", lab.Frame{Src: "06:00:00:00:00:0c"}, "")
	clear(r.promised) // they wait in the taps
	for _, s := range r.Switches {
		s.Engine.Thaw()
	}
	r.awaitWhole()
	for _, flush := range []string{"flush ruleset", "flush table bridge bridgemibd-rbridged-br0"} {
		r.C.Output("nft", flush)
		r.Watch(func() error {
			if !strings.Contains(r.C.Output("nft", "list ruleset"), "jump gate_in") {
				return errors.New("the rules are not back")
			}
			return nil
		})
	}
	r.awaitWhole()

	r.T.Logf("an engine is killed")
	r.C.Engine.Kill()
	r.awaitWithoutC()

	r.T.Logf("its bridge is released, and so becomes a LAN between the others")
	r.A.Run("ip link set ac down") // or both would forward on that LAN until their next Hellos
	if result := r.C.Engine.Exec("release", "br0"); result.Code != 0 {
		r.T.Fatalf("release: %+v", result)
	}
	r.A.Run("ip link set ac up")
	r.Await("hc", lab.Frame{}, "ha hb")
	if tables := r.C.Output("nft", "list tables"); strings.Contains(tables, "rbridged") {
		r.T.Errorf("nftables still has %s", tables)
	}

	r.T.Logf("the engine starts on that bridge, and is stopped in good order")
	r.StartEngine(r.C)
	r.awaitWhole()
	if status := r.C.Engine.Stop(); status != 0 {
		r.T.Errorf("it ended with the status %d", status)
	}
	r.C.Output("nft", "flush ruleset")
	r.awaitWithoutC()
}

func (s *Switch) forwardsOn(port string) error {
	return s.SNMP.Check(s.At("rbridgeVlanPortForwarder", port, ".1=true"), s.At("rbridgeBasePortState", port, "=uninhibited"))
}
