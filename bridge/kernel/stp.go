package kernel

import (
	"math"
	"time"

	"bridgemibd/bridge"
)

// stpHistory is what the kernel does not show at all times, and so has to be remembered.
type stpHistory struct {
	own        bridge.Timers
	ageingTime bridge.Centiseconds
	changes    uint32
	lastChange time.Time
}

// observe takes in a bridge's new attributes; before is nil for a new bridge.
func (h *stpHistory) observe(before, after *bridgeInfo, now time.Time) {
	if after.rootPort == 0 {
		h.own = after.timers
	}
	if before == nil {
		h.ageingTime, h.lastChange = after.ageingTime, now
		return
	}
	// During a topology change the kernel shows twice the forward delay as the ageing time.
	shortened := after.changing && (after.ageingTime == 2*after.timers.ForwardDelay || after.ageingTime == before.ageingTime)
	if !shortened {
		h.ageingTime = after.ageingTime
	}
	if after.changing && !before.changing {
		h.changes, h.lastChange = h.changes+1, now
	}
}

func (b *bridgeState) spanningTree() bridge.SpanningTree {
	info := b.link.bridge
	tree := bridge.SpanningTree{
		Mode: info.mode, Priority: info.id.Priority(), Root: info.root, RootCost: info.rootCost,
		InUse: info.timers, Own: b.stp.own,
		Changing: info.changing, Changes: b.stp.changes, LastChange: b.stp.lastChange,
	}
	for ifIndex, p := range b.ports {
		if p.link.port.number == info.rootPort {
			tree.RootPort = ifIndex
		}
	}
	return tree
}

func (p *portState) spanningTree() bridge.PortSTP {
	stp := p.link.port.stp
	if stp.State != bridge.Disabled {
		stp.DesignatedCost = widenDesignatedCost(stp.DesignatedCost, p.bridge.link.bridge.rootCost)
	}
	return stp
}

// widenDesignatedCost restores the bits that netlink cuts off. A designated
// cost is at most the bridge's root cost, and at most one port's 16-bit path
// cost below it, so only one value fits.
func widenDesignatedCost(low16, rootCost uint32) uint32 {
	if rootCost <= math.MaxUint16 {
		return low16
	}
	return rootCost - (rootCost-low16)&math.MaxUint16
}
