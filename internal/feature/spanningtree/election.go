package spanningtree

import (
	"maps"
	"time"

	"bridgemibd/bridge"
)

// handshakeTime is how soon after an election RSTP blocks the former root port, if it does: a hello time, and a second's hold on BPDUs.
const handshakeTime = 3 * time.Second

// election holds the transitions that a bridge's becoming root is yet to cause. newRoot is sent in their place.
type election struct {
	at time.Time
	// opening holds the ports that are on their way to forwarding, by ifIndex.
	opening map[int32]bool
	// formerRootPort, unless 0, may block and open again while it and its neighbour change roles.
	formerRootPort int32
}

// foreseeElection returns what would follow if the bridge became root.
func foreseeElection(b *bridge.Bridge) election {
	e := election{opening: map[int32]bool{}}
	for _, port := range b.Ports {
		switch state := port.STP.TreeState(); {
		case state == bridge.Blocking || state == bridge.Listening: // the kernel tells of listening before the agent sees the election
			e.opening[port.IfIndex] = true
		case state == bridge.Forwarding && port.IfIndex == b.STP.RootPort && b.STP.Mode == bridge.STPUserSpace:
			e.formerRootPort = port.IfIndex
		}
	}
	return e
}

// explain returns how many of the transitions between two states belong to the election.
func (e *election) explain(before, after *bridge.Bridge) (explained uint32) {
	// Counts can come a reading later than states, so even news of a new root may bring some that the election caused.
	over := !after.STP.IsRoot()
	maps.DeleteFunc(e.opening, func(ifIndex int32, _ bool) bool {
		count, takesPart := transitionsOf(ifIndex, before, after)
		if count > 0 && (!over || before.PortByIfIndex(ifIndex).STP.TreeState() == bridge.Forwarding) {
			explained++
		}
		return count > 0 || !takesPart
	})
	if count, _ := transitionsOf(e.formerRootPort, before, after); count > 0 && time.Since(e.at) <= handshakeTime {
		if count > 1 {
			explained += 2
		} else if !over {
			explained, e.opening[e.formerRootPort] = explained+1, true
		}
		e.formerRootPort = 0
	}
	if over {
		*e = election{}
	}
	return explained
}

func transitionsOf(ifIndex int32, before, after *bridge.Bridge) (count uint32, takesPart bool) {
	was, port := before.PortByIfIndex(ifIndex), after.PortByIfIndex(ifIndex)
	if was == nil || port == nil {
		return 0, false
	}
	return port.STP.Transitions - was.STP.Transitions, port.STP.State != bridge.Disabled
}
