package bench

import (
	"fmt"
	"slices"
	"testing"
	"time"

	"bridgemibd/internal/test/lab"
	"bridgemibd/internal/test/standard"
)

// trunkRows is how much of each large table is walked: more than one port's VLANs.
const trunkRows = 5000

// BenchmarkTrunk has VLANs 2-4094 on all 48 ports.
func BenchmarkTrunk(b *testing.B) {
	l, _, snmp := newSwitch(b, "vlan_filtering 1 vlan_stats_enabled 1 vlan_stats_per_port 1")
	for _, port := range portNames() {
		l.Runf("bridge vlan add dev %s vid 2-4094", port)
	}
	figures := samples{"fdb-show-ms": {timeFDBShow(l).Seconds() * 1000}, "start-ms": {startAgent(b, l, snmp).Seconds() * 1000}}
	figures.add("slowest-read-ms", slowestRead(b, snmp).Seconds()*1000)
	figures.add("slowest-set-ms", slowestSet(b, snmp).Seconds()*1000)

	tables := largeTables(b, l)
	for range 3 {
		// A frozen agent keeps its state, and the floor takes the subtree of a new snmpd meanwhile.
		for _, table := range tables {
			l.Agent.Freeze()
			l.Snmpd.Restart()
			floor := startFloor(b, l, snmp, 2*trunkRows)
			limit := mustWalk(b, l, floor, "dot1dTpFdbPort", trunkRows)
			stop(b, snmp, floor)
			l.Agent.Thaw()
			snmp.AwaitServed()
			figures.add(table.name+"/floor", mustWalk(b, l, l.Agent.Process, table.entry, trunkRows).microsPerRow()/limit.microsPerRow())
			figures.add("floor-µs/row", limit.microsPerRow())
		}
	}
	figures.add("peak-MB", megabytes(l.Agent.Process, "VmHWM"))
	figures.reportMedians(b)
}

type table struct{ name, entry string }

func readableObjects(b *testing.B) []standard.Object {
	objects, err := standard.Objects()
	if err != nil {
		b.Fatal(err)
	}
	return slices.DeleteFunc(slices.Clone(objects), func(o standard.Object) bool { return !o.Readable() })
}

// largeTables returns the tables, each named by its first column, that have enough cells to be timed.
func largeTables(b *testing.B, l *lab.Lab) (tables []table) {
	seen := map[string]bool{}
	for _, object := range readableObjects(b) {
		entry := lab.OID(object.OID[:len(object.OID)-1]).String()
		if len(object.Index) == 0 || seen[entry] {
			continue
		}
		seen[entry] = true
		if _, err := bulkWalk(b, l, l.Agent.Process, entry, trunkRows); err == nil {
			tables = append(tables, table{object.Name, entry})
		}
	}
	return tables
}

// slowestRead asks for the start of every object, and for its last port, whose counters nobody has fetched.
func slowestRead(b *testing.B, snmp *lab.Client) (slowest time.Duration) {
	for _, object := range readableObjects(b) {
		for _, name := range []string{object.Name, fmt.Sprintf("%s.%d", object.Name, portCount)} {
			started := time.Now()
			snmp.GetNext(name)
			slowest = max(slowest, time.Since(started))
		}
	}
	return slowest
}

func slowestSet(b *testing.B, snmp *lab.Client) (slowest time.Duration) {
	const allPorts = "OCTETS:0xffffffffffff"
	for _, set := range [][]string{
		{"dot1qPvid.48=100"},
		{"dot1qVlanStaticEgressPorts.1={1}"},
		{"dot1qVlanStaticName.100=servers"},
		{"dot1qVlanStaticUntaggedPorts.200=" + allPorts},
		{"dot1qVlanStaticRowStatus.300=destroy"},
		{"dot1qVlanStaticRowStatus.300=createAndGo", "dot1qVlanStaticEgressPorts.300=" + allPorts},
		{"dot1qStaticUnicastAllowedToGoTo.100.06:00:00:00:00:01.0={7}"},
	} {
		started := time.Now()
		snmp.MustSet(set...)
		b.Logf("%v: %v", set, time.Since(started).Round(time.Millisecond))
		slowest = max(slowest, time.Since(started))
	}
	return slowest
}
