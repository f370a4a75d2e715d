package node

import (
	"bridgemibd/bridge"
	"bridgemibd/internal/rbridge/forward"
	"bridgemibd/internal/rbridge/link"
	"bridgemibd/internal/rbridge/route"
	"bridgemibd/internal/rbridge/wire"
)

// Status is what a node knows at one instant. Only its ports' counters change.
type Status struct {
	System    wire.SystemID
	Nicknames []wire.NicknameRecord
	*route.Tables
	Ports      []PortStatus
	CampusMTU  int
	TreesToUse int
	// LSPs counts the core's, as of the latest computation of routes.
	LSPs int

	// Losses counts, by VLAN, the times that a port has ceased to be the forwarder.
	Losses    map[bridge.VID]uint32
	ESADIDRBs map[bridge.VID]wire.SystemID
	// NewDRBs counts the elections won, and ForwarderChanges the changes of appointment that came without one.
	NewDRBs, ForwarderChanges uint64
	ESADIMalformed            uint64
}

// PortStatus is one port's part.
type PortStatus struct {
	link.Config
	link.View
	Counters *forward.Counters
}

// Status returns the same pointer for as long as nothing has changed.
func (n *Node) Status() *Status {
	if n.status != nil {
		return n.status
	}
	n.status = &Status{
		System: n.options.System, Nicknames: n.held, Tables: n.tables, CampusMTU: n.shared.CampusMTU, TreesToUse: int(n.treesToUse()),
		LSPs: n.core.Len(), Losses: n.losses, ESADIDRBs: map[bridge.VID]wire.SystemID{},
		NewDRBs: n.newDRBs, ForwarderChanges: n.forwarderChanges, ESADIMalformed: n.esadiMalformed,
	}
	for _, p := range n.ports {
		n.status.Ports = append(n.status.Ports, PortStatus{p.Config(), p.view, p.counters})
	}
	for vid, instance := range n.instances {
		n.status.ESADIDRBs[vid] = instance.DRB()
	}
	return n.status
}
