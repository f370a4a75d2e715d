package dot1

import (
	"errors"
	"math"
	"slices"

	"bridgemibd/agentx"
	"bridgemibd/bridge"
	"bridgemibd/mib"
)

// ReceivePortIndex is a static entry's receive port, where 0 stands for all.
func ReceivePortIndex(name string) mib.IndexPart { return mib.NumberIndex(name, 0, math.MaxUint16) }

// StaticFrom reads the index {address, receive port}.
func StaticFrom(index agentx.OID) (bridge.MAC, bridge.PortNumber) {
	address := IndexMAC(index)
	return address, bridge.PortNumber(index[len(address)])
}

// StaticRow is a static entry with the number of its receive port.
type StaticRow struct {
	bridge.StaticEntry
	ReceiveNumber bridge.PortNumber
}

// NewStaticRow numbers an entry.
func NewStaticRow(b *bridge.Bridge, entry bridge.StaticEntry) StaticRow {
	return StaticRow{entry, b.ReceivePortOf(entry)}
}

// AppendIndex appends the index {address, receive port}.
func (r StaticRow) AppendIndex(index agentx.OID) agentx.OID {
	return append(mib.AppendOctets(index, r.Address[:]), uint32(r.ReceiveNumber))
}

// BlankStatic returns the row that a SET of the index {address, receive port} starts from.
func BlankStatic(b *bridge.Bridge, vid bridge.VID, index agentx.OID) (StaticRow, error) {
	address, number := StaticFrom(index)
	if err := address.CheckStatic(); err != nil {
		return StaticRow{}, err
	}
	key := bridge.StaticKey{VID: vid, Address: address}
	if port := b.PortByNumber(number); port != nil {
		key.ReceivePort = port.Name
	} else if number != 0 {
		return StaticRow{}, mib.Refuse(agentx.InconsistentName, "%s has no port %d", b.Name, number)
	}
	return StaticRow{b.NewStaticEntry(key), number}, nil
}

// StaticPorts lists where a static entry lets frames go.
func StaticPorts(b *bridge.Bridge, entry StaticRow) PortList {
	return ListPorts(b, func(port *bridge.Port) bool { return slices.Contains(entry.Ports, port.Name) })
}

// SetStaticPorts is the setter that matches StaticPorts.
func SetStaticPorts(d *bridge.Draft, entry StaticRow, list PortList) error {
	ports, err := list.Some(d.Before())
	d.SetStaticPorts(entry.StaticEntry, ports)
	return err
}

// Some returns the listed ports that exist, for lists whose default is all ones.
// It refuses a list of nothing but absent ports: a slip must not block a host.
func (l PortList) Some(b *bridge.Bridge) (bridge.PortNames, error) {
	if ports, _ := l.resolve(b); len(ports) > 0 {
		return ports, nil
	}
	return l.exactly(b)
}

// CheckStatic is the check of every column of a static entry.
func CheckStatic[T any](d *bridge.Draft, entry StaticRow, _ T) error {
	return d.CheckStatic(entry.StaticKey)
}

var staticStatuses = []bridge.Lifetime{2: bridge.Removed, 3: bridge.Permanent, 4: bridge.UntilReset, 5: bridge.UntilTimeout}

// StaticStatus declares the status column of a static table.
func StaticStatus(subID uint32, name string) Field[StaticRow, int] {
	const other, invalid = 1, 2
	labels := mib.Labels{other: "other", invalid: "invalid", 3: "permanent", 4: "deleteOnReset", 5: "deleteOnTimeout"}
	return mib.Enum(subID, name, labels, func(_ *bridge.Bridge, entry StaticRow) int {
		return invalid + slices.Index(staticStatuses[invalid:], entry.Lifetime)
	}).Valid(func(status int) error {
		if status == other {
			return errors.New("other(1) cannot be written")
		}
		return nil
	}).Writable(SetStaticStatus).Check(CheckStatic).
		Note("Only permanent(3) is retained. A unicast entry made outside SNMP reads deleteOnReset(4). " +
			"deleteOnTimeout(5) needs a unicast address with one entry, for one port and receive port 0.")
}

// SetStaticStatus is the setter of StaticStatus.
func SetStaticStatus(d *bridge.Draft, entry StaticRow, status int) error {
	d.EditStatic(entry.StaticEntry, func(e *bridge.StaticEntry) { e.Lifetime = staticStatuses[status] })
	return nil
}
