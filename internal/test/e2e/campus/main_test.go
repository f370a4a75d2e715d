// Package campus tests rbridged on VLAN-aware bridges. The package plain has the tests that need no VLANs.
package campus

import (
	"testing"

	"bridgemibd/internal/test/e2e/campus/rig"
	"bridgemibd/internal/test/lab"
)

func TestMain(m *testing.M) {
	if !lab.Inside() {
		serveTshark()
	}
	lab.BuildEngine()
	lab.Main(m)
}

// ring has VLAN 1 everywhere. The link from a to b also has VLAN 5, and that from a to c nothing else.
//
//	ha, a10 (10 untagged) ── a ───── b ── hb, btrunk (10 and 20 tagged)
//	                          ╲     ╱
//	                           ╲   ╱
//	                             c ── hc, c10 (10 untagged), c20 (20 untagged)
type ring struct {
	*rig.Ring
	ab, ac *rig.Wire
	trapd  *lab.Trapd
}

// Starting anything in a guest is slow, so the checks share one ring.
func TestARing(t *testing.T) {
	r := &ring{Ring: rig.NewRing(t, "vlan_filtering 1")}
	r.AddHosts(r.A.Lab, "br0", "a10")
	r.AddHosts(r.B.Lab, "br0", "btrunk")
	r.AddHosts(r.C.Lab, "br0", "c10", "c20")
	r.A.Run(`bridge vlan add dev a10 vid 10 pvid untagged
		bridge vlan del dev a10 vid 1
		bridge vlan add dev ab vid 5
		bridge mdb add dev br0 port ha grp 239.1.1.1 permanent vid 1
		bridge link set dev ha mcast_router 2`)
	r.B.Run(`bridge vlan add dev btrunk vid 10
		bridge vlan add dev btrunk vid 20
		bridge vlan del dev btrunk vid 1
		bridge vlan add dev ba vid 5`)
	r.C.Run(`bridge vlan add dev c10 vid 10 pvid untagged
		bridge vlan add dev c20 vid 20 pvid untagged
		bridge vlan del dev c10 vid 1
		bridge vlan del dev c20 vid 1`)
	r.ab, r.ac, r.trapd = r.A.Listen("ab"), r.A.Listen("ac"), r.A.StartTrapd(lab.V2c)
	r.Start()
	r.Settle()

	for _, check := range []func(*ring){
		(*ring).carriesEachFrameOnce, (*ring).carriesIP, (*ring).hidesItsTap, (*ring).fillsTheMIB, (*ring).showsItsState,
		(*ring).movesTheDesignatedVLAN, (*ring).announcesOnlyWhereAsked, (*ring).appointsAndNotifies, (*ring).seesVLANsMapped,
		(*ring).outlivesTheAgent, (*ring).routesAroundACut, (*ring).satisfiesTshark, (*ring).WantNoLoops,
	} {
		check(r)
	}
	r.Close()
}
