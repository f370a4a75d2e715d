package engine

import (
	"slices"

	"bridgemibd/bridge"
	"bridgemibd/internal/rbridge/link"
	"bridgemibd/internal/rbridge/node"
)

// logChanges tells of what an operator may have to act on. Neighbours that are merely heard are left out, since anyone can make those.
func (e *engine) logChanges(old, status *node.Status) {
	if old == nil {
		return
	}
	if !slices.Equal(old.Nicknames, status.Nicknames) {
		e.Logger.Info("nicknames changed", "nicknames", nicknameList(status))
	}
	if status.Overloaded && !old.Overloaded {
		e.Logger.Warn("the link-state database is full; this RBridge carries no transit traffic and sends on no tree until that ends")
	}
	for _, p := range status.Ports {
		var was node.PortStatus
		if at := slices.IndexFunc(old.Ports, func(o node.PortStatus) bool { return o.Name == p.Name }); at >= 0 {
			was = old.Ports[at]
		}
		if p.Suspended && !was.Suspended {
			e.Logger.Warn("port suspended: another RBridge's port on the link has its address; give one of them another", "port", p.Name)
		}
		for _, n := range was.Neighbours {
			if n.Usable() && !find(p.Neighbours, n.Address).Usable() {
				e.Logger.Info("adjacency down", "port", p.Name, "neighbour", n.System)
			}
		}
		for _, n := range p.Neighbours {
			before := find(was.Neighbours, n.Address)
			if n.Usable() && !before.Usable() {
				e.Logger.Info("adjacency up", "port", p.Name, "neighbour", n.System)
			}
			if n.Failed && !before.Failed {
				e.Logger.Warn("the link fails the MTU test and is not used; raise the MTU along it", "port", p.Name, "neighbour", n.System, "needs", status.CampusMTU)
			} else if n.Tested && !n.Failed && n.MTU < link.FullMTU && (!before.Tested || before.MTU != n.MTU) {
				e.Logger.Warn("the link loses full-sized frames; give it an MTU of 1524 or more at both ends", "port", p.Name, "neighbour", n.System, "carries", n.MTU)
			}
		}
	}
}

func find(neighbours []link.Neighbour, address bridge.MAC) link.Neighbour {
	if at := slices.IndexFunc(neighbours, func(n link.Neighbour) bool { return n.Address == address }); at >= 0 {
		return neighbours[at]
	}
	return link.Neighbour{}
}
