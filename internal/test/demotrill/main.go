// Command demotrill builds a ring of three RBridges in the lab, cuts a link, and shows RBRIDGE-MIB before and after.
package main

import (
	"fmt"
	"os"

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
	r := &reporter{}
	show(r)
	r.exit()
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
	walk(r.A.SNMP, "Neighbours, and the largest frame that reached each", "rbridgeTrillNbrMtu")
	walk(r.A.SNMP, "Routes, by nickname, port and next hop", "rbridgeUniFibHopCount")
	walk(r.A.SNMP, "The distribution tree's root, and its ports", "rbridgeDtreeNickname", "rbridgeMultiFibPorts")
	walk(r.A.SNMP, "The ports", "rbridgeBasePortState")
}

// walk prints the real snmpwalk's answers. The names come from objects.tsv, since Debian ships no MIB files.
func walk(snmp *lab.Client, title string, objects ...string) {
	fmt.Printf("\n# %s\n", title)
	for _, object := range objects {
		fmt.Println("$ snmpwalk -v2c -c", lab.Community, lab.Address, object)
		for _, v := range snmp.ToolVarbinds("snmpwalk", object) {
			fmt.Printf("    %s = %s\n", v.OID.Name(), v.Text())
		}
	}
}

// reporter is a lab.T outside a test.
type reporter struct {
	cleanups []func()
	failed   bool
}

func (r *reporter) Helper()          {}
func (r *reporter) Cleanup(f func()) { r.cleanups = append(r.cleanups, f) }
func (r *reporter) Failed() bool     { return r.failed }

func (r *reporter) Logf(format string, args ...any) { fmt.Fprintf(os.Stderr, format+"\n", args...) }

func (r *reporter) Errorf(format string, args ...any) {
	r.failed = true
	r.Logf(format, args...)
}

func (r *reporter) Fatalf(format string, args ...any) {
	r.Errorf(format, args...)
	r.exit()
}

func (r *reporter) exit() {
	for len(r.cleanups) > 0 {
		last := r.cleanups[len(r.cleanups)-1]
		r.cleanups = r.cleanups[:len(r.cleanups)-1]
		last()
	}
	if r.failed {
		os.Exit(1)
	}
	os.Exit(0)
}
