package oracle

import (
	"maps"
	"slices"

	"bridgemibd/internal/test/lab"
)

// vlans adds the VLAN objects, and returns the IDs of the filtering databases.
func (v view) vlans() []int {
	v.add("dot1qVlanVersionNumber.0=version1")
	v.declare("dot1qVlanFdbId", "dot1qVlanCurrentEgressPorts", "dot1qVlanStaticRowStatus", "dot1qPvid")
	if !v.vlanAware {
		v.add("dot1qNumVlans.0=0")
		return []int{1}
	}

	all := v.Lab.VLANs()
	egress, untagged := map[int][]int{}, map[int][]int{}
	for _, m := range all[v.Name] {
		egress[m.VID] = nil
	}
	for name, port := range v.ports {
		pvid := 0
		for _, m := range all[name] {
			egress[m.VID] = append(egress[m.VID], port)
			if m.Untagged {
				untagged[m.VID] = append(untagged[m.VID], port)
			}
			if m.PVID {
				pvid = m.VID
			}
		}
		v.portVLAN(port, pvid)
	}

	v.add("dot1qMaxVlanId.0=4094")
	v.add("dot1qMaxSupportedVlans.0=4094")
	v.add("dot1qNumVlans.0=%d", len(egress))
	v.add("dot1qNextFreeLocalVlanIndex.0=0")
	for vid, members := range egress {
		v.add("dot1qVlanFdbId.0.%d=%[1]d", vid)
		v.add("dot1qVlanCurrentEgressPorts.0.%d=%s", vid, lab.Ports(members...))
		v.add("dot1qVlanCurrentUntaggedPorts.0.%d=%s", vid, lab.Ports(untagged[vid]...))
		v.add("dot1qVlanStatus.0.%d=permanent", vid)
		v.add("dot1qVlanStaticName.%d=VLAN%[1]d", vid)
		v.add("dot1qVlanStaticEgressPorts.%d=%s", vid, lab.Ports(members...))
		v.add("dot1qVlanForbiddenEgressPorts.%d={}", vid)
		v.add("dot1qVlanStaticUntaggedPorts.%d=%s", vid, lab.Ports(untagged[vid]...))
		v.add("dot1qVlanStaticRowStatus.%d=active", vid)
	}
	return slices.Collect(maps.Keys(egress))
}

// portVLAN adds a row of dot1qPortVlanTable. The kernel does not know a port's last PVID, so one
// that has none is taken never to have had any but 1.
func (v view) portVLAN(port, pvid int) {
	frameTypes := "admitAll"
	if pvid == 0 {
		pvid, frameTypes = 1, "admitOnlyVlanTagged"
	}
	v.add("dot1qPvid.%d=%d", port, pvid)
	v.add("dot1qPortAcceptableFrameTypes.%d=%s", port, frameTypes)
	v.add("dot1qPortIngressFiltering.%d=true", port)
}
