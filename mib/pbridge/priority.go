package pbridge

import (
	"bridgemibd/agentx"
	"bridgemibd/bridge"
	"bridgemibd/mib"
	"bridgemibd/mib/internal/dot1"
)

var dot1dPriority = pBridgeMIB.Sub(1, 2)

const inSoftware = "Acts on frames forwarded in software only."

// trafficClassesEnabled is dot1dTrafficClassesEnabled.
var trafficClassesEnabled = mib.NewScalars(dot1dExtBase,
	mib.Truth(2, "dot1dTrafficClassesEnabled", func(b *bridge.Bridge, _ mib.Scalar) bool { return !b.Settings.Priority.ClassesDisabled }).
		Writable(func(d *bridge.Draft, _ mib.Scalar, enabled bool) error { return d.EnableTrafficClasses(enabled) }).From(dot1.Store),
)

// portPriorityTable is dot1dPortPriorityTable.
var portPriorityTable = mib.NewTable(dot1dPriority.Sub(1, 1), dot1.Ports,
	mib.Integer(1, "dot1dPortDefaultUserPriority", func(b *bridge.Bridge, p *bridge.Port) uint8 { return b.Settings.Ports[p.Name].Priority.Default }).
		Range(0, bridge.MaxPriority).Writable((*bridge.Draft).SetDefaultPriority).From(dot1.Store).Note(inSoftware),
	mib.Integer(2, "dot1dPortNumTrafficClasses", func(b *bridge.Bridge, p *bridge.Port) uint8 { return b.TrafficClasses(p).Count }).
		Range(1, bridge.MaxPriority+1).Writable((*bridge.Draft).SetClassCount).
		Check(func(d *bridge.Draft, p *bridge.Port, _ uint8) error { return d.CheckClasses(p) }).
		Note("The bands of a root prio qdisc, or the classes of an mqprio; else 1. A new number resets the mapping to 802.1D's."),
)

// regenerationTable is dot1dUserPriorityRegenTable.
var regenerationTable = mib.NewTable(dot1dPriority.Sub(2, 1), byPriority("dot1dUserPriority"),
	mib.Integer(2, "dot1dRegenUserPriority", func(b *bridge.Bridge, r portPriority) uint8 {
		return b.Settings.Ports[r.port.Name].Priority.Regeneration()[r.priority]
	}).Range(0, bridge.MaxPriority).Writable(func(d *bridge.Draft, r portPriority, regenerated uint8) error {
		d.SetRegeneration(r.port, r.priority, regenerated)
		return nil
	}).From(dot1.Store).Note("Rewrites the priority in a received VLAN tag. "+inSoftware),
)

// trafficClassTable is dot1dTrafficClassTable.
var trafficClassTable = mib.NewTable(dot1dPriority.Sub(3, 1), byPriority("dot1dTrafficClassPriority"),
	mib.Integer(2, "dot1dTrafficClass", func(b *bridge.Bridge, r portPriority) uint8 { return b.TrafficClasses(r.port).Of[r.priority] }).
		Range(0, bridge.MaxPriority).Writable(func(d *bridge.Draft, r portPriority, class uint8) error {
		d.SetClass(r.port, r.priority, class)
		return nil
	}).Check(func(d *bridge.Draft, r portPriority, class uint8) error { return d.CheckClass(r.port, class) }).
		Note("The highest class is prio's band 0."),
)

// outboundAccessPriorityTable is dot1dPortOutboundAccessPriorityTable.
var outboundAccessPriorityTable = mib.NewTable(dot1dPriority.Sub(4, 1), byPriority("dot1dRegenUserPriority"),
	mib.Integer(1, "dot1dPortOutboundAccessPriority", dot1.Constant[portPriority](0)).Range(0, bridge.MaxPriority).
		From(dot1.Fixed).Note("Ethernet has one access priority; always 0."),
)

type portPriority struct {
	port     *bridge.Port
	priority uint8
}

func byPriority(indexName string) dot1.Rows[portPriority] {
	return dot1.Rows[portPriority]{
		Index: []mib.IndexPart{dot1.PortIndex("dot1dBasePort"), mib.NumberIndex(indexName, 0, bridge.MaxPriority)},
		Seek: func(b *bridge.Bridge, from agentx.OID) (portPriority, bool) {
			port, found := dot1.Ports.Seek(b, from)
			if found && uint32(port.Number) == from[0] {
				return portPriority{port, uint8(from[1])}, true
			}
			return portPriority{port: port}, found
		},
		Key: func(index agentx.OID, r portPriority) agentx.OID {
			return append(index, uint32(r.port.Number), uint32(r.priority))
		},
	}
}
