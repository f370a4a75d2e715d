package qbridge

import (
	"errors"

	"bridgemibd/agentx"
	"bridgemibd/bridge"
	"bridgemibd/mib"
	"bridgemibd/mib/internal/dot1"
)

// staticUnicastTable is dot1qStaticUnicastTable.
var staticUnicastTable = mib.NewTable(dot1qStatic.Sub(1, 1), staticUnicastRows,
	dot1.PortListOf(3, "dot1qStaticUnicastAllowedToGoTo", dot1.StaticPorts).Writable(dot1.SetStaticPorts).Check(checkStaticInVLAN),
	dot1.StaticStatus(4, "dot1qStaticUnicastStatus").Check(checkStaticInVLAN),
)

var staticUnicastRows = dot1.Rows[bridge.StaticEntry]{
	Index: []mib.IndexPart{
		dot1.VLANIndex("dot1qFdbId"), mib.MACIndex("dot1qStaticUnicastAddress"), dot1.ReceivePortIndex("dot1qStaticUnicastReceivePort"),
	},
	Seek: func(b *bridge.Bridge, from agentx.OID) (bridge.StaticEntry, bool) {
		return b.SeekStatic(bridge.DatabaseID(from[0]), dot1.StaticFrom(from[1:]))
	},
	Key: func(index agentx.OID, e bridge.StaticEntry) agentx.OID {
		return append(mib.AppendOctets(append(index, uint32(e.VID.Database())), e.Address[:]), 0)
	},
	Blank: func(b *bridge.Bridge, index agentx.OID) (bridge.StaticEntry, error) {
		vid, possible := b.VIDOf(bridge.DatabaseID(index[0]))
		if !possible {
			return bridge.StaticEntry{}, errors.New("a bridge that is not VLAN-aware has only filtering database 1")
		}
		return dot1.BlankStatic(b, vid, index[1:])
	},
}

// checkStaticInVLAN tells an index that names no VLAN from a value that does not fit.
func checkStaticInVLAN[T any](d *bridge.Draft, e bridge.StaticEntry, _ T) error {
	err := d.CheckStatic(e.StaticKey)
	if err != nil && e.VID != 0 && !d.Before().VLANs().Has(e.VID) && !d.After().VLANs().Has(e.VID) {
		return mib.Refuse(agentx.InconsistentName, "there is no VLAN %d; create it first", e.VID)
	}
	return err
}
