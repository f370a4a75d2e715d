package dot1

import (
	"math"

	"bridgemibd/agentx"
	"bridgemibd/bridge"
	"bridgemibd/mib"
)

// PortIndex is a port number.
func PortIndex(name string) mib.IndexPart { return mib.NumberIndex(name, 1, math.MaxUint16) }

// VLANIndex is a VLAN ID or a filtering database's ID.
func VLANIndex(name string) mib.IndexPart { return mib.NumberIndex(name, 1, uint32(bridge.MaxVID)) }

// IndexMAC reads the address at the start of an index.
func IndexMAC(index agentx.OID) (address bridge.MAC) {
	mib.IndexOctets(address[:0], index[:len(address)])
	return address
}

// Ports has a row for each port.
var Ports = Rows[*bridge.Port]{
	Index: []mib.IndexPart{PortIndex("dot1dBasePort")},
	Seek: func(b *bridge.Bridge, from agentx.OID) (*bridge.Port, bool) {
		if ports := b.PortsFrom(bridge.PortNumber(from[0])); len(ports) > 0 {
			return ports[0], true
		}
		return nil, false
	},
	Key: func(index agentx.OID, port *bridge.Port) agentx.OID { return append(index, uint32(port.Number)) },
}

// PortNumber declares a column that repeats the index of Ports.
func PortNumber(subID uint32, name string) Field[*bridge.Port, bridge.PortNumber] {
	return mib.Integer(subID, name, func(_ *bridge.Bridge, p *bridge.Port) bridge.PortNumber { return p.Number }).Range(1, math.MaxUint16)
}

// VLANs has a row for each VLAN of a set.
func VLANs(indexName string, set func(*bridge.Bridge) bridge.VLANSet) Rows[bridge.VID] {
	return Rows[bridge.VID]{
		Index: []mib.IndexPart{VLANIndex(indexName)},
		Seek:  func(b *bridge.Bridge, from agentx.OID) (bridge.VID, bool) { return set(b).Seek(bridge.VID(from[0])) },
		Key:   func(index agentx.OID, vid bridge.VID) agentx.OID { return append(index, uint32(vid)) },
	}
}

// PortVLAN is a port in one of its VLANs.
type PortVLAN struct {
	Port *bridge.Port
	VID  bridge.VID
}

// PortVLANs has a row for each VLAN of each port, computed from the index.
var PortVLANs = Rows[PortVLAN]{
	Index: []mib.IndexPart{PortIndex("dot1dBasePort"), VLANIndex("dot1qVlanIndex")},
	Seek: func(b *bridge.Bridge, from agentx.OID) (PortVLAN, bool) {
		port, vid, found := b.SeekMembership(bridge.PortNumber(from[0]), bridge.VID(from[1]))
		return PortVLAN{port, vid}, found
	},
	Key: func(index agentx.OID, row PortVLAN) agentx.OID {
		return append(index, uint32(row.Port.Number), uint32(row.VID))
	},
}

// Entries has a row for each unicast address in each filtering database.
var Entries = Rows[bridge.Entry]{
	Index: []mib.IndexPart{VLANIndex("dot1qFdbId"), mib.MACIndex("dot1qTpFdbAddress")},
	Seek: func(b *bridge.Bridge, from agentx.OID) (bridge.Entry, bool) {
		return b.SeekEntry(bridge.DatabaseID(from[0]), IndexMAC(from[1:]))
	},
	Key: func(index agentx.OID, entry bridge.Entry) agentx.OID {
		return mib.AppendOctets(append(index, uint32(entry.VID.Database())), entry.Address[:])
	},
}

// EntryPort is the port of a forwarding entry: 0 for the bridge device's own address.
func EntryPort(b *bridge.Bridge, entry bridge.Entry) bridge.PortNumber {
	return b.NumberOf(entry.IfIndex)
}

// EntryStatus declares the status column of a forwarding table.
func EntryStatus(subID uint32, name string) Field[bridge.Entry, int] {
	const other, learned, self, mgmt = 1, 3, 4, 5
	labels := mib.Labels{other: "other", 2: "invalid", learned: "learned", self: "self", mgmt: "mgmt"}
	return mib.Enum(subID, name, labels, func(_ *bridge.Bridge, entry bridge.Entry) int {
		switch {
		case entry.Kind == bridge.Own:
			return self
		case entry.Kind.Configured():
			return mgmt
		case entry.Kind == bridge.Locked:
			return other
		}
		return learned
	}).Note("other(1) is a host that a locked port has not authorised.")
}

// ByDatabase marks rows whose index starts with a filtering database's ID.
func ByDatabase[R any](rows Rows[R]) Rows[R] {
	rows.Renumber = func(b *bridge.Bridge) uint32 { return uint32(b.OnlyDatabaseID()) }
	return rows
}
