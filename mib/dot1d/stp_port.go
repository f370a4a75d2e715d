package dot1d

import (
	"encoding/binary"
	"fmt"
	"math"

	"bridgemibd/bridge"
	"bridgemibd/mib"
	"bridgemibd/mib/internal/dot1"
)

// stpPortTable is dot1dStpPortTable.
var stpPortTable = mib.NewTable(dot1dStp.Sub(15, 1), dot1.TreePorts,
	dot1.PortNumber(1, "dot1dStpPort"),
	mib.Integer(2, "dot1dStpPortPriority", func(_ *bridge.Bridge, p *bridge.Port) uint8 { return p.STP.Priority }).Range(0, math.MaxUint8).
		Valid(validPortPriority).Writable((*bridge.Draft).SetPortPriority).From(treeOwner).
		Note("Four times the kernel's value, so a multiple of 4; a multiple of 16 under mstpd."),
	mib.Enum(3, "dot1dStpPortState", portStates, portState).From(treeOwner).Note("RSTP's discarding reads blocking(2)."),
	mib.Switch(4, "dot1dStpPortEnable", "enabled", "disabled", func(_ *bridge.Bridge, p *bridge.Port) bool { return p.Enabled }).
		Writable(setPortEnabled).Check((*bridge.Draft).CheckPortEnabled).Note("The device's administrative state, as in ifAdminStatus."),
	pathCost(5, "dot1dStpPortPathCost", math.MaxUint16),
	mib.Octets(6, "dot1dStpPortDesignatedRoot", dot1.BridgeID, func(_ *bridge.Bridge, p *bridge.Port) bridge.ID { return p.STP.DesignatedRoot }).From(treeOwner),
	mib.Integer(7, "dot1dStpPortDesignatedCost", func(_ *bridge.Bridge, p *bridge.Port) uint32 { return min(p.STP.DesignatedCost, math.MaxInt32) }).From(treeOwner),
	mib.Octets(8, "dot1dStpPortDesignatedBridge", dot1.BridgeID, func(_ *bridge.Bridge, p *bridge.Port) bridge.ID { return p.STP.DesignatedBridge }).From(treeOwner),
	mib.Octets(9, "dot1dStpPortDesignatedPort", portID, func(_ *bridge.Bridge, p *bridge.Port) uint16 { return p.STP.DesignatedPort }).From(treeOwner),
	mib.Counter32(10, "dot1dStpPortForwardTransitions", forwardTransitions).Present(countsTransitions).From(treeOwner),
	pathCost(11, "dot1dStpPortPathCost32", bridge.MaxPathCost).Note("The kernel's STP takes at most 65535."),
).When(stpKnown)

var portStates = mib.Labels{1: "disabled", 2: "blocking", 3: "listening", 4: "learning", 5: "forwarding", 6: "broken"}

func portState(_ *bridge.Bridge, p *bridge.Port) int {
	switch p.STP.TreeState() {
	case bridge.Disabled:
		return 1
	case bridge.Blocking:
		return 2
	case bridge.Listening:
		return 3
	case bridge.Learning:
		return 4
	case bridge.Forwarding:
		return 5
	}
	return 6
}

var portID = mib.Convention[uint16]{
	Length: 2,
	Append: binary.BigEndian.AppendUint16,
	Format: func(octets []byte) string { return fmt.Sprintf("%x", octets) },
}

func validPortPriority(priority uint8) error {
	if priority%bridge.PortPriorityStep != 0 {
		return fmt.Errorf("the priority must be a multiple of %d", bridge.PortPriorityStep)
	}
	return nil
}

func setPortEnabled(d *bridge.Draft, p *bridge.Port, enabled bool) error {
	d.SetPortEnabled(p, enabled)
	return nil
}

func pathCost(subID uint32, name string, highest uint32) dot1.Field[*bridge.Port, uint32] {
	return mib.Integer(subID, name, func(_ *bridge.Bridge, p *bridge.Port) uint32 { return min(p.STP.PathCost, highest) }).
		Range(1, int64(highest)).Writable((*bridge.Draft).SetPathCost).From(treeOwner)
}

func forwardTransitions(b *bridge.Bridge, p *bridge.Port) uint64 {
	count, _ := b.ForwardTransitions(p)
	return count
}

func countsTransitions(b *bridge.Bridge, p *bridge.Port) bool {
	_, known := b.ForwardTransitions(p)
	return known
}
