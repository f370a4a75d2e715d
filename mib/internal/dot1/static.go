package dot1

import (
	"errors"
	"maps"
	"math"
	"slices"

	"bridgemibd/agentx"
	"bridgemibd/bridge"
	"bridgemibd/mib"
)

// ReceivePortIndex is a static entry's receive port, where 0 stands for all.
func ReceivePortIndex(name string) mib.IndexPart { return mib.NumberIndex(name, 0, math.MaxUint16) }

// StaticFrom returns the first address that can have a row at or after the index
// {address, receive port}, given that every row has receive port 0.
func StaticFrom(index agentx.OID) bridge.MAC {
	address := IndexMAC(index)
	if index[len(address)] == 0 || address.IsGroup() {
		return address
	}
	for i := len(address) - 1; i >= 0; i-- {
		if address[i]++; address[i] != 0 {
			break
		}
	}
	return address
}

// BlankStatic returns the entry that a SET of the index {address, receive port} starts from.
func BlankStatic(b *bridge.Bridge, vid bridge.VID, index agentx.OID) (bridge.StaticEntry, error) {
	address := IndexMAC(index)
	if !address.IsHost() || index[len(address)] != 0 {
		return bridge.StaticEntry{}, errors.New("a static entry needs a unicast address and receive port 0")
	}
	return b.NewStaticEntry(bridge.StaticKey{VID: vid, Address: address}), nil
}

// StaticPorts lists where a static entry lets frames go.
func StaticPorts(b *bridge.Bridge, entry bridge.StaticEntry) PortList {
	return ListPorts(b, func(port *bridge.Port) bool { return slices.Contains(entry.Ports, port.Name) })
}

// SetStaticPorts is the setter that matches StaticPorts.
func SetStaticPorts(d *bridge.Draft, entry bridge.StaticEntry, list PortList) error {
	d.EditStatic(entry, func(e *bridge.StaticEntry) { e.Ports = slices.Sorted(maps.Keys(list.Existing(d.Before()))) })
	return nil
}

// CheckStatic is the check of every column of a static entry.
func CheckStatic[T any](d *bridge.Draft, entry bridge.StaticEntry, _ T) error {
	return d.CheckStatic(entry.StaticKey)
}

var staticStatuses = []bridge.Lifetime{2: bridge.Removed, 3: bridge.Permanent, 4: bridge.UntilReset, 5: bridge.UntilTimeout}

// StaticStatus declares the status column of a static table.
func StaticStatus(subID uint32, name string) Field[bridge.StaticEntry, int] {
	const other, invalid = 1, 2
	labels := mib.Labels{other: "other", invalid: "invalid", 3: "permanent", 4: "deleteOnReset", 5: "deleteOnTimeout"}
	return mib.Enum(subID, name, labels, func(_ *bridge.Bridge, entry bridge.StaticEntry) int {
		return invalid + slices.Index(staticStatuses[invalid:], entry.Lifetime)
	}).Valid(func(status int) error {
		if status == other {
			return errors.New("other(1) cannot be written")
		}
		return nil
	}).Writable(SetStaticStatus).Check(CheckStatic).
		Note("Only permanent(3) is retained. An entry made outside SNMP reads deleteOnReset(4).")
}

// SetStaticStatus is the setter of StaticStatus.
func SetStaticStatus(d *bridge.Draft, entry bridge.StaticEntry, status int) error {
	d.EditStatic(entry, func(e *bridge.StaticEntry) { e.Lifetime = staticStatuses[status] })
	return nil
}
