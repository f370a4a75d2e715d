package mstpd

import (
	"maps"

	"bridgemibd/bridge"
)

// view is what is laid over the kernel's picture of a bridge. It never changes.
type view struct {
	// tree is not Known while mstpd does not answer, and then has only the elections and transitions.
	// The latter are the kernel's from just before the reading, so that an election
	// is published no later than the transitions that it causes.
	tree        bridge.SpanningTree
	transitions map[int32]uint32

	rootPort   string
	ageingTime bridge.Centiseconds
	ports      map[string]bridge.PortSTP
}

// kernelState is the part of a bridge that only the kernel tells in time.
type kernelState struct {
	transitions uint32
	ports       []*bridge.Port
}

// differs reports a change that mstpd will have something to say about.
func (k kernelState) differs(other kernelState) bool {
	if k.transitions != other.transitions || len(k.ports) != len(other.ports) {
		return true
	}
	for i, port := range k.ports {
		if was := other.ports[i]; port != was && (port.Name != was.Name || port.STP.State != was.STP.State) {
			return true
		}
	}
	return false
}

// blankView is for a bridge that mstpd does not answer for.
func blankView(elections uint32, kernel kernelState) *view {
	v := &view{
		tree:        bridge.SpanningTree{Mode: bridge.STPUserSpace, Elections: elections, Transitions: kernel.transitions},
		transitions: make(map[int32]uint32, len(kernel.ports)),
	}
	for _, port := range kernel.ports {
		v.transitions[port.IfIndex] = port.STP.Transitions
	}
	return v
}

// newView shows the last reading of a history.
func newView(h *history, kernel kernelState) *view {
	v := blankView(0, kernel)
	v.tree, v.rootPort, v.ageingTime = h.last.tree, h.last.rootPort, h.last.ageingTime
	v.tree.Changes, v.tree.LastChange = h.changes, h.lastChange
	v.tree.Elections, v.tree.Transitions = h.elections, kernel.transitions
	v.ports = make(map[string]bridge.PortSTP, len(h.last.ports))
	for name, port := range h.last.ports {
		port.stp.Rapid.ForwardTransitions = h.forwards[name]
		v.ports[name] = port.stp
	}
	return v
}

func (v *view) countsOnly() *view {
	blank := blankView(v.tree.Elections, kernelState{transitions: v.tree.Transitions})
	blank.transitions = v.transitions
	return blank
}

func (v *view) equal(other *view) bool {
	return v.tree == other.tree && v.rootPort == other.rootPort && v.ageingTime == other.ageingTime &&
		maps.Equal(v.ports, other.ports) && maps.Equal(v.transitions, other.transitions)
}

// layOver replaces all that the kernel says of the tree, except the port states that it acts on.
func (v *view) layOver(b *bridge.Bridge) {
	b.STP = v.tree
	if v.rootPort != "" {
		b.STP.RootPort = goneRootPort
	}
	// When it speaks plain STP, mstpd shortens the kernel's ageing time to the forward delay for a while.
	if v.tree.Rapid.Version == bridge.VersionSTP && b.AgeingTime == v.tree.InUse.ForwardDelay {
		b.AgeingTime = v.ageingTime
	}
	b.CopyPorts()
	for _, port := range b.Ports {
		state := port.STP.State
		port.STP = v.ports[port.Name]
		port.STP.State, port.STP.Transitions = state, v.transitions[port.IfIndex]
		if port.Name == v.rootPort {
			b.STP.RootPort = port.IfIndex
		}
	}
}

// goneRootPort is no port's ifIndex, yet does not make the bridge look like the root.
const goneRootPort = -1
