package bridge

import (
	"cmp"
	"slices"
	"strconv"
	"time"
)

// Bridge is one bridge at one instant. Once published, neither it nor anything
// that it points to changes, so readers need no lock.
type Bridge struct {
	Name    string
	IfIndex int32
	Address MAC
	// Up is the bridge device's administrative state.
	Up bool
	// CarrierChanged is as for a port.
	CarrierChanged time.Time
	AgeingTime     Centiseconds
	STP            SpanningTree

	VLANAware bool
	// TagType is the EtherType of the tags that a VLAN-aware bridge reads.
	TagType uint16
	// CountsVLANs is set when the kernel counts frames per port and VLAN.
	CountsVLANs bool
	// OwnVLANs are the VLANs that the bridge device itself is in.
	OwnVLANs VLANSet
	// OwnPVID is the VLAN of the bridge device's untagged frames, or 0.
	OwnPVID VID
	// UplinkVID is the VID of the ports that are VLAN devices, if there are any and they agree.
	UplinkVID VID

	// Snooping is set when IGMP and MLD snooping is on.
	Snooping bool
	// SnoopsPerVLAN is set when each VLAN has router ports of its own.
	SnoopsPerVLAN bool
	// GroupLimit is how many groups the multicast database holds. One more turns snooping off.
	GroupLimit uint32
	Groups     *Groups
	Routers    []Router
	// UnsnoopedVLANs are left out by a bridge that snoops per VLAN.
	UnsnoopedVLANs VLANSet

	FDB *FDB
	// HideOwnAddresses leaves the switch's own addresses out of SeekEntry and SeekAddress.
	HideOwnAddresses bool
	Manner           Manner

	// Ports is ordered by Number. Assign it through SetPorts.
	Ports    []*Port
	Counters Counters
	Settings *Settings

	// These come from other holders of bridge state, and are nil where those know nothing.
	Campus        *Campus
	Filters       *Filters
	Queues        Queues
	Registrations *Registrations

	portPositions map[int32]int
	offloaded     bool
	vlans         *vlanSummary
	// reclassified is set in a draft only: the ports whose handling of priorities or protocols it writes.
	reclassified PortNames
}

// Manner chooses among behaviours that the RFCs leave open. The zero value is the plainest.
type Manner struct {
	// PadsPortLists ends each PortList with a zero octet, so that no manager takes it for text.
	PadsPortLists bool
	// MovesNativeVLAN makes a new PVID take the old one's place, and not join it.
	MovesNativeVLAN bool
	// NamesDatabaseByUplink gives the one database of a bridge that is not VLAN-aware the ID UplinkVID.
	NamesDatabaseByUplink bool
}

// PortNumber is a port's number as managers see it. 0 means no port.
type PortNumber uint16

// Port is a port of a bridge.
type Port struct {
	Name    string
	IfIndex int32
	Number  PortNumber
	Address MAC
	MTU     uint32
	// Alias is the device's description.
	Alias string
	// Joined is when the port was first seen in this bridge under this name.
	Joined time.Time
	// Physical is set for hardware, for bonds, which stand for hardware, and for VLAN devices over either.
	// PhysicalLinks then counts the devices at the bottom.
	Physical      bool
	PhysicalLinks int
	// Offloaded is set if a switch chip forwards the port's frames, which then meet neither nftables nor tc.
	Offloaded bool
	// Enabled is the administrative state, and Carrier the link's.
	Enabled, Carrier bool
	// CarrierChanged is when Carrier was last seen to change, or zero.
	CarrierChanged time.Time
	// Learning, UnicastFlood and MulticastFlood are the kernel's port flags.
	Learning, UnicastFlood, MulticastFlood bool
	RouterMode                             RouterMode
	STP                                    PortSTP

	Membership
	// Registered is the part of Member that GVRP added.
	Registered VLANSet
	// LastPVID is the latest PVID that the port was seen to have, or 0.
	LastPVID VID
}

// Centiseconds is a time in the unit that both the kernel and the MIBs use.
type Centiseconds uint32

// Second is one second.
const Second Centiseconds = 100

// Seconds rounds to whole seconds.
func (c Centiseconds) Seconds() uint32 { return uint32((uint64(c) + 50) / 100) }

func (c Centiseconds) String() string { return strconv.FormatFloat(float64(c)/100, 'f', -1, 64) + " s" }

// SetPorts installs ports given in any order.
func (b *Bridge) SetPorts(ports []*Port) {
	slices.SortFunc(ports, func(p, q *Port) int { return cmp.Compare(p.Number, q.Number) })
	b.Ports = ports
	b.portPositions = make(map[int32]int, len(ports))
	for position, port := range ports {
		b.portPositions[port.IfIndex] = position
	}
	b.offloaded = slices.ContainsFunc(ports, func(p *Port) bool { return p.Offloaded })
}

// Offloaded reports whether any port is.
func (b *Bridge) Offloaded() bool { return b.offloaded }

// CopyPorts gives a copy of a published bridge ports of its own, which it may then change.
func (b *Bridge) CopyPorts() {
	copies := make([]Port, len(b.Ports))
	b.Ports = slices.Clone(b.Ports)
	for i, port := range b.Ports {
		copies[i] = *port
		b.Ports[i] = &copies[i]
	}
}

// PortsFrom returns the ports whose number is at least the given one.
func (b *Bridge) PortsFrom(number PortNumber) []*Port {
	at, _ := slices.BinarySearchFunc(b.Ports, number, func(p *Port, n PortNumber) int { return cmp.Compare(p.Number, n) })
	return b.Ports[at:]
}

// PortByNumber returns a port, or nil.
func (b *Bridge) PortByNumber(number PortNumber) *Port {
	if ports := b.PortsFrom(number); len(ports) > 0 && ports[0].Number == number {
		return ports[0]
	}
	return nil
}

// PortByIfIndex returns a port, or nil.
func (b *Bridge) PortByIfIndex(ifIndex int32) *Port {
	if position, found := b.portPositions[ifIndex]; found {
		return b.Ports[position]
	}
	return nil
}

// PortByName returns a port, or nil.
func (b *Bridge) PortByName(name string) *Port {
	for _, port := range b.Ports {
		if port.Name == name {
			return port
		}
	}
	return nil
}

// NumberOf returns the number of the port with the given ifIndex, or 0.
func (b *Bridge) NumberOf(ifIndex int32) PortNumber {
	if port := b.PortByIfIndex(ifIndex); port != nil {
		return port.Number
	}
	return 0
}

// PortNames is a set of ports.
type PortNames map[string]bool
