package bridge

import (
	"cmp"
	"fmt"
	"slices"
)

// FilterSettings say, by VID, who gets groups without naming them.
type FilterSettings map[VID]ServiceSettings

// ServiceSettings are one VLAN's lists for both services.
type ServiceSettings struct {
	All          ServicePorts `json:"forwardAll,omitzero"`
	Unregistered ServicePorts `json:"forwardUnregistered,omitzero"`
}

// ServicePorts are the ports that have a service, and those that may not register for it.
type ServicePorts struct {
	Ports     []string `json:"ports,omitempty"`
	Forbidden []string `json:"forbidden,omitempty"`
}

func (s *ServiceSettings) of(service Service) *ServicePorts {
	if service == AllGroups {
		return &s.All
	}
	return &s.Unregistered
}

func (f FilterSettings) validate() error {
	for vid, s := range f {
		if vid > MaxVID {
			return fmt.Errorf("filter: VLAN %d: the ID must be from 1 to 4094, or 0 for none", vid)
		}
		if err := cmp.Or(checkDisjoint(s.All.Ports, s.All.Forbidden), checkDisjoint(s.Unregistered.Ports, s.Unregistered.Forbidden)); err != nil {
			return fmt.Errorf("filter: VLAN %d: %w", vid, err)
		}
	}
	return nil
}

func (f FilterSettings) withoutPort(name string) FilterSettings {
	less := func(p ServicePorts) ServicePorts {
		return ServicePorts{withoutName(p.Ports, name), withoutName(p.Forbidden, name)}
	}
	kept := FilterSettings{}
	for vid, s := range f {
		if s = (ServiceSettings{less(s.All), less(s.Unregistered)}); !isZero(s) {
			kept[vid] = s
		}
	}
	if len(kept) == 0 {
		return nil
	}
	return kept
}

// ServicePorts returns management's lists for a service.
func (b *Bridge) ServicePorts(vid VID, service Service) ServicePorts {
	settings := b.Settings.Filter[vid]
	return *settings.of(service)
}

// SetServicePorts sets the ports that have a service.
func (d *Draft) SetServicePorts(vid VID, service Service, ports PortNames) {
	d.editService(vid, service, func(p *ServicePorts) { p.Ports = ports.sorted() })
}

// SetServiceForbidden sets the ports that may not register for a service.
func (d *Draft) SetServiceForbidden(vid VID, service Service, ports PortNames) {
	d.editService(vid, service, func(p *ServicePorts) { p.Forbidden = ports.sorted() })
}

func (d *Draft) editService(vid VID, service Service, edit func(*ServicePorts)) {
	settings := d.settings.Filter[vid]
	edit(settings.of(service))
	d.settings.Filter = withUnlessZero(d.settings.Filter, vid, settings)
}

// Asks reports whether management or GMRP has given a port a service in a VLAN that it is in.
func (b *Bridge) Asks(port *Port, vid VID, service Service) bool {
	return b.carries(port, vid) &&
		(slices.Contains(b.ServicePorts(vid, service).Ports, port.Name) || b.isRegistered(port, vid, service, MAC{}))
}

func (b *Bridge) isRouter(port *Port, vid VID) bool {
	if !b.SnoopsPerVLAN {
		vid = 0
	}
	return b.Snooping && (vid == 0 && port.RouterMode == RouterAlways ||
		slices.ContainsFunc(b.Routers, func(r Router) bool { return r.IfIndex == port.IfIndex && r.VID == vid }))
}

// OnlyUnregistered reports whether the agent has made a port a router port
// for a VLAN's unregistered groups, and so must keep the others from it.
func (b *Bridge) OnlyUnregistered(port *Port, vid VID) bool {
	_, claimed := b.filters().Routers[port.IfIndex]
	return claimed && b.Asks(port, vid, UnregisteredGroups) && !b.Asks(port, vid, AllGroups)
}

// MayGetAll reports whether a port may get groups that it is not in.
func (b *Bridge) MayGetAll(port *Port, vid VID) bool {
	return b.Asks(port, vid, AllGroups) || b.isRouter(port, vid) && !b.OnlyUnregistered(port, vid)
}

// MayGetUnregistered reports whether the lists let a port have unregistered groups. With no list, all may.
func (b *Bridge) MayGetUnregistered(port *Port, vid VID) bool {
	lists := b.ServicePorts(vid, UnregisteredGroups)
	return len(lists.Ports) == 0 && !slices.Contains(lists.Forbidden, port.Name) || b.Asks(port, vid, UnregisteredGroups) || b.MayGetAll(port, vid)
}

// Serves reports whether the kernel and the rules together give a port a service.
func (b *Bridge) Serves(port *Port, vid VID, service Service) bool {
	switch {
	case !b.carries(port, vid) || !port.MulticastFlood || !b.MayGetUnregistered(port, vid):
		return false
	case service == UnregisteredGroups:
		return true
	case b.Snooping:
		return b.isRouter(port, vid) && b.MayGetAll(port, vid)
	}
	id, _, found := b.SeekGroup(vid.Database(), MAC{})
	return !found || id != vid.Database() || b.MayGetAll(port, vid)
}
