package dot1d

import (
	"bridgemibd/agentx"
	"bridgemibd/bridge"
	"bridgemibd/mib"
	"bridgemibd/mib/internal/dot1"
)

// tpFdbTable is dot1dTpFdbTable.
var tpFdbTable = mib.NewTable(dot1dTp.Sub(3, 1), byAddress,
	mib.MAC(1, "dot1dTpFdbAddress", func(_ *bridge.Bridge, e bridge.Entry) bridge.MAC { return e.Address }),
	mib.Integer(2, "dot1dTpFdbPort", dot1.EntryPort).Note("For an address in several VLANs, its port in the lowest."),
	dot1.EntryStatus(3, "dot1dTpFdbStatus"),
)

var byAddress = dot1.Rows[bridge.Entry]{
	Index: []mib.IndexPart{mib.MACIndex("dot1dTpFdbAddress")},
	Seek: func(b *bridge.Bridge, from agentx.OID) (bridge.Entry, bool) {
		return b.SeekAddress(dot1.IndexMAC(from))
	},
	Key: func(index agentx.OID, e bridge.Entry) agentx.OID { return mib.AppendOctets(index, e.Address[:]) },
}
