package kernel

import (
	"math"

	"bridgemibd/bridge"
)

func (b *bridgeState) spanningTree() bridge.SpanningTree {
	info := b.link.bridge
	tree := bridge.SpanningTree{
		Mode: info.mode, Priority: info.id.Priority(), Root: info.root, RootCost: info.rootCost,
		InUse: info.timers, Own: b.stp.own,
		Changing: info.changing, Changes: b.stp.changes, LastChange: b.stp.lastChange,
		Elections: b.stp.elections, Transitions: b.stp.transitions,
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
	stp.Transitions = p.transitions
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
