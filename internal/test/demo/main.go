// Command demo builds a small VLAN switch in the lab, and shows what snmpwalk reads from it.
package main

import (
	"fmt"
	"os"

	"bridgemibd/internal/test/lab"
)

const drawing = `A VLAN-aware Linux bridge, in a network namespace of its own:

    desk1 (port 1, VLAN 10) ─┐       ┌─ camera (port 3, VLAN 20)
                             ├─ br0 ─┤
    desk2 (port 2, VLAN 10) ─┘       └─ uplink (port 4, 10 and 20 tagged)
`

func main() {
	lab.Enter(lab.VLANFiltering)
	r := &reporter{}
	show(r)
	r.exit()
}

func show(t lab.T) {
	fmt.Print(drawing)
	l := lab.New(t)
	l.AddBridge("br0", "vlan_filtering 1 vlan_default_pvid 0")
	hosts := l.AddHosts("br0", "desk1", "desk2", "camera", "uplink")
	l.Run(`
		bridge vlan add dev desk1 vid 10 pvid untagged
		bridge vlan add dev desk2 vid 10 pvid untagged
		bridge vlan add dev camera vid 20 pvid untagged
		bridge vlan add dev uplink vid 10
		bridge vlan add dev uplink vid 20`)
	snmp := l.Start("--hide-own-addresses")
	fmt.Println("\nsnmpd and `bridgemibd run --hide-own-addresses` are running. Each host sends a broadcast:")
	for _, host := range hosts {
		frame := lab.Frame{}
		if host.Name == "uplink" {
			frame.VID = 20
		}
		fmt.Printf("    %-6s (%s) reaches %s\n", host.Name, host.MAC, host.Reach(frame))
	}
	snmp.Await("dot1qFdbDynamicCount.10=2", "dot1qFdbDynamicCount.20=2")

	walk(snmp, "The bridge and its ports", "dot1dBaseBridgeAddress", "dot1dBaseNumPorts", "dot1dBasePortIfIndex", "ifName")
	walk(snmp, "VLANs", "dot1qVlanStaticName", "dot1qVlanStaticEgressPorts", "dot1qVlanStaticUntaggedPorts", "dot1qPvid")
	walk(snmp, "Which port each MAC address is on, by VLAN", "dot1qTpFdbPort")
	walk(snmp, "Spanning tree", "dot1dStpDesignatedRoot", "dot1dStpPortState")

	desk1 := l.Host("desk1").MAC
	l.Host("desk2").Send(lab.Frame{Src: desk1})
	snmp.Await("dot1qTpFdbPort.10." + desk1 + "=2")
	walk(snmp, "desk1's address speaks on port 2, and the table follows", "dot1qTpFdbPort.10")
	fmt.Printf("\nA whole walk of dot1dBridge (1.3.6.1.2.1.17) has %d values.\n", len(snmp.ToolVarbinds("snmpwalk", "dot1dBridge")))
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
