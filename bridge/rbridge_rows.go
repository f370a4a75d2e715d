package bridge

// In each row of an Engine, the key fields stand first.

// EngineSummary is the one row of facts about the whole RBridge.
type EngineSummary struct {
	Version                             uint32
	ActiveTrees, MaxTrees, DesiredTrees uint32
	// CampusMTU is Sz (RFC 6325, 4.3.1).
	CampusMTU *uint16
}

func (EngineSummary) key() uint64 { return 0 }

// AcquiredNickname is a nickname that the engine chose for itself.
type AcquiredNickname struct {
	Name Nickname

	Priority     uint8
	TreePriority uint16
}

func (n AcquiredNickname) key() uint64 { return uint64(n.Name) }

// StationOrigin says how an RBridge came to know an address, with the values of rbridgeUniFdbStatus.
type StationOrigin uint8

// The origins.
const (
	OriginOther StationOrigin = iota + 1
	OriginInvalid
	OriginLearned
	OriginSelf
	OriginManagement
	OriginESADI
)

// Station is a unicast address, local or behind another RBridge.
type Station struct {
	Database DatabaseID
	Address  MAC

	Port PortNumber
	// Egress is 0 for a local address.
	Egress Nickname
	Origin StationOrigin
	// Confidence is nil where the configured one applies.
	Confidence *uint8
}

func (s Station) key() uint64 { return vlanFirst(VID(s.Database), s.Address) }

// Route is one of the equal-cost paths to an RBridge.
type Route struct {
	To      Nickname
	Port    PortNumber
	NextHop Nickname

	Hops uint32
}

func (r Route) key() uint64 { return uint64(r.To)<<32 | uint64(r.Port)<<16 | uint64(r.NextHop) }

// FloodRoute is where frames on one distribution tree go.
type FloodRoute struct {
	Root Nickname

	// Ports is sorted.
	Ports []PortNumber
}

func (f FloodRoute) key() uint64 { return uint64(f.Root) }

// DistributionTree is a tree that the engine computes.
type DistributionTree struct {
	Number uint16

	Root    Nickname
	Ingress bool
}

func (t DistributionTree) key() uint64 { return uint64(t.Number) }

// Neighbour is an adjacent RBridge.
type Neighbour struct {
	Address MAC

	MTU           uint32
	FailedMTUTest bool
}

func (n Neighbour) key() uint64 { return n.Address.number() }

// TRILLPortState is a port's state, with the values of rbridgeBasePortState.
type TRILLPortState uint8

// The states of an RBridge's port.
const (
	TRILLUninhibited TRILLPortState = iota + 1
	TRILLPortInhibited
	TRILLVLANInhibited
	TRILLDisabled
	TRILLBroken
)

// EnginePort is what the engine knows of a port's link.
type EnginePort struct {
	Port PortNumber

	State             *TRILLPortState
	DesignatedVLAN    *VID
	Forwarder         *VLANSet
	Inhibited, Mapped VLANSet
	Root              *RootID
	RootChanges       *uint64
}

func (p EnginePort) key() uint64 { return uint64(p.Port) }

// TRILLCounters are a port's counts of TRILL frames.
type TRILLCounters struct {
	Port PortNumber

	RPFFailures, HopCountDrops, OptionDrops uint64
	Frames
}

func (c TRILLCounters) key() uint64 { return uint64(c.Port) }

// EngineVLAN is what the engine knows of a VLAN.
type EngineVLAN struct {
	VID VID

	ForwarderLosses uint64
	// ESADIDRB is the designated RBridge of the VLAN's ESADI instance.
	ESADIDRB *MAC
}

func (v EngineVLAN) key() uint64 { return uint64(v.VID) }
