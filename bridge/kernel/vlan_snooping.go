package kernel

import (
	"errors"

	"golang.org/x/sys/unix"

	"bridgemibd/bridge"
	"bridgemibd/internal/linux/vlanoptions"
)

// Numbers from if_bridge.h, for a bridge with mcast_vlan_snooping (Linux 5.15).
const (
	vlandbGlobalOptions = 2  // BRIDGE_VLANDB_GLOBAL_OPTIONS
	vlanOptionID        = 1  // BRIDGE_VLANDB_GOPTS_ID
	vlanOptionRange     = 2  // BRIDGE_VLANDB_GOPTS_RANGE
	vlanOptionSnooping  = 3  // BRIDGE_VLANDB_GOPTS_MCAST_SNOOPING
	vlanOptionRouters   = 16 // BRIDGE_VLANDB_GOPTS_MCAST_ROUTER_PORTS
)

// vlanSnooping is what a bridge that snoops per VLAN keeps with its VLANs, and not in the multicast database.
type vlanSnooping struct {
	off     []bridge.VLANRange
	routers []bridge.Router
}

func (s *vlanSnooping) decode(body []byte) error {
	var d decoder
	_, rest := d.take(body, sizeofBridgeMsg)
	for kind, options := range d.attributes(rest) {
		if kind == vlandbGlobalOptions {
			d.vlanOptions(options, s)
		}
	}
	return d.err
}

func (d *decoder) vlanOptions(data []byte, s *vlanSnooping) {
	var vlans bridge.VLANRange
	var routerLists []byte
	snooping := true
	for kind, value := range d.attributes(data) {
		switch kind {
		case vlanOptionID:
			vlans.First = bridge.VID(d.uint16(value))
		case vlanOptionRange:
			vlans.Last = bridge.VID(d.uint16(value))
		case vlanOptionSnooping:
			snooping = d.flag(value)
		case vlanOptionRouters:
			routerLists = value
		}
	}
	if vlans.Last = max(vlans.First, vlans.Last); !snooping {
		s.off = append(s.off, vlans)
	}
	for _, list := range d.attributes(routerLists) {
		for _, port := range d.attributes(list) {
			router := d.router(port)
			router.VID = vlans.First // a VLAN that has routers is never part of a range
			s.routers = append(s.routers, router)
		}
	}
}

func (b *bridgeState) snoopsPerVLAN() bool {
	return b.link.bridge != nil && b.link.bridge.snoopsPerVLAN
}

// reloadVLANSnooping completes reloadMulticast.
func (m *Mirror) reloadVLANSnooping() error {
	for ifIndex, b := range m.state.bridges {
		if b.unsnooped = (bridge.VLANSet{}); !b.snoopsPerVLAN() {
			continue
		}
		var found vlanSnooping
		err := m.queries.executeVLANDump(ifIndex, vlanoptions.OfBridge.DumpAttributes(), func(reply message) error { return found.decode(reply.body) })
		if err != nil && !errors.Is(err, unix.ENODEV) {
			return err
		}
		b.unsnooped, b.routers = bridge.VLANsIn(found.off...), found.routers
	}
	return nil
}

// noteVLANSnooping asks for a reload after an event about a device's VLANs, if that can change its bridge's snooping.
func (m *Mirror) noteVLANSnooping(ifIndex int32) {
	b := m.state.bridges[ifIndex]
	if p := m.state.ports[ifIndex]; p != nil && !p.bridge.unsnooped.IsZero() {
		b = p.bridge // a VLAN's options go with its last port
	}
	m.routersChanged = m.routersChanged || b != nil && b.snoopsPerVLAN()
}
