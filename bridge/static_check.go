package bridge

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
)

// CheckStatic refuses a settled draft whose static entry cannot take effect.
func (d *Draft) CheckStatic(key StaticKey) error {
	entry := d.static.asked[key]
	if entry.Lifetime == Removed {
		return nil
	}
	if d.before.isOwn(key) {
		return fmt.Errorf("%v is an address of the switch itself", key.Address)
	}
	entries := d.after.RuledEntries(key.VID, key.Address)
	switch {
	case len(entries) == 0:
		return d.checkPinned(entry)
	case key.VID != 0 && !d.after.VLANs().Has(key.VID) && !d.after.StaticVLANs().Has(key.VID):
		return fmt.Errorf("there is no VLAN %d", key.VID)
	case slices.ContainsFunc(entries, func(e StaticEntry) bool { return e.Lifetime == UntilTimeout }):
		return errors.New("the kernel ages only a unicast address with one entry, for one port and receive port 0")
	case key.Address.IsGroup():
		return cmp.Or(checkDisjoint(entry.Ports, entry.Forbidden), d.checkGroup(entry))
	}
	return nil
}

// isOwn also looks in VLAN 0, where with fdb_local_vlan_0 the kernel keeps one entry for all VLANs.
func (b *Bridge) isOwn(key StaticKey) bool {
	return slices.ContainsFunc([]VID{key.VID, 0}, func(vid VID) bool {
		entry, found := b.FDB.Get(vid, key.Address)
		return found && entry.Kind == Own
	})
}

func (d *Draft) checkPinned(entry StaticEntry) error {
	port := d.after.PortByName(entry.Ports[0])
	if port == nil {
		return fmt.Errorf("%s is not a port of %s", entry.Ports[0], d.after.Name)
	}
	if entry.VID != 0 && !port.Member.Has(entry.VID) {
		return fmt.Errorf("%s is not in VLAN %d", port.Name, entry.VID)
	}
	if !port.Offloaded && d.after.Offloaded() {
		return fmt.Errorf("%s is not a port of the switch chip, which would go on following the address", port.Name)
	}
	if entry.Lifetime == UntilTimeout && port.Offloaded {
		return fmt.Errorf("%s is a port of a switch chip, to which the kernel gives no entry that ages", port.Name)
	}
	if learns := port.STP.State == Learning || port.STP.State == Forwarding; entry.Lifetime == UntilTimeout && (!learns || !port.Enabled) {
		return fmt.Errorf("%s is not forwarding, so it cannot hold an entry that ages", port.Name)
	}
	return nil
}

func (d *Draft) checkGroup(entry StaticEntry) error {
	b, group := d.after, entry.Address
	switch {
	case group == broadcast || len(entry.Ports) == 0:
		return nil
	case b.Snooping && group.CarriesIPv6():
		return cmp.Or(b.checkFlooding(entry.VID, entry.Ports), b.checkRouterPorts())
	case b.Snooping && group.CarriesIPv4():
		return cmp.Or(b.checkFlooding(entry.VID, entry.Ports), d.checkRoom())
	}
	return b.checkFlooding(entry.VID, entry.Ports)
}

// checkFlooding is needed because the kernel floods a group whenever it has no querier or does not snoop.
func (b *Bridge) checkFlooding(vid VID, names []string) error {
	for _, port := range b.PortsIn(vid) {
		if !port.MulticastFlood && slices.Contains(names, port.Name) {
			return fmt.Errorf(`%s floods no multicast; run "bridge link set dev %[1]s mcast_flood on"`, port.Name)
		}
	}
	return nil
}

func (b *Bridge) checkRouterPorts() error {
	if b.Snooping && b.SnoopsPerVLAN {
		return fmt.Errorf("this needs router ports, which %s keeps per VLAN; turn mcast_vlan_snooping off", b.Name)
	}
	return nil
}

// GroupBudget is how many groups of the kernel's multicast database the agent may use. The rest is for snooping.
func (b *Bridge) GroupBudget() int { return int(b.GroupLimit / 2) }

func (d *Draft) checkRoom() error {
	needed := func(b *Bridge) (groups int) {
		for key, entries := range b.RuledAddresses() {
			if key.Address.CarriesIPv4() && len(listedPorts(entries)) > 0 {
				groups += IPv4GroupsPerMAC
			}
		}
		return groups
	}
	if after := needed(d.after); after > d.after.GroupBudget() && after > needed(d.before) {
		return fmt.Errorf("the static IPv4 groups would fill more than half of the multicast database; raise mcast_hash_max of %s to %d", d.after.Name, 2*after)
	}
	return nil
}

// CheckService refuses a settled draft whose lists for a service cannot take effect.
func (d *Draft) CheckService(vid VID, service Service) error {
	lists, before := d.after.ServicePorts(vid, service), d.before.ServicePorts(vid, service)
	added := slices.DeleteFunc(slices.Clone(lists.Ports), func(name string) bool { return slices.Contains(before.Ports, name) })
	if err := checkDisjoint(lists.Ports, lists.Forbidden); err != nil || len(added) == 0 {
		return err
	}
	return cmp.Or(d.after.checkFlooding(vid, added), d.after.checkRouterPorts())
}
