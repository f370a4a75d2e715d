package bridge

// RootHistory remembers, by ifIndex, the spanning-tree roots heard on a bridge's ports. It is immutable.
type RootHistory map[int32]heardRoot

type heardRoot struct {
	latest  ID
	changes uint64
}

// Follow returns the history with the bridge's present state taken in. A port's first root is no change.
func (h RootHistory) Follow(b *Bridge) RootHistory {
	next := h
	for _, port := range b.Ports {
		root := b.rootInBPDUs(port)
		if root == (ID{}) {
			continue
		}
		if before, heard := h[port.IfIndex]; !heard {
			next = with(next, port.IfIndex, heardRoot{latest: root})
		} else if before.latest != root {
			next = with(next, port.IfIndex, heardRoot{latest: root, changes: before.changes + 1})
		}
	}
	for ifIndex := range h {
		if b.PortByIfIndex(ifIndex) == nil {
			next = without(next, ifIndex)
		}
	}
	return next
}

// rootInBPDUs is zero for a port that hears none: one that is down, or that sends its link's BPDUs itself.
func (b *Bridge) rootInBPDUs(port *Port) ID {
	if b.STP.Mode == STPOff || !b.STP.Known() || port.STP.State == Disabled {
		return ID{}
	}
	if MAC(port.STP.DesignatedBridge[2:]) == b.Address && !b.isBackup(port) {
		return ID{}
	}
	return port.STP.DesignatedRoot
}

// isBackup reports whether a port hears another of the same bridge. Being blocked is
// not enough to tell, since under RSTP a designated port is too for a while.
func (b *Bridge) isBackup(port *Port) bool {
	if port.STP.State != Blocking {
		return false
	}
	for _, other := range b.Ports {
		if other != port && other.STP.State != Disabled &&
			other.STP.DesignatedBridge == port.STP.DesignatedBridge && other.STP.DesignatedPort == port.STP.DesignatedPort {
			return true
		}
	}
	return false
}

// HeardRoot returns the root that BPDUs received on a port name, or zeros.
func (b *Bridge) HeardRoot(port *Port) ID {
	return ID(valueOr(b.EnginePort(port).Root, RootID(b.rootInBPDUs(port))))
}

// RootChanges counts the times that HeardRoot has named a new root.
func (b *Bridge) RootChanges(port *Port) uint64 {
	if b.Campus == nil {
		return 0
	}
	return valueOr(b.EnginePort(port).RootChanges, b.Campus.Roots[port.IfIndex].changes)
}
