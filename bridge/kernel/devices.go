package kernel

import (
	"cmp"
	"slices"

	"bridgemibd/bridge"
	"bridgemibd/internal/linux/netdev"
)

// device is what the mirror keeps of every interface, to see what lies below a port.
type device struct {
	parent, master int32
	hardware, bond bool
	// hidden is set for a TRILL engine's tap, which is no port to managers.
	hidden bool
}

// maxLayers is the kernel's limit on stacking devices.
const maxLayers = 8

func (s *state) putDevice(l link) {
	d := device{
		parent: l.parent, master: l.master, hardware: l.kind == "" || l.kind == "dsa", bond: l.kind == "bond" || l.kind == "team",
		hidden: netdev.IsEngineTap(l.kind, l.alias),
	}
	if old, known := s.devices[l.ifIndex]; !known || old != d {
		s.devices[l.ifIndex] = d
		s.recountLinks(old, d)
	}
}

func (s *state) removeDevice(ifIndex int32) {
	old := s.devices[ifIndex]
	delete(s.devices, ifIndex)
	s.recountLinks(old)
}

// recountLinks has the ports over bonds and VLAN devices published again, if one of these devices can bear on them.
func (s *state) recountLinks(changed ...device) {
	if !slices.ContainsFunc(changed, func(d device) bool { return d.hardware || d.bond || d.parent != 0 || s.devices[d.master].bond }) {
		return
	}
	for ifIndex, p := range s.ports {
		if d := s.devices[ifIndex]; d.bond || d.parent != 0 {
			s.touchPorts(p.bridge)
		}
	}
}

// physicalLinks counts the hardware below a device. A bond counts as hardware even while it has no member.
func (s *state) physicalLinks(ifIndex int32) (count int) {
	for range maxLayers {
		ifIndex = cmp.Or(s.devices[ifIndex].parent, ifIndex)
	}
	switch d := s.devices[ifIndex]; {
	case d.hardware:
		return 1
	case !d.bond:
		return 0
	}
	for _, member := range s.devices {
		if member.master == ifIndex {
			count++
		}
	}
	return max(count, 1)
}

func (b *bridgeState) uplinkVID() (vid bridge.VID) {
	for _, p := range b.ports {
		if p.link.vid != 0 && vid != 0 && p.link.vid != vid {
			return 0
		}
		vid = cmp.Or(p.link.vid, vid)
	}
	return vid
}

// HasDevice reports whether an interface exists, in a bridge or not.
func (m *Mirror) HasDevice(ifIndex int32) bool {
	m.mu.Lock()
	defer m.mu.Unlock()
	return m.state.hasDevice(ifIndex)
}

// dropHidden takes the addresses behind hidden devices out of a dump.
func (s *state) dropHidden(dumped *dump) {
	for ifIndex, d := range s.devices {
		if fdb := dumped.databases[d.master]; d.hidden && fdb != nil {
			for entry := range fdb.Snapshot().All() {
				if entry.IfIndex == ifIndex {
					fdb.Delete(entry.VID, entry.Address)
				}
			}
		}
	}
}
