package node

import (
	"time"

	"bridgemibd/bridge"
	"bridgemibd/internal/rbridge/clock"
	"bridgemibd/internal/rbridge/route"
	"bridgemibd/internal/rbridge/wire"
)

// recompute derives all that depends on the link-state database.
func (n *Node) recompute(now clock.Time) {
	before := n.campus
	n.campus = route.NewCampus(n.options.System, n.core.All(), n.extended.All())
	var usable []route.Adjacency
	for _, p := range n.ports {
		usable = append(usable, adjacencies(p, p.view)...)
	}
	n.tables, n.stale = n.campus.Tables(usable, n.config.UnicastMultipath), true

	n.chooseNicknames(now)
	if wanted := n.campus.TreesWanted(); wanted != n.treesWanted {
		n.treesWanted = wanted
		n.describe.Request(now)
	}
	if mtu := max(n.campus.MTU, wire.MaxPDU); mtu != n.shared.CampusMTU {
		n.shared.CampusMTU = mtu
		for _, p := range n.ports {
			p.RetestMTU()
		}
	}
	n.reviseStations(before)
	n.followESADI(now)
}

// reviseStations forgets addresses, or hastens their end, as RFC 6325 has it in 4.8.3.
// It also forgets those whose nickname has gone, or now means another RBridge.
func (n *Node) reviseStations(before *route.Campus) {
	n.Stations.Revise(func(vid bridge.VID, name bridge.Nickname) time.Duration {
		former, holder := before.Claims[name].Holder, n.campus.Claims[name].Holder
		if !n.served.Has(vid) || holder == nil || former == nil || former.ID != holder.ID {
			return 0
		}
		then, was := former.Interest(vid)
		switch interest, is := holder.Interest(vid); {
		case was && !is:
			return 0
		case was && interest.Losses != then.Losses:
			return time.Duration(n.config.ForwardDelaySeconds) * time.Second
		}
		return clock.Never
	})
}
