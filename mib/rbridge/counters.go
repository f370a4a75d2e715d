package rbridge

import (
	"bridgemibd/bridge"
	"bridgemibd/mib"
	"bridgemibd/mib/internal/dot1"
)

type counters = bridge.TRILLCounters

// portCounterTable is rbridgePortCounterTable.
var portCounterTable = mib.NewTable(rbridgeCounter.Sub(1, 1), countedPorts,
	mib.Counter32(1, "rbridgePortRpfCheckFails", func(_ *bridge.Bridge, c counters) uint64 { return c.RPFFailures }).From(engine),
	mib.Counter32(2, "rbridgePortHopCountExceeds", func(_ *bridge.Bridge, c counters) uint64 { return c.HopCountDrops }).From(engine),
	mib.Counter32(3, "rbridgePortOptionDrops", func(_ *bridge.Bridge, c counters) uint64 { return c.OptionDrops }).From(engine),
	mib.Counter64(4, "rbridgePortTrillInFrames", func(_ *bridge.Bridge, c counters) uint64 { return c.In }).From(engine),
	mib.Counter64(5, "rbridgePortTrillOutFrames", func(_ *bridge.Bridge, c counters) uint64 { return c.Out }).From(engine),
)

var countedPorts = numberedRows(dot1.PortIndex("rbridgeBasePort"),
	func(e *bridge.Engine) *bridge.EngineTable[counters] { return &e.Counters },
	func(port bridge.PortNumber) counters { return counters{Port: port} },
	func(c counters) bridge.PortNumber { return c.Port },
)
