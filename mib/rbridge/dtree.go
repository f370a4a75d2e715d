package rbridge

import (
	"math"

	"bridgemibd/bridge"
	"bridgemibd/mib"
)

var dtreeScalars = mib.NewScalars(rbridgeDtree,
	parameter(1, "rbridgeDtreePriority",
		func(p parameters) uint16 { return p.TreePriority }, func(s *settings, v *uint16) { s.TreePriority = v }).
		Range(1, math.MaxUint16),
	fact(2, "rbridgeDtreeActiveTrees", func(s bridge.EngineSummary) uint32 { return s.ActiveTrees }),
	fact(3, "rbridgeDtreeMaxTrees", func(s bridge.EngineSummary) uint32 { return s.MaxTrees }),
	fact(4, "rbridgeDtreeDesiredUseTrees", func(s bridge.EngineSummary) uint32 { return s.DesiredTrees }),
)

type tree = bridge.DistributionTree

// dtreeTable is rbridgeDtreeTable.
var dtreeTable = mib.NewTable(rbridgeDtree.Sub(5, 1), trees,
	nicknameColumn(2, "rbridgeDtreeNickname", func(_ *bridge.Bridge, t tree) bridge.Nickname { return t.Root }).From(engine),
	mib.Truth(3, "rbridgeDtreeIngress", func(_ *bridge.Bridge, t tree) bool { return t.Ingress }).From(engine),
)

var trees = numberedRows(mib.NumberIndex("rbridgeDtreeNumber", 0, math.MaxUint16),
	func(e *bridge.Engine) *bridge.EngineTable[tree] { return &e.Trees },
	func(number uint16) tree { return tree{Number: number} },
	func(t tree) uint16 { return t.Number },
)
