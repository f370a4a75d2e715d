package wire

import (
	"cmp"

	"bridgemibd/bridge"
)

const (
	tlvBufferSize       = 14
	tlvReach            = 22
	tlvTopology         = 144
	tlvAddresses        = 147
	tlvRouterCapability = 242
	tlvApplication      = 251

	subNicknames = 6
	subTrees     = 7
	subRoots     = 8
	subUsedTrees = 9
	subInterest  = 10
	subVersion   = 13

	trillApplication     = 1
	appESADI             = 1
	appAppointmentBitmap = 17
	appAppointmentList   = 18
)

// UnusableMetric keeps a link out of every path (RFC 5305, 3).
const UnusableMetric = 1<<24 - 1

// Content is what the TLVs of an LSP say.
type Content struct {
	Neighbours []Reach
	Nicknames  []NicknameRecord
	Interests  []Interest
	// BufferSize is the MTU that the RBridge desires for the campus, or 0.
	BufferSize uint16
	Trees      TreeCounts
	// Roots are the trees that the RBridge wants computed, and Used those on which it may send.
	Roots, Used []NumberedTree
	// Circuit is nil outside CircuitScope.
	Circuit *CircuitContent
}

// Reach is a link to a node.
type Reach struct {
	Node   NodeID
	Metric uint32
}

// NicknameRecord is a claim to a nickname.
type NicknameRecord struct {
	Name         bridge.Nickname
	Priority     uint8
	TreePriority uint16
}

// TreeCounts are the numbers of RFC 7176, 2.3.3.
type TreeCounts struct{ Compute, Most, Use uint16 }

// NumberedTree is a place in a list of trees.
type NumberedTree struct {
	Number int
	Root   bridge.Nickname
}

// Interest is a range of VLANs for which an RBridge is the forwarder on some link.
type Interest struct {
	VLANs bridge.VLANRange
	ESADI bool
	// Losses counts the times that it has ceased to be one.
	Losses uint32
	// Roots are the spanning-tree roots heard on those links.
	Roots []bridge.MAC
}

// CircuitContent is what only the LSPs of a link, or of ESADI's virtual link, hold.
type CircuitContent struct {
	Appointments []Appointment
	// Revocations cancel appointments that Hellos have made.
	Revocations []Appointment
	ESADI       *ESADIParameters
	Addresses   []AddressList
}

// ESADIParameters are those of RFC 7357, 6.1.
type ESADIParameters struct{ Priority, CSNPSeconds uint8 }

// AddressList is a MAC-Reachability TLV.
type AddressList struct {
	Nickname   bridge.Nickname
	Confidence uint8
	Addresses  []bridge.MAC
}

// Merge returns the content of a node's fragments together, and changes none of them.
func Merge(fragments []*Content) *Content {
	if len(fragments) == 1 {
		return fragments[0]
	}
	all := &Content{}
	for _, c := range fragments {
		all.Neighbours, all.Nicknames = append(all.Neighbours, c.Neighbours...), append(all.Nicknames, c.Nicknames...)
		all.Interests, all.Trees = append(all.Interests, c.Interests...), cmp.Or(all.Trees, c.Trees)
		all.Roots, all.Used = append(all.Roots, c.Roots...), append(all.Used, c.Used...)
		all.limitBuffer(c.BufferSize)
	}
	return all
}

// limitBuffer keeps the least size (RFC 7176, 4.5).
func (c *Content) limitBuffer(size uint16) {
	if size != 0 && (c.BufferSize == 0 || size < c.BufferSize) {
		c.BufferSize = max(size, MaxPDU)
	}
}
