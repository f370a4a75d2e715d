package bridge

import (
	"cmp"
	"encoding/binary"
	"fmt"
	"time"
)

// STPMode says who runs the spanning tree, with the values of the kernel's stp_state.
type STPMode uint8

// The spanning-tree modes.
const (
	STPOff STPMode = iota
	STPKernel
	STPUserSpace
)

// ID is a bridge identifier: two octets of priority, then a MAC address.
type ID [8]byte

// Priority returns the part that can be configured.
func (id ID) Priority() uint16 { return binary.BigEndian.Uint16(id[:]) }

func (id ID) String() string { return fmt.Sprintf("%04x.%v", id.Priority(), MAC(id[2:])) }

// Timers are the three times that the root bridge sets for the whole tree.
type Timers struct{ MaxAge, HelloTime, ForwardDelay Centiseconds }

// SpanningTree is a bridge's part in the spanning tree.
type SpanningTree struct {
	Mode     STPMode
	Priority uint16
	Root     ID
	RootCost uint32
	// RootPort is an ifIndex, or 0 on the root.
	RootPort int32
	InUse    Timers
	// Own are the timers that the bridge would use as root. The kernel shows
	// them only while it is root, so each is 0 until it has been seen or set.
	Own Timers

	// Changing is the topology change flag. Changes counts topology changes;
	// LastChange is the latest, or when watching began.
	Changing   bool
	Changes    uint32
	LastChange time.Time
	// Elections counts the times that the bridge became root, and Transitions sums
	// those of all its ports, past ones too. Only their growth within one Mode has a meaning.
	Elections, Transitions uint32

	Rapid RapidTree
	// Wanted is what a draft asks for, even if it seems to be in effect. It is zero in a published bridge.
	Wanted STPSettings
}

// Known reports whether the values are true. Under user-space STP the kernel's are not.
func (s *SpanningTree) Known() bool { return s.Mode != STPUserSpace || s.Rapid.Known }

// IsRoot reports whether the bridge takes itself for the root.
func (s *SpanningTree) IsRoot() bool { return s.RootPort == 0 }

// SinceChange returns the time since the last topology change. Under RSTP a change lasts as long as its flag.
func (s *SpanningTree) SinceChange() time.Duration {
	if s.Rapid.Known && s.Changing {
		return 0
	}
	return time.Since(s.LastChange)
}

// Configured returns the bridge's own timers; those in use stand in for unknown ones.
func (s *SpanningTree) Configured() Timers {
	return Timers{
		MaxAge:       cmp.Or(s.Own.MaxAge, s.InUse.MaxAge),
		HelloTime:    cmp.Or(s.Own.HelloTime, s.InUse.HelloTime),
		ForwardDelay: cmp.Or(s.Own.ForwardDelay, s.InUse.ForwardDelay),
	}
}

// PortState is a port's forwarding state, with the kernel's values.
type PortState uint8

// The port states.
const (
	Disabled PortState = iota
	Listening
	Learning
	Forwarding
	Blocking
)

// PortSTP is a port's part in the spanning tree.
type PortSTP struct {
	State PortState
	// Priority is the first octet of the port ID, less the bits of the port number.
	Priority uint8
	PathCost uint32

	DesignatedRoot, DesignatedBridge ID
	DesignatedCost                   uint32
	DesignatedPort                   uint16

	// Transitions counts the changes from learning to forwarding and from forwarding to blocking.
	Transitions uint32

	Rapid RapidPort
	// Wanted is as in SpanningTree. Migrate is set in a draft that asks the port to try RSTP again.
	Wanted  PortSTPSettings
	Migrate bool
}

// KnowsSTPOf reports whether a port's values are true. mstpd learns of a new port a little after the kernel.
func (b *Bridge) KnowsSTPOf(port *Port) bool {
	return b.STP.Mode != STPUserSpace || port.STP.Rapid.Known
}

// TreeState returns the state as the owner of the spanning tree has it. State is what the kernel acts on.
func (p *PortSTP) TreeState() PortState {
	if p.Rapid.Known && p.State != Disabled {
		return p.Rapid.State
	}
	return p.State
}

// ForwardTransitions counts a port's changes from learning to forwarding.
func (b *Bridge) ForwardTransitions(port *Port) (uint64, bool) {
	if b.STP.Mode == STPUserSpace {
		return uint64(port.STP.Rapid.ForwardTransitions), port.STP.Rapid.Known
	}
	return b.Counters.ForwardTransitions(port.IfIndex)
}
