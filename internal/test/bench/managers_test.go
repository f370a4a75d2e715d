package bench

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"bridgemibd/internal/test/lab"
)

// BenchmarkInterfaces walks ifTable and ifXTable with 48 ports: snmpd's own, and with the switch profile's three columns.
func BenchmarkInterfaces(b *testing.B) {
	l, _, snmp := newSwitch(b, "")
	walk := func() float64 {
		started := time.Now()
		for _, table := range []string{"ifTable", "ifXTable"} {
			snmp.Tool("snmpbulkwalk", table)
		}
		return time.Since(started).Seconds() * 1000
	}
	figures := samples{}
	for range 15 {
		figures.add("snmpd-ms", walk())
		l.Agent.Start("--profile", "switch")
		snmp.Await("ifStackStatus.0.1=1")
		figures.add("switch-ms", walk())
		stop(b, snmp, l.Agent.Process)
	}
	figures.reportMedians(b)
}

// librenmsPoll is what LibreNMS reads of the bridge MIBs to discover VLANs, hosts and the spanning tree.
var librenmsPoll = []string{
	"dot1dBasePortIfIndex", "dot1qVlanVersionNumber", "dot1qVlanStaticName", "dot1qVlanCurrentEgressPorts", "dot1qVlanCurrentUntaggedPorts",
	"dot1qVlanFdbId", "dot1qTpFdbPort", "dot1dStp",
}

// BenchmarkTrunkOfAHypervisor has Proxmox's VLAN-aware layout: VLANs 2 to 4094 on the uplink, and five machines.
func BenchmarkTrunkOfAHypervisor(b *testing.B) {
	l := lab.New(b)
	l.AddBridge("vmbr0", "vlan_filtering 1")
	l.AddHosts("vmbr0", "eno1")
	l.Run("bridge vlan add dev eno1 vid 2-4094")
	for machine := range 5 {
		port := fmt.Sprintf("tap%di0", 100+machine)
		l.AddHosts("vmbr0", port)
		l.Runf("bridge vlan del dev %s vid 1\nbridge vlan add dev %[1]s vid %d pvid untagged", port, 10+machine)
		l.Host(port).Send(lab.Frame{})
	}
	l.Snmpd.Start()
	snmp, figures := l.Client(lab.V2c, ""), samples{}
	for _, profile := range []string{"classic", "switch"} {
		l.Agent.Start("--profile", profile)
		snmp.AwaitServed()
		figures.add(profile+"-rows", float64(strings.Count(l.Agent.Exec("walk", "--state-dir", l.Agent.StateDir).Stdout, "\n")))
		started, rows := time.Now(), 0
		for _, name := range librenmsPoll {
			rows += strings.Count(snmp.Tool("snmpbulkwalk -Onq -Cr50", name).Stdout, "\n")
		}
		figures.add(profile+"-poll-s", time.Since(started).Seconds())
		figures.add(profile+"-poll-rows", float64(rows))
		stop(b, snmp, l.Agent.Process)
	}
	figures.reportMedians(b)
}
