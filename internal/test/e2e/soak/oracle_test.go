package soak

import (
	"errors"
	"fmt"
	"maps"
	"slices"

	"bridgemibd/internal/test/lab"
)

// compareWithKernel holds the ports, the forwarding database and the VLANs to what iproute2 and sysfs show.
func (r *rig) compareWithKernel(bridge string, snmp *lab.Client) error {
	type link struct{ IfName string }
	numbers := map[string]int{bridge: 0}
	var ifIndexes, entries, pvids, egress []string
	for _, port := range lab.JSON[[]link](r.Namespace, "ip link show master "+bridge) {
		numbers[port.IfName] = r.PortNumber(port.IfName)
		ifIndexes = append(ifIndexes, fmt.Sprintf("dot1dBasePortIfIndex.%d=%d", numbers[port.IfName], r.IfIndex(port.IfName)))
	}
	for _, entry := range r.FDB(bridge) {
		if entry.VLAN != 0 {
			entries = append(entries, fmt.Sprintf("dot1qTpFdbPort.%d.%s=%d", entry.VLAN, entry.MAC, numbers[entry.IfName]))
		}
	}
	members := map[int][]int{}
	for device, vlans := range r.VLANs() {
		number, ours := numbers[device]
		for _, vlan := range vlans {
			if _, known := members[vlan.VID]; ours && !known {
				members[vlan.VID] = nil
			}
			if number != 0 {
				members[vlan.VID] = append(members[vlan.VID], number)
			}
			if number != 0 && vlan.PVID {
				pvids = append(pvids, fmt.Sprintf("dot1qPvid.%d=%d", number, vlan.VID))
			}
		}
	}
	for _, vid := range slices.Sorted(maps.Keys(members)) {
		egress = append(egress, fmt.Sprintf("dot1qVlanCurrentEgressPorts.0.%d=%s", vid, lab.Ports(slices.Sorted(slices.Values(members[vid]))...)))
	}
	return errors.Join(
		snmp.CheckWalk("dot1dBasePortIfIndex", ifIndexes...), snmp.CheckWalk("dot1qTpFdbPort", entries...),
		snmp.CheckWalk("dot1qPvid", pvids...), snmp.CheckWalk("dot1qVlanCurrentEgressPorts", egress...),
	)
}
