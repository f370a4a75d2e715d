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
		Writable(unlessVLANAware(setAllowedToGoTo)).Check(dot1.CheckStatic).
		Note("Read-only on a VLAN-aware bridge (RFC 4363, 3.4.3.4). For a group, the listed ports are its egress ports and the others are forbidden."),
	dot1.StaticStatus(4, "dot1dStaticStatus").Writable(unlessVLANAware(dot1.SetStaticStatus)),
)

var staticRows = dot1.Rows[dot1.StaticRow]{
	Index: []mib.IndexPart{mib.MACIndex("dot1dStaticAddress"), dot1.ReceivePortIndex("dot1dStaticReceivePort")},
	Seek: func(b *bridge.Bridge, from agentx.OID) (dot1.StaticRow, bool) {
		entry, found := b.SeekStaticAddress(dot1.StaticFrom(from))
		return dot1.NewStaticRow(b, entry), found
	},
	Key: func(index agentx.OID, e dot1.StaticRow) agentx.OID {
		return e.AppendIndex(index)
	},
	Blank: func(b *bridge.Bridge, index agentx.OID) (dot1.StaticRow, error) {
		if b.VLANAware {
			return dot1.StaticRow{}, errVLANAware
		}
		return dot1.BlankStatic(b, 0, index)
	},
}

var errVLANAware = mib.Refuse(agentx.NotWritable, "the bridge is VLAN-aware; use the static tables of Q-BRIDGE-MIB")

func staticAddress(_ *bridge.Bridge, e dot1.StaticRow) bridge.MAC { return e.Address }

func receivePort(_ *bridge.Bridge, e dot1.StaticRow) bridge.PortNumber { return e.ReceiveNumber }

func allowedToGoTo(b *bridge.Bridge, e dot1.StaticRow) dot1.PortList {
	list := dot1.StaticPorts(b, e)
	return list[:min(len(list), maxAllowedToGoTo)]
}

func setAllowedToGoTo(d *bridge.Draft, e dot1.StaticRow, list dot1.PortList) error {
	allowed, err := list.Some(d.Before())
	if err != nil {
		return err
	}
	d.SetStaticPorts(e.StaticEntry, allowed)
	if e.Address.IsGroup() {
		others := bridge.PortNames{}
		for _, port := range d.Before().Ports {
			if !allowed[port.Name] {
				others[port.Name] = true
			}
		}
		d.SetStaticForbidden(e.StaticEntry, others)
	}
	return nil
}

func unlessVLANAware[T any](set func(*bridge.Draft, dot1.StaticRow, T) error) func(*bridge.Draft, dot1.StaticRow, T) error {
	return func(d *bridge.Draft, e dot1.StaticRow, value T) error {
		if d.Before().VLANAware {
			return errVLANAware
		}
		return set(d, e, value)
	}
}

// staticIndexColumn lets a manager write an index column, as RFC 1493 managers do when they create a row.
func staticIndexColumn[T comparable](
	column dot1.Field[dot1.StaticRow, T], get func(*bridge.Bridge, dot1.StaticRow) T,
) dot1.Field[dot1.StaticRow, T] {
	return column.Writable(unlessVLANAware(func(d *bridge.Draft, e dot1.StaticRow, value T) error {
		if value != get(d.Before(), e) {
			return errors.New("the value must equal the row's index")
		}
		d.EditStatic(e.StaticEntry, func(*bridge.StaticEntry) {})
		return nil
	})).Check(dot1.CheckStatic)
}
