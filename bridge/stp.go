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

	// Changing is the topology change flag. Changes counts the times that it
	// was seen to rise; LastChange is the latest, or when watching began.
	Changing   bool
	Changes    uint32
	LastChange time.Time
}

// Known reports whether the values are true. Under user-space STP the kernel's are not.
func (s *SpanningTree) Known() bool { return s.Mode != STPUserSpace }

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
}

// ForwardTransitions counts a port's changes from learning to forwarding.
func (b *Bridge) ForwardTransitions(port *Port) (uint64, bool) {
	return b.Counters.ForwardTransitions(port.IfIndex)
}
