package qbridge

import (
	"errors"
	"fmt"
	"math"

	"bridgemibd/agentx"
	"bridgemibd/bridge"
	"bridgemibd/mib"
	"bridgemibd/mib/internal/dot1"
)

var dot1vProtocol = qBridgeMIB.Sub(1, 5)

// protocolGroupTable is dot1vProtocolGroupTable.
var protocolGroupTable = mib.NewTable(dot1vProtocol.Sub(1, 1), protocolRows,
	mib.Integer(3, "dot1vProtocolGroupId", func(b *bridge.Bridge, t bridge.EtherType) bridge.ProtocolGroup { return *b.Settings.Protocols[t].Group }).
		Range(0, math.MaxInt32).Present(hasGroup).Writable(func(d *bridge.Draft, t bridge.EtherType, group bridge.ProtocolGroup) error {
		d.EditProtocol(t, func(p *bridge.Protocol) { p.Group = &group })
		return nil
	}).From(dot1.Store),
	mib.RowStatus(4, "dot1vProtocolGroupRowStatus", dot1.Lifecycle[bridge.EtherType]{
		Active:    func(b *bridge.Bridge, t bridge.EtherType) bool { return !b.Settings.Protocols[t].NotInService },
		Ready:     hasGroup,
		Create:    func(d *bridge.Draft, t bridge.EtherType) error { return setProtocolActive(d, t, false) },
		SetActive: setProtocolActive,
		Destroy: func(d *bridge.Draft, t bridge.EtherType) error {
			d.RemoveProtocol(t)
			return nil
		},
		Check: func(d *bridge.Draft, _ bridge.EtherType) error {
			return checkRowCount(len(d.After().Settings.Protocols), bridge.MaxProtocolRows)
		},
	}).From(dot1.Store).Note(fmt.Sprintf("Frame type ethernet(1) only; at most %d rows.", bridge.MaxProtocolRows)),
).When(dot1.VLANAware)

const ethernet, lastFrameType, typeFieldLength = 1, 5, 2

var protocolRows = dot1.Rows[bridge.EtherType]{
	Index: []mib.IndexPart{
		mib.NumberIndex("dot1vProtocolTemplateFrameType", ethernet, lastFrameType),
		mib.StringIndex("dot1vProtocolTemplateProtocolValue", typeFieldLength, 5),
	},
	Seek: func(b *bridge.Bridge, from agentx.OID) (bridge.EtherType, bool) {
		if etherType, isEthernet := indexEtherType(from); isEthernet {
			return lowestKey(b.Settings.Protocols, etherType)
		}
		return 0, false
	},
	Key: func(index agentx.OID, t bridge.EtherType) agentx.OID {
		return append(index, ethernet, typeFieldLength, uint32(t>>8), uint32(t&0xff))
	},
	Blank: func(_ *bridge.Bridge, index agentx.OID) (bridge.EtherType, error) {
		if etherType, isEthernet := indexEtherType(index); isEthernet && etherType.Classifiable() {
			return etherType, nil
		}
		return 0, errors.New("only frame type ethernet(1), with the EtherType of a protocol, can be matched")
	},
}

func indexEtherType(index agentx.OID) (_ bridge.EtherType, isEthernet bool) {
	return bridge.EtherType(index[2]<<8 | index[3]), index[0] == ethernet && index[1] == typeFieldLength
}

func hasGroup(b *bridge.Bridge, t bridge.EtherType) bool { return b.Settings.Protocols[t].Group != nil }

func setProtocolActive(d *bridge.Draft, t bridge.EtherType, active bool) error {
	d.EditProtocol(t, func(p *bridge.Protocol) { p.NotInService = !active })
	return nil
}

func checkRowCount(count, limit int) error {
	if count > limit {
		return mib.Refuse(agentx.ResourceUnavailable, "there can be at most %d such rows", limit)
	}
	return nil
}
