package protection

import (
	"fmt"
	"reflect"
	"slices"

	"bridgemibd/bridge"
	"bridgemibd/bridge/trill"
)

// traffic is the host's own: the VLANs that it is in, and the addresses at both its ends.
type traffic struct {
	vlans     bridge.VLANSet
	addresses []bridge.MAC
}

// harmTo says how a change would stop a port carrying the host's traffic, or gives "".
func harmTo(change bridge.Change, before *bridge.Port, t traffic) string {
	after, vlans := change.After.PortByIfIndex(before.IfIndex), []bridge.VID{0}
	if change.Before.VLANAware {
		vlans = slices.Collect(t.vlans.Intersect(before.Member).All())
	}
	was, will := change.Before.Settings, change.After.Settings
	for _, vid := range vlans {
		switch {
		case vid != 0 && !after.Member.Has(vid):
			return fmt.Sprintf("take it out of the host's VLAN %d", vid)
		case before.Untagged.Has(vid) != after.Untagged.Has(vid):
			return fmt.Sprintf("change its tagging in the host's VLAN %d", vid)
		case vid != 0 && before.PVID == vid && after.PVID != vid:
			return fmt.Sprintf("keep its untagged frames from the host's VLAN %d", vid)
		case vid != 0 && before.PVID == vid && divertsFrames(will, before.Name, vid) && !divertsFrames(was, before.Name, vid):
			return fmt.Sprintf("put some protocols into another VLAN than the host's %d", vid)
		case slices.Contains(will.Filter[vid].Unregistered.Forbidden, before.Name) && !slices.Contains(was.Filter[vid].Unregistered.Forbidden, before.Name):
			return "keep the host's neighbour discovery from it"
		}
	}
	if slices.Contains(trill.Trunks(change.After), before.IfIndex) && !slices.Contains(trill.Trunks(change.Before), before.IfIndex) {
		return "make it a TRILL trunk, which drops the host's frames"
	}
	if address, found := filteredAddress(change, before, vlans, t.addresses); found {
		return fmt.Sprintf("filter the host's frames for %v", address)
	}
	return ""
}

func divertsFrames(settings *bridge.Settings, port string, from bridge.VID) bool {
	for group, vlan := range settings.Ports[port].Protocols {
		for etherType, protocol := range settings.Protocols {
			const ipv4, arp, ipv6 = 0x0800, 0x0806, 0x86dd
			if (etherType == ipv4 || etherType == arp || etherType == ipv6) && protocol.Group != nil && *protocol.Group == group &&
				!protocol.NotInService && !vlan.NotInService && vlan.VID != from {
				return true
			}
		}
	}
	return false
}

// filteredAddress looks for a new static entry that keeps a vital address from the port.
func filteredAddress(change bridge.Change, port *bridge.Port, vlans []bridge.VID, hosts []bridge.MAC) (bridge.MAC, bool) {
	isVital := func(vid bridge.VID, address bridge.MAC) bool {
		resolvesNeighbours := address == bridge.MAC{0xff, 0xff, 0xff, 0xff, 0xff, 0xff} || address == bridge.MAC{0x33, 0x33, 0, 0, 0, 1} || [3]byte(address[:]) == [3]byte{0x33, 0x33, 0xff}
		return slices.Contains(vlans, vid) && (resolvesNeighbours || slices.Contains(hosts, address))
	}
	for _, c := range change.Entries {
		if pin := c.After; pin != nil && isVital(pin.VID, pin.Address) && pin.IfIndex != port.IfIndex {
			return pin.Address, true
		}
	}
	for key, entries := range change.After.RuledAddresses() {
		if isVital(key.VID, key.Address) && !reflect.DeepEqual(entries, change.Before.RuledEntries(key.VID, key.Address)) &&
			slices.ContainsFunc(entries, func(e bridge.StaticEntry) bool { return !slices.Contains(e.Ports, port.Name) }) {
			return key.Address, true
		}
	}
	return bridge.MAC{}, false
}
