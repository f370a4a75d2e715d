package kernel

import (
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/vishvananda/netlink/nl"
	"golang.org/x/sys/unix"

	"bridgemibd/bridge"
	"bridgemibd/internal/linux/vlanoptions"
)

// mover changes the memberships of one bridge's ports. The kernel drops a membership's options with it,
// so they go to the shelf first, and return when the port does, by an undo or by a later change.
type mover struct {
	*Mirror
	master int32
	// held are the VLANs that some device is in throughout the change, which therefore keep the bridge's options.
	held bridge.VLANSet
	// keepsStates is set in a SET under the kernel's spanning tree, which would let no undo set a VLAN's state.
	keepsStates bool
}

// move happens whole or not at all, though the kernel stops at the first VLAN that fails and keeps the ones before it.
func (m mover) move(port *bridge.Port, from, to bridge.Membership) error {
	leaving, joining := from.Member.Minus(to.Member), to.Member.Minus(from.Member)
	// Ranges are far quicker on a trunk, and whole unless the PVID could begin one.
	var ofPort []*nl.RtAttr
	if next := from.PVID + 1; from.PVID != 0 && from.Member.Has(next) && from.Untagged.Has(next) == from.Untagged.Has(from.PVID) {
		ofPort = vlanoptions.OfPort.DumpAttributes()
	}
	if err := errors.Join(
		m.shelve(vlanoptions.OfPort, port.IfIndex, leaving, ofPort),
		m.shelve(vlanoptions.OfBridge, m.master, leaving.Minus(m.held), vlanoptions.OfBridge.DumpAttributes()),
	); err != nil {
		return err
	}
	err := m.send(port, from, to)
	if err != nil {
		joining = leaving
		if back := m.send(port, to, from); back != nil {
			if back.Error() == err.Error() {
				back = nil
			}
			return errors.Join(err, back)
		}
	}
	m.shelf.Put(port.IfIndex, joining, nil)
	m.shelf.Put(m.master, joining, nil)
	return err
}

func (m mover) shelve(level vlanoptions.Level, ifIndex int32, vlans bridge.VLANSet, asked []*nl.RtAttr) error {
	if vlans.IsZero() {
		return nil
	}
	options, err := m.readOptions(level, ifIndex, asked)
	if err != nil {
		return fmt.Errorf("reading the options of the VLANs: %w", err)
	}
	multipleTrees := m.hasMultipleTrees()
	for vid, o := range options {
		if _, set := o[vlanoptions.State]; set && multipleTrees {
			delete(o, vlanoptions.State) // it is the state of the VLAN's tree
		} else if set && m.keepsStates && vlans.Has(vid) {
			return fmt.Errorf(`VLAN %d has a state that cannot be put back while the kernel's spanning tree runs; use "bridge vlan del"`, vid)
		}
	}
	m.shelf.Prune(m.knows)
	m.shelf.Put(ifIndex, vlans, options)
	return nil
}

func (m mover) hasMultipleTrees() bool {
	m.mu.Lock()
	defer m.mu.Unlock()
	b := m.state.bridges[m.master]
	return b != nil && b.link.bridge != nil && b.link.bridge.multipleTrees
}

func (m *Mirror) readOptions(level vlanoptions.Level, ifIndex int32, asked []*nl.RtAttr) (vlanoptions.ByVLAN, error) {
	options := vlanoptions.ByVLAN{}
	err := m.commands.executeVLANDump(ifIndex, asked, func(reply message) error { return options.Decode(level, reply.body) })
	if errors.Is(err, unix.EOPNOTSUPP) { // a kernel from before there were options
		err = nil
	}
	return options, err
}

func (m *Mirror) knows(ifIndex int32) bool {
	m.mu.Lock()
	defer m.mu.Unlock()
	return m.state.ports[ifIndex] != nil || m.state.bridges[ifIndex] != nil
}

// send changes flags in place, so that a VLAN which stays loses no frame.
func (m mover) send(port *bridge.Port, from, to bridge.Membership) error {
	if err := m.sendVLANs(unix.RTM_DELLINK, port.IfIndex, vlanAttributes(from.Member.Minus(to.Member), 0)); err != nil {
		return err
	}
	joining, changed := to.Member.Minus(from.Member), reflagged(from, to)
	if to.PVID != from.PVID {
		// Adding the old PVID again without the flag clears it.
		changed = changed.With(to.PVID, true).With(from.PVID, to.PVID == 0 && to.Member.Has(from.PVID) || changed.Has(from.PVID))
	}
	shelved := m.shelf.Get(port.IfIndex, joining)
	for _, vid := range slices.Sorted(maps.Keys(shelved)) {
		if err := m.joinWithOptions(port, vid, flagsOf(to, vid), shelved[vid]); err != nil {
			return fmt.Errorf("giving VLAN %d its options %v back: %w", vid, shelved[vid], err)
		}
		changed = changed.With(vid, false)
	}
	var attributes []*nl.RtAttr
	if changed.Has(to.PVID) {
		attributes, changed = append(attributes, vlanAttribute(to.PVID, flagsOf(to, to.PVID))), changed.With(to.PVID, false)
	}
	attributes = append(attributes, vlanAttributes(changed.Minus(to.Untagged), 0)...)
	attributes = append(attributes, vlanAttributes(changed.Intersect(to.Untagged), nl.BRIDGE_VLAN_INFO_UNTAGGED)...)
	if err := m.sendVLANs(unix.RTM_SETLINK, port.IfIndex, attributes); err != nil {
		return err
	}
	for vid, options := range m.shelf.Get(m.master, joining.Minus(m.held)) {
		if err := m.sendOptions(m.master, options.Attribute(vlanoptions.OfBridge, vid, 0)); err != nil {
			return fmt.Errorf("giving the bridge's VLAN %d its options %v back: %w", vid, options, err)
		}
	}
	return nil
}

// joinWithOptions leaves out a tunnel ID that the port has meanwhile given to another VLAN, or has no more use for.
// Any other failure stands: a port that was blocked must not return forwarding.
func (m mover) joinWithOptions(port *bridge.Port, vid bridge.VID, flags uint16, options vlanoptions.Options) error {
	err := m.sendOptions(port.IfIndex, options.Attribute(vlanoptions.OfPort, vid, flags))
	if id := options[vlanoptions.Tunnel]; id != 0 && (errors.Is(err, unix.EEXIST) || errors.Is(err, unix.EINVAL)) {
		m.config.Logger.Warn("a VLAN returns without its tunnel ID", "port", port.Name, "vlan", vid, "tunnel", id, "error", err)
		options = maps.Clone(options)
		delete(options, vlanoptions.Tunnel)
		return m.sendOptions(port.IfIndex, options.Attribute(vlanoptions.OfPort, vid, flags))
	}
	return err
}

func (m *Mirror) sendOptions(ifIndex int32, options *nl.RtAttr) error {
	return m.commands.execute(newRequest(unix.RTM_NEWVLAN, 0, header(sizeofBridgeMsg, unix.AF_BRIDGE, ifIndex), options), nil)
}

func (m *Mirror) sendVLANs(kind int, ifIndex int32, vlans []*nl.RtAttr) error {
	if len(vlans) == 0 {
		return nil
	}
	return m.commands.execute(newRequest(kind, 0, linkHeader(unix.AF_BRIDGE, ifIndex), nested(unix.IFLA_AF_SPEC, vlans...)), nil)
}

func flagsOf(m bridge.Membership, vid bridge.VID) (flags uint16) {
	if vid == m.PVID {
		flags |= nl.BRIDGE_VLAN_INFO_PVID
	}
	if m.Untagged.Has(vid) {
		flags |= nl.BRIDGE_VLAN_INFO_UNTAGGED
	}
	return flags
}

func vlanAttributes(vlans bridge.VLANSet, flags uint16) []*nl.RtAttr {
	var attributes []*nl.RtAttr
	for _, r := range vlans.Ranges() {
		if r.First == r.Last {
			attributes = append(attributes, vlanAttribute(r.First, flags))
		} else {
			attributes = append(attributes,
				vlanAttribute(r.First, flags|nl.BRIDGE_VLAN_INFO_RANGE_BEGIN), vlanAttribute(r.Last, flags|nl.BRIDGE_VLAN_INFO_RANGE_END))
		}
	}
	return attributes
}

func vlanAttribute(vid bridge.VID, flags uint16) *nl.RtAttr {
	return nl.NewRtAttr(nl.IFLA_BRIDGE_VLAN_INFO, (&nl.BridgeVlanInfo{Flags: flags, Vid: uint16(vid)}).Serialize())
}
