package qbridge

import (
	"errors"

	"bridgemibd/agentx"
	"bridgemibd/bridge"
	"bridgemibd/mib"
	"bridgemibd/mib/internal/dot1"
)

// staticUnicastTable is dot1qStaticUnicastTable.
var staticUnicastTable = mib.NewTable(dot1qStatic.Sub(1, 1), dot1.ByDatabase(staticUnicastRows),
	dot1.PortListOf(3, "dot1qStaticUnicastAllowedToGoTo", dot1.StaticPorts).Writable(dot1.SetStaticPorts).Check(checkStaticInVLAN).
		Note("One port pins the address there. With any other list, frames from the address are dropped on the ports where it may not be learned."),
	dot1.StaticStatus(4, "dot1qStaticUnicastStatus").Check(checkStaticInVLAN),
)

var staticUnicastRows = staticRows(false, (*bridge.Bridge).SeekStatic).
	Named("dot1qFdbId", "dot1qStaticUnicastAddress", "dot1qStaticUnicastReceivePort")

// staticRows has the entries of groups, or of hosts.
func staticRows(
	groups bool, seek func(*bridge.Bridge, bridge.DatabaseID, bridge.MAC, bridge.PortNumber) (bridge.StaticEntry, bool),
) dot1.Rows[dot1.StaticRow] {
	return dot1.Rows[dot1.StaticRow]{
		Index: []mib.IndexPart{dot1.VLANIndex(""), mib.MACIndex(""), dot1.ReceivePortIndex("")},
		Seek: func(b *bridge.Bridge, from agentx.OID) (dot1.StaticRow, bool) {
			address, receivePort := dot1.StaticFrom(from[1:])
			entry, found := seek(b, bridge.DatabaseID(from[0]), address, receivePort)
			return dot1.NewStaticRow(b, entry), found
		},
		Key: func(index agentx.OID, e dot1.StaticRow) agentx.OID {
			return e.AppendIndex(append(index, uint32(e.VID.Database())))
		},
		Blank: func(b *bridge.Bridge, index agentx.OID) (dot1.StaticRow, error) {
			vid, possible := b.VIDOf(bridge.DatabaseID(index[0]))
			if !possible {
				return dot1.StaticRow{}, errors.New("a bridge that is not VLAN-aware has only filtering database 1")
			}
			if dot1.IndexMAC(index[1:]).IsGroup() != groups {
				return dot1.StaticRow{}, errors.New("hosts belong in dot1qStaticUnicastTable, and groups in dot1qStaticMulticastTable")
			}
			return dot1.BlankStatic(b, vid, index[1:])
		},
	}
}

// checkStaticInVLAN tells an index that names no VLAN from a value that does not fit.
func checkStaticInVLAN[T any](d *bridge.Draft, e dot1.StaticRow, _ T) error {
	err := d.CheckStatic(e.StaticKey)
	if err != nil && e.VID != 0 && !d.Before().VLANs().Has(e.VID) && !d.After().VLANs().Has(e.VID) {
		return mib.Refuse(agentx.InconsistentName, "there is no VLAN %d; create it first", e.VID)
	}
	return err
}
