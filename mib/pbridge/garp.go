package pbridge

import (
	"errors"
	"math"

	"bridgemibd/bridge"
	"bridgemibd/mib"
	"bridgemibd/mib/internal/dot1"
)

// portGARPTable is dot1dPortGarpTable.
var portGARPTable = mib.NewTable(pBridgeMIB.Sub(1, 3, 1, 1), dot1.Ports,
	garpTimer(1, "dot1dPortGarpJoinTime", func(t *bridge.GARPTimers) *bridge.Centiseconds { return &t.Join }).
		Note("0 is refused."),
	garpTimer(2, "dot1dPortGarpLeaveTime", func(t *bridge.GARPTimers) *bridge.Centiseconds { return &t.Leave }).
		Note("Must be more than twice the join time."),
	garpTimer(3, "dot1dPortGarpLeaveAllTime", func(t *bridge.GARPTimers) *bridge.Centiseconds { return &t.LeaveAll }).
		Note("Must be more than the leave time."),
)

func garpTimer(subID uint32, name string, field func(*bridge.GARPTimers) *bridge.Centiseconds) dot1.Field[*bridge.Port, bridge.Centiseconds] {
	get := func(b *bridge.Bridge, p *bridge.Port) bridge.Centiseconds { return *field(new(b.GARPTimers(p))) }
	set := func(d *bridge.Draft, p *bridge.Port, value bridge.Centiseconds) error {
		d.EditGARPTimers(p, func(t *bridge.GARPTimers) { *field(t) = value })
		return nil
	}
	check := func(d *bridge.Draft, p *bridge.Port, _ bridge.Centiseconds) error { return d.CheckGARPTimers(p) }
	return mib.Integer(subID, name, get).Range(0, math.MaxInt32).Valid(garpTimerRuns).Writable(set).Check(check).From(dot1.Store)
}

func garpTimerRuns(value bridge.Centiseconds) error {
	if value == 0 {
		return errors.New("a GARP timer must be at least 1 centisecond")
	}
	return nil
}
