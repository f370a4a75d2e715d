package rbridge

import (
	"math"
	"slices"

	"bridgemibd/agentx"
	"bridgemibd/bridge"
	"bridgemibd/mib"
	"bridgemibd/mib/internal/dot1"
)

// uniFibTable is rbridgeUniFibTable.
var uniFibTable = mib.NewTable(rbridgeFdb.Sub(5, 1), routes,
	mib.Unsigned(4, "rbridgeUniFibHopCount", func(_ *bridge.Bridge, r bridge.Route) uint32 { return r.Hops }).From(engine),
)

var routes = dot1.Rows[bridge.Route]{
	Index: []mib.IndexPart{
		nicknameIndex("rbridgeUniFibNickname"),
		mib.NumberIndex("rbridgeUniFibPort", 0, math.MaxUint16),
		mib.NumberIndex("rbridgeUniFibNextHop", 0, uint32(bridge.MaxNickname)),
	},
	Seek: func(b *bridge.Bridge, from agentx.OID) (bridge.Route, bool) {
		return b.Engine().Routes.Seek(bridge.Route{To: bridge.Nickname(from[0]), Port: bridge.PortNumber(from[1]), NextHop: bridge.Nickname(from[2])})
	},
	Key: func(index agentx.OID, r bridge.Route) agentx.OID {
		return append(index, uint32(r.To), uint32(r.Port), uint32(r.NextHop))
	},
}

// multiFibTable is rbridgeMultiFibTable.
var multiFibTable = mib.NewTable(rbridgeFdb.Sub(6, 1), floodRoutes,
	dot1.PortsWhere(2, "rbridgeMultiFibPorts", func(_ *bridge.Bridge, f bridge.FloodRoute, p *bridge.Port) bool {
		_, floods := slices.BinarySearch(f.Ports, p.Number)
		return floods
	}).From(engine),
)

var floodRoutes = numberedRows(nicknameIndex("rbridgeMultiFibNickname"),
	func(e *bridge.Engine) *bridge.EngineTable[bridge.FloodRoute] { return &e.FloodRoutes },
	func(root bridge.Nickname) bridge.FloodRoute { return bridge.FloodRoute{Root: root} },
	func(f bridge.FloodRoute) bridge.Nickname { return f.Root },
)
