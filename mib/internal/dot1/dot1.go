// Package dot1 holds the indexes and textual conventions that the bridge MIB modules share.
package dot1

import (
	"bridgemibd/agentx"
	"bridgemibd/bridge"
	"bridgemibd/mib"
)

// Module is mib.Module for a bridge.
type Module = mib.Module[*bridge.Bridge, *bridge.Draft]

// Table is mib.Table for a bridge.
type Table = mib.Table[*bridge.Bridge, *bridge.Draft]

// Rows is mib.Rows for a bridge.
type Rows[R any] = mib.Rows[*bridge.Bridge, R]

// Lifecycle is mib.Lifecycle for a bridge.
type Lifecycle[R any] = mib.Lifecycle[*bridge.Bridge, *bridge.Draft, R]

// Field is mib.Field for a bridge.
type Field[R, T any] = *mib.Field[*bridge.Bridge, *bridge.Draft, R, T]

// The subtrees that the modules hang from.
var (
	MIB2   = agentx.OID{1, 3, 6, 1, 2, 1}
	Bridge = MIB2.Sub(17)
)

// Sources for the object reference. An object that names none comes from the kernel.
const (
	// Store is a value that only the agent keeps.
	Store = "store"
	// Fixed is a fact about every Linux bridge.
	Fixed = "fixed"
	// Observed is counted or timed by the agent.
	Observed = "agent"
)

// Constant returns a getter of a fixed value.
func Constant[R, T any](value T) func(*bridge.Bridge, R) T {
	return func(*bridge.Bridge, R) T { return value }
}

// Uncounted declares a mandatory counter that Linux does not keep.
func Uncounted[R any](subID uint32, name string) Field[R, uint64] {
	return NotKept(mib.Counter32(subID, name, Constant[R](uint64(0))))
}

// NotKept documents a counter that is always 0.
func NotKept[R any](counter Field[R, uint64]) Field[R, uint64] {
	return counter.From(Fixed).Note("Linux does not count this; always 0.")
}

// VLANAware is the condition for the VLAN tables.
func VLANAware(b *bridge.Bridge) bool { return b.VLANAware }

// BridgeID is the BridgeId convention.
var BridgeID = mib.Convention[bridge.ID]{
	Length: 8,
	Append: func(out []byte, id bridge.ID) []byte { return append(out, id[:]...) },
	Parse:  func(octets []byte) (bridge.ID, error) { return bridge.ID(octets), nil },
	Format: func(octets []byte) string { return bridge.ID(octets).String() },
}
