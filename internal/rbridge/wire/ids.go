// Package wire encodes and decodes TRILL's frames: data, IS-IS, and the BPDUs that an RBridge hears.
package wire

import (
	"fmt"

	"bridgemibd/bridge"
)

// SystemID is an RBridge's name in IS-IS, of 48 bits.
type SystemID uint64

// NodeID names an RBridge or a pseudonode: a system ID and one more octet, which is 0 for an RBridge.
type NodeID uint64

// LSPID is a node ID and a fragment number. In a flooding scope it is a system ID and a fragment number of two octets.
type LSPID uint64

// LastLSPID ends the range that a complete set of CSNPs covers.
const LastLSPID = ^LSPID(0)

// SystemIDOf returns the system ID that has the bits of an address.
func SystemIDOf(address bridge.MAC) SystemID { return SystemID(bigEndian(address[:])) }

// Address is the inverse of SystemIDOf.
func (s SystemID) Address() bridge.MAC {
	return bridge.MAC{byte(s >> 40), byte(s >> 32), byte(s >> 24), byte(s >> 16), byte(s >> 8), byte(s)}
}

func (s SystemID) String() string { return s.Address().String() }

// Node returns the RBridge itself for 0, and otherwise one of its pseudonodes.
func (s SystemID) Node(pseudonode uint8) NodeID { return NodeID(s)<<8 | NodeID(pseudonode) }

// System returns the RBridge that speaks for the node.
func (n NodeID) System() SystemID { return SystemID(n >> 8) }

// IsPseudonode reports whether the node stands for a link.
func (n NodeID) IsPseudonode() bool { return uint8(n) != 0 }

// Fragment returns the ID of one of the node's LSPs. Only a flooding scope has more than 256.
func (n NodeID) Fragment(number int) LSPID { return LSPID(n)<<8 + LSPID(number) }

func (n NodeID) String() string { return fmt.Sprintf("%s.%02x", n.System(), uint8(n)) }

// Node returns the node that an LSP of the core describes.
func (id LSPID) Node() NodeID { return NodeID(id >> 8) }

// System returns the RBridge that originates the LSP.
func (id LSPID) System() SystemID { return SystemID(id >> 16) }

// IsNickname reports whether an RBridge may hold the value (RFC 6325, 3.7).
func IsNickname(n bridge.Nickname) bool { return n != 0 && n <= bridge.MaxNickname }
