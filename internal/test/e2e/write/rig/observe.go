// Package rig holds what the tests of SET share: a record of a whole switch, its disk, and a tap on AgentX.
package rig

import (
	"fmt"
	"slices"
	"strings"

	"github.com/google/go-cmp/cmp"

	"bridgemibd/internal/test/lab"
)

// Observation is all that a SET could change on br0, as the kernel, a walk and the store tell it.
type Observation struct {
	lab   *lab.Lab
	snmp  *lab.Client
	lines []string
}

// Observe records the switch. With a nil client it leaves the walk out.
func Observe(l *lab.Lab, snmp *lab.Client) Observation {
	lines := append(Kernel(l), strings.Split("store "+ReadStore(l), "\n")...)
	if snmp != nil {
		lines = append(lines, Configuration(snmp)...)
	}
	return Observation{l, snmp, lines}
}

// WantUnchanged checks that the switch is as it was.
func (o Observation) WantUnchanged(t lab.T) {
	t.Helper()
	WantSame(t, o.lines, Observe(o.lab, o.snmp).lines)
}

// WantSame checks that two records are equal.
func WantSame(t lab.T, before, after []string) {
	t.Helper()
	if err := CheckSame(before, after); err != nil {
		t.Errorf("%v", err)
	}
}

// CheckSame is WantSame that returns the differences.
func CheckSame(before, after []string) error {
	if !slices.Equal(before, after) {
		return fmt.Errorf("the switch differs (-before +after):\n%s", cmp.Diff(before, after))
	}
	return nil
}

// VLANStaticTable is dot1qVlanStaticTable.
const VLANStaticTable = "qBridgeMIB.1.4.3"

// Configuration walks the objects that a manager can write.
func Configuration(snmp *lab.Client) (lines []string) {
	for _, root := range []string{
		"dot1dStpPriority", "dot1dStpBridgeMaxAge", "dot1dStpBridgeHelloTime", "dot1dStpBridgeForwardDelay", "dot1dTpAgingTime",
		"dot1dStpPortPriority", "dot1dStpPortEnable", "dot1dStpPortPathCost32", "dot1dStatic", "qBridgeMIB.1.3.1",
		VLANStaticTable, "dot1qPvid", "dot1qPortAcceptableFrameTypes",
	} {
		lines = append(lines, snmp.Walk(root).Lines()...)
	}
	return lines
}

// Kernel returns br0's configuration as iproute2 tells it, sorted. Each line about a port starts with its name.
func Kernel(l *lab.Lab) (lines []string) {
	type link struct {
		IfName, Master string
		Flags          []string
		LinkInfo       struct {
			Bridge struct {
				Priority     int
				MaxAge       int `json:"max_age"`
				HelloTime    int `json:"hello_time"`
				ForwardDelay int `json:"forward_delay"`
				AgeingTime   int `json:"ageing_time"`
				VLANAware    int `json:"vlan_filtering"`
			} `json:"info_data"`
			Port struct{ Priority, Cost int } `json:"info_slave_data"`
		}
	}
	for _, link := range lab.JSON[[]link](l.Namespace, "ip -details link show") {
		if link.Master == "br0" {
			lines = append(lines, fmt.Sprintf("%s %+v up:%t", link.IfName, link.LinkInfo.Port, slices.Contains(link.Flags, "UP")))
		}
		if link.IfName != "br0" {
			continue
		}
		lines = append(lines, fmt.Sprintf("br0 %+v", link.LinkInfo.Bridge))
		if link.LinkInfo.Bridge.VLANAware != 0 {
			for name, vlans := range l.VLANs() {
				lines = append(lines, fmt.Sprint(name, " VLANs ", vlans))
			}
		}
	}
	for _, entry := range l.FDB("br0") {
		if entry.State == "static" {
			lines = append(lines, fmt.Sprint(entry.IfName, " static ", entry.MAC, " ", entry.VLAN, entry.Flags))
		}
	}
	slices.Sort(lines)
	return lines
}
