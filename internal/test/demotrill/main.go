// Command demotrill builds a ring of three RBridges in the lab, cuts a link, and shows RBRIDGE-MIB before and after.
package main

import (
	"fmt"

	"bridgemibd/internal/test/e2e/campus/rig"
	"bridgemibd/internal/test/lab"
)

const drawing = `Three Linux bridges in a ring, with no spanning tree and no configuration:

    ha ── a ───── b ── hb        On each, port 1 leads to the host,
           ╲     ╱               and ports 2 and 3 to the other two, in
            ╲   ╱                the order of their names.
              c ── hc

Each now starts rbridged, bridgemibd and snmpd. No port opens before 9 s have passed.
`

func main() {
	lab.BuildEngine()
	lab.Enter(lab.PlainBridge)
	lab.Demonstrate(show)
}

func show(t lab.T) {
	fmt.Print(drawing)
	r := rig.NewRing(t, "")
	r.EngineFlags = nil
	r.Start()
	r.Settle()
	fmt.Printf("They have chosen the nicknames %d (a), %d (b) and %d (c).\n", r.A.Nickname(), r.B.Nickname(), r.C.Nickname())
	showRing(r)
	fmt.Printf("\n$ rbridged show\n%s", r.A.Engine.Exec("show").Stdout)

	fmt.Println("\n==== The link from a to c is cut ====")
	r.A.Run("ip link set ac down")
	r.A.SNMP.Await(r.A.Route(r.C.Nickname(), r.B, 2))
	showRing(r)
	r.Close()
}

func showRing(r *rig.Ring) {
	r.Await("ha", lab.Frame{}, "hb hc")
	r.Await("hc", lab.Frame{}, "ha hb")
	fmt.Println("\nA broadcast from ha reaches hb and hc, once each. This is what a's snmpd answers:")
	r.A.SNMP.PrintWalk("Neighbours, and the largest frame that reached each", "rbridgeTrillNbrMtu")
	r.A.SNMP.PrintWalk("Routes, by nickname, port and next hop", "rbridgeUniFibHopCount")
	r.A.SNMP.PrintWalk("The distribution tree's root, and its ports", "rbridgeDtreeNickname", "rbridgeMultiFibPorts")
	r.A.SNMP.PrintWalk("The ports", "rbridgeBasePortState")
}
