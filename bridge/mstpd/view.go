package mstpd

import (
	"maps"

	"bridgemibd/bridge"
)

// view is what is laid over the kernel's picture of a bridge. It never changes.
type view struct {
	// tree is not Known while mstpd does not answer, and then only the transitions count.
	// Those are the kernel's from just before the reading, so that an election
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

// newView shows the last reading of a history, or with nil none.
func newView(h *history, kernel kernelState) *view {
	v := &view{tree: bridge.SpanningTree{Mode: bridge.STPUserSpace}, transitions: make(map[int32]uint32, len(kernel.ports))}
	if h != nil {
		v.tree, v.rootPort, v.ageingTime = h.last.tree, h.last.rootPort, h.last.ageingTime
		v.tree.Changes, v.tree.LastChange, v.tree.Elections = h.changes, h.lastChange, h.elections
		v.ports = make(map[string]bridge.PortSTP, len(h.last.ports))
		for name, port := range h.last.ports {
			port.stp.Rapid.ForwardTransitions = h.forwards[name]
			v.ports[name] = port.stp
		}
	}
	v.tree.Transitions = kernel.transitions
	for _, port := range kernel.ports {
		v.transitions[port.IfIndex] = port.STP.Transitions
	}
	return v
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
