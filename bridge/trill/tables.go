package trill

import (
	"math"
	"slices"

	"bridgemibd/bridge"
)

// The limits on rows, which bound an engine's share of the agent's memory.
const (
	maxStations   = 1 << 18
	maxRoutes     = 1 << 17
	maxTrees      = 1 << 10
	maxNeighbours = 1 << 12
)

var tables = map[string]table{
	"rbridge": summaries, "nickname": nicknames, "mac": stations, "route": routes, "flood": floodTable{floodRoutes},
	"tree": trees, "neighbor": neighbours, "port": ports, "counters": counters, "vlan": vlans,
}

var summaries = rowSyntax[bridge.EngineSummary]{
	in:  func(e *bridge.Engine) *bridge.EngineTable[bridge.EngineSummary] { return &e.Summary },
	key: func(*fields) bridge.EngineSummary { return bridge.EngineSummary{} },
	values: func(f *fields, s *bridge.EngineSummary) {
		s.Version = orZero(f, "trillVersion", gauge)
		s.ActiveTrees, s.MaxTrees = orZero(f, "activeTrees", gauge), orZero(f, "maxTrees", gauge)
		s.DesiredTrees = orZero(f, "desiredTrees", gauge)
		s.CampusMTU = optional(f, "campusMtu", between[uint16](bridge.MinTRILLMTU, math.MaxUint16))
	},
}

var nicknames = rowSyntax[bridge.AcquiredNickname]{
	in:    func(e *bridge.Engine) *bridge.EngineTable[bridge.AcquiredNickname] { return &e.Nicknames },
	limit: bridge.MaxNicknames,
	key: func(f *fields) bridge.AcquiredNickname {
		return bridge.AcquiredNickname{Name: required(f, "nickname", nickname)}
	},
	values: func(f *fields, n *bridge.AcquiredNickname) {
		n.Priority = required(f, "priority", between[uint8](0, bridge.ConfiguredNickname-1))
		n.TreePriority = required(f, "treePriority", between[uint16](1, math.MaxUint16))
	},
}

var stations = rowSyntax[bridge.Station]{
	in:    func(e *bridge.Engine) *bridge.EngineTable[bridge.Station] { return &e.Stations },
	limit: maxStations,
	key: func(f *fields) bridge.Station {
		return bridge.Station{Database: required(f, "vlan", vlanID).Database(), Address: required(f, "mac", hostAddress)}
	},
	values: func(f *fields, s *bridge.Station) {
		s.Origin = required(f, "status", oneOf[bridge.StationOrigin]("other", "invalid", "learned", "self", "mgmt", "esadi"))
		s.Port, s.Egress = orZero(f, "port", f.port), orZero(f, "nickname", between(0, bridge.MaxNickname))
		s.Confidence = optional(f, "confidence", octet)
	},
	port: func(s bridge.Station) bridge.PortNumber { return s.Port },
}

var routes = rowSyntax[bridge.Route]{
	in:    func(e *bridge.Engine) *bridge.EngineTable[bridge.Route] { return &e.Routes },
	limit: maxRoutes,
	key: func(f *fields) bridge.Route {
		return bridge.Route{To: required(f, "nickname", nickname), Port: required(f, "port", f.port), NextHop: required(f, "nextHop", nickname)}
	},
	values: func(f *fields, r *bridge.Route) { r.Hops = required(f, "hops", gauge) },
	port:   func(r bridge.Route) bridge.PortNumber { return r.Port },
}

var floodRoutes = rowSyntax[bridge.FloodRoute]{
	in:     func(e *bridge.Engine) *bridge.EngineTable[bridge.FloodRoute] { return &e.FloodRoutes },
	limit:  maxTrees,
	key:    func(f *fields) bridge.FloodRoute { return bridge.FloodRoute{Root: required(f, "nickname", nickname)} },
	values: func(f *fields, r *bridge.FloodRoute) { r.Ports = required(f, "ports", f.portList) },
}

// floodTable keeps a row when one of its ports goes.
type floodTable struct{ rowSyntax[bridge.FloodRoute] }

func (floodTable) forgetPorts(e *bridge.Engine, gone portSet) {
	for route := range e.Snapshot().FloodRoutes.All() {
		route.Ports = slices.DeleteFunc(slices.Clone(route.Ports), func(port bridge.PortNumber) bool { return gone[port] })
		e.FloodRoutes.Put(route)
	}
}

var trees = rowSyntax[bridge.DistributionTree]{
	in:    func(e *bridge.Engine) *bridge.EngineTable[bridge.DistributionTree] { return &e.Trees },
	limit: maxTrees,
	key: func(f *fields) bridge.DistributionTree {
		return bridge.DistributionTree{Number: required(f, "number", between[uint16](0, math.MaxUint16))}
	},
	values: func(f *fields, t *bridge.DistributionTree) {
		t.Root, t.Ingress = required(f, "nickname", nickname), required(f, "ingress", truth)
	},
}

var neighbours = rowSyntax[bridge.Neighbour]{
	in:    func(e *bridge.Engine) *bridge.EngineTable[bridge.Neighbour] { return &e.Neighbours },
	limit: maxNeighbours,
	key:   func(f *fields) bridge.Neighbour { return bridge.Neighbour{Address: required(f, "mac", hostAddress)} },
	values: func(f *fields, n *bridge.Neighbour) {
		n.MTU, n.FailedMTUTest = required(f, "mtu", gauge), required(f, "failedMtuTest", truth)
	},
}

var ports = rowSyntax[bridge.EnginePort]{
	in:  func(e *bridge.Engine) *bridge.EngineTable[bridge.EnginePort] { return &e.Ports },
	key: func(f *fields) bridge.EnginePort { return bridge.EnginePort{Port: required(f, "port", f.port)} },
	values: func(f *fields, p *bridge.EnginePort) {
		p.State = optional(f, "state", oneOf[bridge.TRILLPortState]("uninhibited", "portInhibited", "vlanInhibited", "disabled", "broken"))
		p.DesignatedVLAN = optional(f, "designatedVlan", vlanID)
		p.Forwarder = optional(f, "forwarderVlans", spelled[bridge.VLANSet])
		p.Inhibited, p.Mapped = orZero(f, "inhibitedVlans", spelled[bridge.VLANSet]), orZero(f, "mappedVlans", spelled[bridge.VLANSet])
		p.Root, p.RootChanges = optional(f, "stpRoot", spelled[bridge.RootID]), optional(f, "stpRootChanges", counter)
	},
	port: func(p bridge.EnginePort) bridge.PortNumber { return p.Port },
}

var counters = rowSyntax[bridge.TRILLCounters]{
	in:  func(e *bridge.Engine) *bridge.EngineTable[bridge.TRILLCounters] { return &e.Counters },
	key: func(f *fields) bridge.TRILLCounters { return bridge.TRILLCounters{Port: required(f, "port", f.port)} },
	values: func(f *fields, c *bridge.TRILLCounters) {
		c.RPFFailures, c.HopCountDrops = required(f, "rpfFailures", counter), required(f, "hopCountDrops", counter)
		c.OptionDrops = required(f, "optionDrops", counter)
		c.In, c.Out = required(f, "inFrames", counter), required(f, "outFrames", counter)
	},
	port: func(c bridge.TRILLCounters) bridge.PortNumber { return c.Port },
}

var vlans = rowSyntax[bridge.EngineVLAN]{
	in:  func(e *bridge.Engine) *bridge.EngineTable[bridge.EngineVLAN] { return &e.VLANs },
	key: func(f *fields) bridge.EngineVLAN { return bridge.EngineVLAN{VID: required(f, "vlan", vlanID)} },
	values: func(f *fields, v *bridge.EngineVLAN) {
		v.ForwarderLosses, v.ESADIDRB = orZero(f, "forwarderLosses", counter), optional(f, "esadiDrb", spelled[bridge.MAC])
	},
}
