package bridge

import (
	"fmt"
	"strconv"
)

// EtherType is a protocol in the type field of an Ethernet frame.
type EtherType uint16

// Classifiable reports whether untagged frames can have this type: it is no length, no VLAN tag, and not reserved.
func (t EtherType) Classifiable() bool {
	return t >= 0x0600 && t != 0x8100 && t != 0x88a8 && t != 0xffff
}

// MarshalText writes the form 0x86dd.
func (t EtherType) MarshalText() ([]byte, error) { return fmt.Appendf(nil, "0x%04x", uint16(t)), nil }

// UnmarshalText reads the form of MarshalText.
func (t *EtherType) UnmarshalText(text []byte) error {
	number, err := strconv.ParseUint(string(text), 0, 16)
	if *t = EtherType(number); err != nil || !t.Classifiable() {
		return fmt.Errorf("%q is not the EtherType of a protocol, such as 0x86dd", text)
	}
	return nil
}

// ProtocolGroup names some protocols that share a VLAN.
type ProtocolGroup int32

// MaxProtocolRows limits a bridge's protocols and each port's groups, since frames pass their filters one by one.
const MaxProtocolRows = 64

// ProtocolSettings are a bridge's protocols.
type ProtocolSettings map[EtherType]Protocol

// Protocol says which group a protocol is in.
type Protocol struct {
	// Group is nil until it has been set.
	Group        *ProtocolGroup `json:"group,omitzero"`
	NotInService bool           `json:"notInService,omitzero"`
}

// PortProtocolSettings are a port's protocol VLANs.
type PortProtocolSettings map[ProtocolGroup]ProtocolVLAN

// ProtocolVLAN says which VLAN a port puts a group's untagged frames in.
type ProtocolVLAN struct {
	// VID is 0 until it has been set.
	VID          VID  `json:"vlan,omitzero"`
	NotInService bool `json:"notInService,omitzero"`
}

// ProtocolVLANs returns the VLAN of each protocol that a port classifies. A
// port with no PVID has none, because it must go on dropping untagged frames.
func (b *Bridge) ProtocolVLANs(port *Port) map[EtherType]VID {
	groups := b.Settings.Ports[port.Name].Protocols
	if !b.VLANAware || port.PVID == 0 || len(groups) == 0 {
		return nil
	}
	vlans := map[EtherType]VID{}
	for etherType, protocol := range b.Settings.Protocols {
		if protocol.NotInService || protocol.Group == nil {
			continue
		}
		if vlan := groups[*protocol.Group]; vlan.VID != 0 && !vlan.NotInService {
			vlans[etherType] = vlan.VID
		}
	}
	return vlans
}

// EditProtocol changes a protocol's row, which it adds if need be.
func (d *Draft) EditProtocol(etherType EtherType, edit func(*Protocol)) {
	protocol := d.settings.Protocols[etherType]
	edit(&protocol)
	d.settings.Protocols = with(d.settings.Protocols, etherType, protocol)
}

// RemoveProtocol drops a protocol's row.
func (d *Draft) RemoveProtocol(etherType EtherType) {
	d.settings.Protocols = without(d.settings.Protocols, etherType)
}

// EditProtocolVLAN changes a port's row for a group, which it adds if need be.
func (d *Draft) EditProtocolVLAN(port *Port, group ProtocolGroup, edit func(*ProtocolVLAN)) {
	d.reclassify(port, func(p *PortSettings) {
		vlan := p.Protocols[group]
		edit(&vlan)
		p.Protocols = with(p.Protocols, group, vlan)
	})
}

// RemoveProtocolVLAN drops a port's row for a group.
func (d *Draft) RemoveProtocolVLAN(port *Port, group ProtocolGroup) {
	d.reclassify(port, func(p *PortSettings) { p.Protocols = without(p.Protocols, group) })
}

func protocolExtension() extension {
	return extension{validate: validateProtocols, forgetVLAN: forgetProtocolVLAN}
}

func validateProtocols(s *Settings) error {
	for etherType, protocol := range s.Protocols {
		if valueOr(protocol.Group, 0) < 0 || protocol.Group == nil && !protocol.NotInService {
			return fmt.Errorf("protocol %#04x needs a group of 0 or more", uint16(etherType))
		}
	}
	for name, port := range s.Ports {
		for group, vlan := range port.Protocols {
			if group < 1 || vlan.VID > MaxVID || vlan.VID == 0 && !vlan.NotInService {
				return fmt.Errorf("port %q: protocol group %d must be 1 or more, with a VLAN from 1 to 4094", name, group)
			}
		}
	}
	return nil
}

func forgetProtocolVLAN(s *Settings, vid VID) {
	for name, port := range s.Ports {
		for group, vlan := range port.Protocols {
			if vlan.VID == vid {
				s.editPort(name, func(p *PortSettings) { p.Protocols = without(p.Protocols, group) })
			}
		}
	}
}
