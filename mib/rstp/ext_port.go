package rstp

import (
	"slices"

	"bridgemibd/bridge"
	"bridgemibd/mib"
	"bridgemibd/mib/internal/dot1"
)

// extPortTable is dot1dStpExtPortTable.
var extPortTable = mib.NewTable(dot1dStp.Sub(19, 1), dot1.TreePorts,
	mib.Truth(1, "dot1dStpPortProtocolMigration", dot1.Constant[*bridge.Port](false)).Writable(migrate).Volatile().From(source),
	mib.Truth(2, "dot1dStpPortAdminEdgePort", func(_ *bridge.Bridge, p *bridge.Port) bool { return p.STP.Rapid.AdminEdge }).
		Writable(setEdge).From(source),
	mib.Truth(3, "dot1dStpPortOperEdgePort", func(_ *bridge.Bridge, p *bridge.Port) bool { return p.STP.Rapid.OperEdge }).
		From(source).Note("mstpd also makes a port that hears no BPDUs an edge port."),
	mib.Enum(4, "dot1dStpPortAdminPointToPoint", mib.Labels{0: "forceTrue", 1: "forceFalse", 2: "auto"}, pointToPoint).
		Writable(setPointToPoint).From(source),
	mib.Truth(5, "dot1dStpPortOperPointToPoint", func(_ *bridge.Bridge, p *bridge.Port) bool { return p.STP.Rapid.OperPointToPoint }).
		From(source),
	mib.Integer(6, "dot1dStpPortAdminPathCost", func(_ *bridge.Bridge, p *bridge.Port) uint32 { return p.STP.Rapid.AdminPathCost }).
		Range(0, bridge.MaxPathCost).Writable((*bridge.Draft).SetPathCost).From(source).
		Note("Writing dot1dStpPortPathCost or dot1dStpPortPathCost32 sets it too."),
).When(rapid)

func migrate(d *bridge.Draft, p *bridge.Port, now bool) error {
	if now {
		d.Migrate(p)
	}
	return nil
}

func setEdge(d *bridge.Draft, p *bridge.Port, edge bool) error {
	d.SetEdge(p, edge)
	return nil
}

// pointToPointChoices is indexed by the MIB's values.
var pointToPointChoices = []bridge.PointToPoint{bridge.PointToPointYes, bridge.PointToPointNo, bridge.PointToPointAuto}

func pointToPoint(_ *bridge.Bridge, p *bridge.Port) int {
	return slices.Index(pointToPointChoices, p.STP.Rapid.AdminPointToPoint)
}

func setPointToPoint(d *bridge.Draft, p *bridge.Port, choice int) error {
	d.SetPointToPoint(p, pointToPointChoices[choice])
	return nil
}
