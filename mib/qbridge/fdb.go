package qbridge

import (
	"math"

	"bridgemibd/bridge"
	"bridgemibd/mib"
	"bridgemibd/mib/internal/dot1"
)

// fdbTable is dot1qFdbTable.
var fdbTable = mib.NewTable(dot1qTp.Sub(1, 1), dot1.ByDatabase(dot1.VLANs("dot1qFdbId", (*bridge.Bridge).Databases)),
	mib.Counter32(2, "dot1qFdbDynamicCount", func(b *bridge.Bridge, id bridge.VID) uint32 {
		return b.FDB.LearnedCount(vidOf(b, id))
	}),
)

// tpFdbTable is dot1qTpFdbTable.
var tpFdbTable = mib.NewTable(dot1qTp.Sub(2, 1), dot1.ByDatabase(dot1.Entries),
	mib.Integer(2, "dot1qTpFdbPort", dot1.EntryPort).Range(0, math.MaxUint16),
	dot1.EntryStatus(3, "dot1qTpFdbStatus"),
)
