package kernel

import (
	"errors"
	"time"

	"github.com/vishvananda/netlink/nl"
	"golang.org/x/sys/unix"

	"bridgemibd/bridge"
	"bridgemibd/internal/linux/vlanoptions"
	"bridgemibd/internal/support/nudge"
)

// reload reads everything anew. The forwarding databases, which can take
// seconds, follow in the background while the old ones are served.
func (m *Mirror) reload() error {
	links, err := m.queryLinks(dumpLinks(0))
	if err != nil {
		return err
	}
	present, now := make(map[int32]bool, len(links)), time.Now()
	for _, l := range links {
		present[l.ifIndex] = true
		m.state.putLink(l, now)
	}
	for ifIndex := range m.state.devices {
		if !present[ifIndex] {
			m.state.removeLink(ifIndex)
		}
	}
	for ifIndex := range m.state.bridges {
		if !present[ifIndex] {
			m.state.removeLink(ifIndex)
		}
	}
	if err := errors.Join(m.reloadVLANs(0), m.reloadMulticast()); err != nil {
		return err
	}
	m.fdb.untrusted = true
	nudge.Send(m.dumpWanted)
	return nil
}

func (m *Mirror) queryLinks(request *nl.NetlinkRequest) ([]link, error) {
	var links []link
	err := m.queries.execute(request, func(reply message) error {
		l, err := decodeLink(reply.body)
		links = append(links, l)
		return err
	})
	return links, err
}

// reloadVLANs reads the VLANs of one device, or with 0 of all.
func (m *Mirror) reloadVLANs(only int32) error {
	found, err := m.queryVLANs(only)
	if err != nil && !errors.Is(err, unix.ENODEV) {
		return err
	}
	replace := func(ifIndex int32) {
		m.state.editMembership(ifIndex, func(bridge.Membership) bridge.Membership {
			return withVLANs(bridge.Membership{}, found[ifIndex])
		})
	}
	if only != 0 {
		replace(only)
		return nil
	}
	for ifIndex := range m.state.ports {
		replace(ifIndex)
	}
	for ifIndex := range m.state.bridges {
		replace(ifIndex)
	}
	return nil
}

// queryVLANs prefers the lists in link messages for all devices, since those are short and come in one dump.
func (m *Mirror) queryVLANs(only int32) (map[int32][]vlanRange, error) {
	if only == 0 {
		if found, err := m.queryVLANLists(); !errors.Is(err, unix.EMSGSIZE) {
			return found, err
		}
	}
	found := map[int32][]vlanRange{}
	err := m.queries.executeVLANDump(only, vlanoptions.OfPort.DumpAttributes(), func(reply message) error {
		ifIndex, ranges, err := decodeVLANs(reply.body, nil)
		found[ifIndex] = append(found[ifIndex], ranges...)
		return err
	})
	if errors.Is(err, unix.EOPNOTSUPP) { // an old kernel, or one with no VLAN filtering
		return m.queryVLANLists()
	}
	return found, err
}

func (m *Mirror) queryVLANLists() (map[int32][]vlanRange, error) {
	found := map[int32][]vlanRange{}
	links, err := m.queryLinks(dumpBridgeLinks())
	for _, l := range links {
		found[l.ifIndex] = append(found[l.ifIndex], l.vlans...)
	}
	return found, err
}

func (m *Mirror) reloadMulticast() error {
	var parts []multicast
	err := m.queries.execute(dumpGroups(), func(reply message) error {
		part, err := decodeMulticast(reply.body)
		parts = append(parts, part)
		return err
	})
	if err != nil && !errors.Is(err, unix.EOPNOTSUPP) { // a kernel with no snooping has no such dump
		return err
	}
	for _, b := range m.state.bridges {
		b.groups, b.routers = bridge.NewGroups(), nil
		m.state.touchMDB(b)
	}
	for _, part := range parts {
		if b := m.state.bridges[part.master]; b != nil {
			m.state.putListeners(part, false)
			b.routers = append(b.routers, part.routers...)
		}
	}
	return m.reloadVLANSnooping()
}
