package bridge

import "slices"

// Service is a GMRP service requirement: which groups a port gets without naming them.
type Service uint8

// The services.
const (
	// OneGroup stands for no service requirement.
	OneGroup Service = iota
	// AllGroups asks for every multicast frame.
	AllGroups
	// UnregisteredGroups asks for the groups that have no entry and no listener.
	UnregisteredGroups
)

// GroupRegistration is what GMRP has registered on a port.
type GroupRegistration struct {
	// VID is 0 on a bridge that is not VLAN-aware.
	VID     VID
	Service Service
	// Address is set only for OneGroup.
	Address MAC
	IfIndex int32
}

// GroupRegistrations is all that GMRP has registered on a bridge. It never changes: a new pointer tells of a change.
type GroupRegistrations struct{ List []GroupRegistration }

// RegisterGroups tells a bridge that is about to be published what GMRP has registered.
func (b *Bridge) RegisterGroups(registered *GroupRegistrations) {
	b.Filters = &Filters{Registered: registered}
}

// forbidsGroup reports whether management keeps a port from registering for a group.
func (b *Bridge) forbidsGroup(port *Port, vid VID, group MAC) bool {
	entries := b.RuledEntries(vid, group)
	return len(entries) > 0 && entries[0].ReceivePort == "" && slices.Contains(entries[0].Forbidden, port.Name)
}

// forbidsService reports whether management keeps a port from registering for a service.
func (b *Bridge) forbidsService(port *Port, vid VID, service Service) bool {
	return slices.Contains(b.ServicePorts(vid, service).Forbidden, port.Name)
}

// HasStaticGroup reports whether a group has a static entry.
func (b *Bridge) HasStaticGroup(vid VID, group MAC) bool { return len(b.RuledEntries(vid, group)) > 0 }

// StaticRegistrations lists the ports that management has put in a group or service, for GMRP to declare.
func (b *Bridge) StaticRegistrations() (list []GroupRegistration) {
	add := func(r GroupRegistration, names []string) {
		for _, port := range b.PortsIn(r.VID) {
			if r.IfIndex = port.IfIndex; slices.Contains(names, port.Name) {
				list = append(list, r)
			}
		}
	}
	for key, entries := range b.RuledAddresses() {
		if key.Address.IsGroup() && key.Address != broadcast {
			add(GroupRegistration{VID: key.VID, Address: key.Address}, listedPorts(entries))
		}
	}
	for vid := range b.Settings.Filter {
		for _, service := range []Service{AllGroups, UnregisteredGroups} {
			add(GroupRegistration{VID: vid, Service: service}, b.ServicePorts(vid, service).Ports)
		}
	}
	return list
}

// isRegistered does not ask whether the port is in the VLAN.
func (b *Bridge) isRegistered(port *Port, vid VID, service Service, group MAC) bool {
	if !b.filters().index.registered[GroupRegistration{vid, service, group, port.IfIndex}] {
		return false
	}
	if service == OneGroup {
		return !b.forbidsGroup(port, vid, group)
	}
	return !b.forbidsService(port, vid, service)
}
