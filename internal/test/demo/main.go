// Command demo builds a small VLAN switch in the lab, and uses it as a manager and an operator would.
package main

import (
	"flag"
	"fmt"
	"os"
	"strings"

	"bridgemibd/internal/test/lab"
)

const drawing = `
A VLAN-aware Linux bridge, in a network namespace of its own:

    swp1 (a desk, VLAN 10) ─┐       ┌─ swp3 (a camera, VLAN 20)
                            ├─ br0 ─┤
    swp2 (a desk, VLAN 10) ─┘       └─ swp4 (the uplink, 10 and 20 tagged)
`

func main() {
	prepare := flag.Bool("prepare", false, "only build the agent, and fetch and try a guest if one is needed")
	flag.Parse()
	if err := os.Setenv(lab.QuietVariable, "yes"); err != nil {
		panic(err)
	}
	lab.Enter(lab.VLANFiltering)
	if !*prepare {
		lab.Demonstrate(show)
	}
}

func show(t lab.T) {
	fmt.Print(drawing)
	l := lab.New(t)
	l.AddBridge("br0", "vlan_filtering 1 vlan_default_pvid 0")
	hosts := l.AddHosts("br0", "swp1", "swp2", "swp3", "swp4")
	l.Run(`
		bridge vlan add dev swp1 vid 10 pvid untagged
		bridge vlan add dev swp2 vid 10 pvid untagged
		bridge vlan add dev swp3 vid 20 pvid untagged
		bridge vlan add dev swp4 vid 10
		bridge vlan add dev swp4 vid 20`)
	snmp := l.Start("--profile", "switch", "--protect", "swp4")
	of := func(object, port string) string { return fmt.Sprint(object, ".", l.IfIndex(port)) }
	snmp.MustSet("dot1qVlanStaticName.10=office", "dot1qVlanStaticName.20=video",
		of("ifAlias", "swp1")+"=desk 1", of("ifAlias", "swp2")+"=desk 2", of("ifAlias", "swp3")+"=camera", of("ifAlias", "swp4")+"=uplink")
	for _, host := range hosts[:3] {
		host.Send(lab.Frame{})
	}
	hosts[3].Send(lab.Frame{VID: 20})
	snmp.Await("dot1qFdbDynamicCount.10=2", "dot1qFdbDynamicCount.20=2")
	fmt.Println("\nsnmpd and `bridgemibd run --profile switch --protect swp4` are running, and each host has spoken.")

	snmp.PrintWalk("A manager reads the ports, the VLANs, and where each host is",
		"ifName", "dot1qVlanStaticName", "dot1qVlanStaticEgressPorts", "dot1qPvid", "dot1qTpFdbPort")
	command := func(args ...string) {
		fmt.Println("$ bridgemibd", strings.Join(args, " "))
		fmt.Print(l.Output(lab.Binary(), append(args, "--state-dir", l.Agent.StateDir)...))
	}
	fmt.Println("\n# The operator's view")
	command("show")
	fmt.Println("\n# Where is this host?")
	command("find", hosts[2].MAC)

	fmt.Printf("\n# A manager moves swp2 to VLAN 20. Until now, its broadcasts have reached %s\n", hosts[1].Reach(lab.Frame{}))
	fmt.Println("$ snmpset -v2c -c", lab.Community, lab.Address, of("dot1qPvid", "swp2"), "u 20")
	snmp.ToolVarbinds("snmpset", of("dot1qPvid", "swp2"), "u", "20")
	fmt.Printf("# Now they reach %s\n", hosts[1].Reach(lab.Frame{}))
	snmp.Await("dot1qFdbDynamicCount.20=3")
	command("find", hosts[1].MAC)
}
