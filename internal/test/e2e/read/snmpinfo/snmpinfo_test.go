//go:build snmpinfo

// Package snmpinfo_test reads a switch with SNMP::Info, the library behind Netdisco. It needs MIB
// files that no package ships, so it runs only in `make test-snmp-info`.
package snmpinfo_test

import (
	"encoding/json"
	"fmt"
	"os"
	"testing"

	"github.com/google/go-cmp/cmp"

	"bridgemibd/internal/test/lab"
)

func TestMain(m *testing.M) { lab.Main(m) }

type report struct {
	Class, Address                                          string
	Ports, MACs, VLANs, PVIDs, Members, Untagged, STPStates map[string]string
}

// p1 access 10 ─┐
//
//	├─ br0 ── p3: 1 native, 10 and 20 tagged
//
// p2 access 20 ─┘
func TestSNMPInfoReportsPortsMACsAndVLANs(t *testing.T) {
	t.Run("classic", func(t *testing.T) { readWithSNMPInfo(t, (*lab.Lab).PortNumber, "--hide-own-addresses") })
	t.Run("switch", func(t *testing.T) { readWithSNMPInfo(t, (*lab.Lab).IfIndex, "--profile", "switch") })
}

func readWithSNMPInfo(t *testing.T, numberOf func(*lab.Lab, string) int, flags ...string) {
	mibs := os.Getenv("NETDISCO_MIBS")
	if mibs == "" {
		t.Fatal("set NETDISCO_MIBS to a copy of netdisco-mibs")
	}
	l := lab.New(t)
	l.AddBridge("br0", "vlan_filtering 1")
	hosts := l.AddHosts("br0", "p1", "p2", "p3")
	l.Run(`
		bridge vlan del dev p1 vid 1
		bridge vlan add dev p1 vid 10 pvid untagged
		bridge vlan del dev p2 vid 1
		bridge vlan add dev p2 vid 20 pvid untagged
		bridge vlan add dev p3 vid 10
		bridge vlan add dev p3 vid 20`)
	hosts[0].Send(lab.Frame{})
	hosts[1].Send(lab.Frame{})
	hosts[2].Send(lab.Frame{VID: 10}, lab.Frame{VID: 20})
	l.Start(flags...)
	number := func(port string) string { return fmt.Sprint(numberOf(l, port)) }

	var got report
	output := l.Output("perl", "testdata/report.pl", lab.Address, lab.Community, mibs)
	if err := json.Unmarshal([]byte(output), &got); err != nil {
		t.Fatalf("%v in %s", err, output)
	}
	t.Log(output)
	want := report{
		Class:   "SNMP::Info::Layer2", // chosen by the layer-2 bit in sysServices
		Address: l.Sysfs("br0/address"),
		Ports:   map[string]string{number("p1"): "p1", number("p2"): "p2", number("p3"): "p3"},
		MACs: map[string]string{
			"10 " + hosts[0].MAC: "p1", "20 " + hosts[1].MAC: "p2", "10 " + hosts[2].MAC: "p3", "20 " + hosts[2].MAC: "p3",
		},
		VLANs:     map[string]string{"1": "VLAN1", "10": "VLAN10", "20": "VLAN20"},
		PVIDs:     map[string]string{"p1": "10", "p2": "20", "p3": "1"},
		Members:   map[string]string{"p1": "10", "p2": "20", "p3": "1 10 20"},
		Untagged:  map[string]string{"p1": "10", "p2": "20", "p3": "1"},
		STPStates: map[string]string{"p1": "forwarding", "p2": "forwarding", "p3": "forwarding"},
	}
	if diff := cmp.Diff(want, got); diff != "" {
		t.Errorf("(-want +SNMP::Info):\n%s", diff)
	}
}
