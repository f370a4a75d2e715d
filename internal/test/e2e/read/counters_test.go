package read_test

import (
	"fmt"
	"slices"
	"testing"

	"bridgemibd/internal/test/lab"
)

func TestPortCountersAgreeWithSysfs(t *testing.T) {
	t.Parallel()
	l := newSwitch(t)
	snmp := l.Start()
	for round := 1; round <= 2; round++ {
		l.Host("p1").Send(slices.Repeat([]lab.Frame{{}}, 7)...)
		l.Host("p3").Send(slices.Repeat([]lab.Frame{{VID: 20}}, 3)...)
		want := []string{fmt.Sprintf("dot1dTpPortInFrames.1=%d", 7*round)}
		for port := 1; port <= 4; port++ {
			for direction, file := range map[string]string{"In": "rx_packets", "Out": "tx_packets"} {
				frames := l.Sysfs(fmt.Sprintf("p%d/statistics/%s", port, file))
				want = append(want,
					fmt.Sprintf("dot1dTpPort%sFrames.%d=%s", direction, port, frames),
					fmt.Sprintf("dot1dTpHCPort%sFrames.%d=%s", direction, port, frames))
			}
			want = append(want, fmt.Sprintf("dot1dTpHCPortInDiscards.%d=0", port))
		}
		snmp.Await(want...)
	}
}

func TestVLANCountersCountEachPortsFrames(t *testing.T) {
	t.Parallel()
	l := newSwitch(t, "vlan_stats_enabled 1 vlan_stats_per_port 1")
	snmp := l.Start()
	l.Host("p1").Send(slices.Repeat([]lab.Frame{{}}, 7)...)
	l.Host("p3").Send(slices.Repeat([]lab.Frame{{VID: 20}}, 3)...)

	in := map[string]int{"1.10": 7, "2.20": 0, "3.10": 0, "3.20": 3, "4.1": 0, "4.20": 0}
	out := map[string]int{"1.10": 0, "2.20": 3, "3.10": 7, "3.20": 0, "4.1": 0, "4.20": 3}
	for direction, frames := range map[string]map[string]int{"In": in, "Out": out} {
		for _, column := range []string{"dot1qTpVlanPort%sFrames", "dot1qTpVlanPortHC%sFrames"} {
			column = fmt.Sprintf(column, direction)
			var rows []string
			for index, n := range frames {
				rows = append(rows, fmt.Sprintf("%s.%s=%d", column, index, n))
			}
			snmp.AwaitWalk(column, rows...)
		}
	}
	snmp.Want("dot1qTpVlanPortInOverflowFrames.1.10=0", "dot1qTpVlanPortOutOverflowFrames.3.10=0")
	for _, uncounted := range []string{"dot1qTpVlanPortInDiscards", "dot1qTpVlanPortInOverflowDiscards", "dot1qTpVlanPortHCInDiscards"} {
		snmp.WantWalk(uncounted)
	}

	l.Run("ip link set br0 type bridge vlan_stats_enabled 0")
	snmp.AwaitWalk("dot1qTpVlanPortInFrames")
}

func TestVLANCountersAreAbsentUnlessKeptPerPort(t *testing.T) {
	t.Parallel()
	l := newSwitch(t, "vlan_stats_enabled 1")
	speak(l)
	snmp := l.Start()
	snmp.WantWalk("dot1qTpVlanPortInFrames")
	snmp.WantWalk("dot1qTpVlanPortHCOutFrames")
}
