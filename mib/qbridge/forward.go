package qbridge

import (
	"slices"

	"bridgemibd/bridge"
	"bridgemibd/mib"
	"bridgemibd/mib/internal/dot1"
)

// forwardAllTable is dot1qForwardAllTable.
var forwardAllTable = mib.NewTable(dot1qTp.Sub(4, 1), serviceRows,
	servedPorts("dot1qForwardAllPorts", bridge.AllGroups).
		Note("With snooping, the router ports that flood. Without, the ports that flood and that no rule keeps a group from."),
	servicePorts("dot1qForwardAllStaticPorts", bridge.AllGroups).
		Writable(func(d *bridge.Draft, id bridge.VID, list dot1.PortList) error {
			ports, err := list.Some(d.Before())
			d.SetServicePorts(vidOf(d.Before(), id), bridge.AllGroups, ports)
			return err
		}).Note("Empty by default, unlike the RFC. With snooping, a listed port becomes a router port in all its VLANs."),
	forbiddenPorts("dot1qForwardAllForbiddenPorts", bridge.AllGroups),
)

// forwardUnregisteredTable is dot1qForwardUnregisteredTable.
var forwardUnregisteredTable = mib.NewTable(dot1qTp.Sub(5, 1), serviceRows,
	servedPorts("dot1qForwardUnregisteredPorts", bridge.UnregisteredGroups).
		Note("While a snooping bridge has a querier, a port gets unregistered IP groups only if it is a router port or was asked for."),
	servicePorts("dot1qForwardUnregisteredStaticPorts", bridge.UnregisteredGroups).
		Writable(dot1.SetPorts(func(d *bridge.Draft, id bridge.VID, ports bridge.PortNames) {
			d.SetServicePorts(vidOf(d.Before(), id), bridge.UnregisteredGroups, ports)
		})).Note("An empty list leaves the kernel's flooding as it is."),
	forbiddenPorts("dot1qForwardUnregisteredForbiddenPorts", bridge.UnregisteredGroups).
		Note("Also stops the kernel's flooding of unregistered groups to these ports."),
)

var serviceRows = dot1.ByDatabase(dot1.VLANs("dot1qVlanIndex", (*bridge.Bridge).Databases))

func vidOf(b *bridge.Bridge, id bridge.VID) bridge.VID {
	vid, _ := b.VIDOf(id.Database())
	return vid
}

func servedPorts(name string, service bridge.Service) dot1.Field[bridge.VID, dot1.PortList] {
	return dot1.PortsWhere(1, name, func(b *bridge.Bridge, id bridge.VID, port *bridge.Port) bool {
		return b.Serves(port, vidOf(b, id), service)
	})
}

func servicePorts(name string, service bridge.Service) dot1.Field[bridge.VID, dot1.PortList] {
	return serviceList(2, name, service, func(p bridge.ServicePorts) []string { return p.Ports })
}

func forbiddenPorts(name string, service bridge.Service) dot1.Field[bridge.VID, dot1.PortList] {
	return serviceList(3, name, service, func(p bridge.ServicePorts) []string { return p.Forbidden }).
		Writable(dot1.SetPorts(func(d *bridge.Draft, id bridge.VID, ports bridge.PortNames) {
			d.SetServiceForbidden(vidOf(d.Before(), id), service, ports)
		}))
}

func serviceList(subID uint32, name string, service bridge.Service, list func(bridge.ServicePorts) []string) dot1.Field[bridge.VID, dot1.PortList] {
	return dot1.PortsWhere(subID, name, func(b *bridge.Bridge, id bridge.VID, port *bridge.Port) bool {
		return slices.Contains(list(b.ServicePorts(vidOf(b, id), service)), port.Name)
	}).Check(func(d *bridge.Draft, id bridge.VID, _ dot1.PortList) error {
		return d.CheckService(vidOf(d.Before(), id), service)
	}).From(dot1.Store)
}
