package dot1d

import (
	"errors"
	"math"

	"bridgemibd/agentx"
	"bridgemibd/bridge"
	"bridgemibd/mib"
	"bridgemibd/mib/internal/dot1"
)

const maxAllowedToGoTo = 512

// staticTable is dot1dStaticTable.
var staticTable = mib.NewTable(dot1dStatic.Sub(1, 1), staticRows,
	staticIndexColumn(mib.MAC(1, "dot1dStaticAddress", staticAddress), staticAddress),
	staticIndexColumn(mib.Integer(2, "dot1dStaticReceivePort", receivePort).Range(0, math.MaxUint16), receivePort),
	dot1.PortListOf(3, "dot1dStaticAllowedToGoTo", allowedToGoTo).Range(0, maxAllowedToGoTo).
		Writable(unlessVLANAware(dot1.SetStaticPorts)).Check(dot1.CheckStatic).
		Note("Read-only on a VLAN-aware bridge (RFC 4363, 3.4.3.4)."),
	dot1.StaticStatus(4, "dot1dStaticStatus").Writable(unlessVLANAware(dot1.SetStaticStatus)),
)

var staticRows = dot1.Rows[bridge.StaticEntry]{
	Index: []mib.IndexPart{mib.MACIndex("dot1dStaticAddress"), dot1.ReceivePortIndex("dot1dStaticReceivePort")},
	Seek: func(b *bridge.Bridge, from agentx.OID) (bridge.StaticEntry, bool) {
		return b.SeekStaticAddress(dot1.StaticFrom(from))
	},
	Key: func(index agentx.OID, e bridge.StaticEntry) agentx.OID {
		return append(mib.AppendOctets(index, e.Address[:]), 0)
	},
	Blank: func(b *bridge.Bridge, index agentx.OID) (bridge.StaticEntry, error) {
		if b.VLANAware {
			return bridge.StaticEntry{}, errVLANAware
		}
		return dot1.BlankStatic(b, 0, index)
	},
}

var errVLANAware = mib.Refuse(agentx.NotWritable, "the bridge is VLAN-aware; use the static tables of Q-BRIDGE-MIB")

func staticAddress(_ *bridge.Bridge, e bridge.StaticEntry) bridge.MAC { return e.Address }

func receivePort(*bridge.Bridge, bridge.StaticEntry) bridge.PortNumber { return 0 }

func allowedToGoTo(b *bridge.Bridge, e bridge.StaticEntry) dot1.PortList {
	list := dot1.StaticPorts(b, e)
	return list[:min(len(list), maxAllowedToGoTo)]
}

func unlessVLANAware[T any](set func(*bridge.Draft, bridge.StaticEntry, T) error) func(*bridge.Draft, bridge.StaticEntry, T) error {
	return func(d *bridge.Draft, e bridge.StaticEntry, value T) error {
		if d.Before().VLANAware {
			return errVLANAware
		}
		return set(d, e, value)
	}
}

// staticIndexColumn lets a manager write an index column, as RFC 1493 managers do when they create a row.
func staticIndexColumn[T comparable](
	column dot1.Field[bridge.StaticEntry, T], get func(*bridge.Bridge, bridge.StaticEntry) T,
) dot1.Field[bridge.StaticEntry, T] {
	return column.Writable(unlessVLANAware(func(d *bridge.Draft, e bridge.StaticEntry, value T) error {
		if value != get(d.Before(), e) {
			return errors.New("the value must equal the row's index")
		}
		d.EditStatic(e, func(*bridge.StaticEntry) {})
		return nil
	})).Check(dot1.CheckStatic)
}
