package qbridge

import (
	"fmt"
	"math"

	"bridgemibd/agentx"
	"bridgemibd/bridge"
	"bridgemibd/mib"
	"bridgemibd/mib/internal/dot1"
)

// protocolPortTable is dot1vProtocolPortTable.
var protocolPortTable = mib.NewTable(dot1vProtocol.Sub(2, 1), portGroupRows,
	mib.Integer(2, "dot1vProtocolPortGroupVid", func(b *bridge.Bridge, r portGroup) bridge.VID { return r.vlan(b).VID }).
		Range(1, int64(bridge.MaxVID)).Present(hasProtocolVID).Writable(setProtocolVID).Check(checkProtocolVID).
		From(dot1.Store).Note("Acts on frames forwarded in software only. They are dropped unless the port is in the VLAN."),
	mib.RowStatus(3, "dot1vProtocolPortRowStatus", dot1.Lifecycle[portGroup]{
		Active:    func(b *bridge.Bridge, r portGroup) bool { return !r.vlan(b).NotInService },
		Ready:     hasProtocolVID,
		Create:    func(d *bridge.Draft, r portGroup) error { return setPortGroupActive(d, r, false) },
		SetActive: setPortGroupActive,
		Destroy: func(d *bridge.Draft, r portGroup) error {
			d.RemoveProtocolVLAN(r.port, r.group)
			return nil
		},
		Check: func(d *bridge.Draft, r portGroup) error {
			return checkRowCount(len(d.After().Settings.Ports[r.port.Name].Protocols), bridge.MaxProtocolRows)
		},
	}).From(dot1.Store).Note(fmt.Sprintf("At most %d rows a port. A row goes when its VLAN is destroyed.", bridge.MaxProtocolRows)),
).When(dot1.VLANAware)

type portGroup struct {
	port  *bridge.Port
	group bridge.ProtocolGroup
}

func (r portGroup) vlan(b *bridge.Bridge) bridge.ProtocolVLAN {
	return b.Settings.Ports[r.port.Name].Protocols[r.group]
}

var portGroupRows = dot1.Rows[portGroup]{
	Index: []mib.IndexPart{dot1.PortIndex("dot1dBasePort"), mib.NumberIndex("dot1vProtocolPortGroupId", 1, math.MaxInt32)},
	Seek: func(b *bridge.Bridge, from agentx.OID) (portGroup, bool) {
		for _, port := range b.PortsFrom(bridge.PortNumber(from[0])) {
			first := bridge.ProtocolGroup(1)
			if uint32(port.Number) == from[0] {
				first = bridge.ProtocolGroup(from[1])
			}
			if group, found := lowestKey(b.Settings.Ports[port.Name].Protocols, first); found {
				return portGroup{port, group}, true
			}
		}
		return portGroup{}, false
	},
	Key: func(index agentx.OID, r portGroup) agentx.OID {
		return append(index, uint32(r.port.Number), uint32(r.group))
	},
	Blank: func(b *bridge.Bridge, index agentx.OID) (portGroup, error) {
		if port := b.PortByNumber(bridge.PortNumber(index[0])); port != nil {
			return portGroup{port, bridge.ProtocolGroup(index[1])}, nil
		}
		return portGroup{}, fmt.Errorf("%s has no port %d", b.Name, index[0])
	},
}

func hasProtocolVID(b *bridge.Bridge, r portGroup) bool { return r.vlan(b).VID != 0 }

func setProtocolVID(d *bridge.Draft, r portGroup, vid bridge.VID) error {
	d.EditProtocolVLAN(r.port, r.group, func(v *bridge.ProtocolVLAN) { v.VID = vid })
	return nil
}

func checkProtocolVID(d *bridge.Draft, _ portGroup, vid bridge.VID) error {
	if !d.After().StaticVLANs().Has(vid) {
		return fmt.Errorf("there is no VLAN %d; create it first", vid)
	}
	return nil
}

func setPortGroupActive(d *bridge.Draft, r portGroup, active bool) error {
	d.EditProtocolVLAN(r.port, r.group, func(v *bridge.ProtocolVLAN) { v.NotInService = !active })
	return nil
}
