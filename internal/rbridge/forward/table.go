// Package forward is the data plane: it encapsulates, forwards and decapsulates frames (RFC 6325, 4.6).
// It works in the caller's buffer, from any number of goroutines, and allocates only to learn a new address.
package forward

import (
	"sync/atomic"

	"bridgemibd/bridge"
	"bridgemibd/internal/rbridge/route"
	"bridgemibd/internal/rbridge/stations"
	"bridgemibd/internal/rbridge/wire"
)

// Headroom is how many octets each buffer has free before its frame.
const Headroom = 32

// Output is where frames go. No method may keep its argument.
type Output interface {
	// Transmit sends a frame on a port, and reports whether the port took it.
	Transmit(port uint16, frame []byte) bool
	// Deliver hands a native frame to the bridge.
	Deliver(frame []byte)
	// DeliverESADI hands a PDU to the VLAN's instance.
	DeliverESADI(vid bridge.VID, pdu []byte)
}

// Counters are a port's. In and Out count IS-IS frames too.
type Counters struct {
	In, Out                                 atomic.Uint64
	RPFFailures, HopCountDrops, OptionDrops atomic.Uint64
	Malformed                               atomic.Uint64
	// Unsent counts the frames that the port did not take: it was down or busy, or they were too long.
	Unsent atomic.Uint64
}

// CountSent counts a frame that was handed to the port.
func (c *Counters) CountSent(taken bool) {
	if taken {
		c.Out.Add(1)
	} else {
		c.Unsent.Add(1)
	}
}

// Port is what forwarding needs of a port.
type Port struct {
	Address        bridge.MAC
	VLANs          bridge.Membership
	DesignatedVLAN bridge.VID
	CarriesTRILL   bool
	Neighbours     []Neighbour
	Counters       *Counters
}

// Neighbour is an adjacency that is part of the topology.
type Neighbour struct {
	Address bridge.MAC
	System  wire.SystemID
}

// Table is the whole state of forwarding but for addresses. It does not change once installed.
type Table struct {
	*route.Tables
	Ports map[uint16]*Port
	// Nicknames are this RBridge's. It sends under the first.
	Nicknames []bridge.Nickname
	// VLANs are those in which it has end stations.
	VLANs bridge.VLANSet
	// VLANAware is set if frames to and from the bridge have tags. Otherwise they are of VLAN 1.
	VLANAware         bool
	AcceptNonAdjacent bool
}

// Plane forwards by the latest table.
type Plane struct {
	table    atomic.Pointer[Table]
	stations *stations.Table
	output   Output
	// salt keeps the RBridges along a path from all making the same choice for a flow.
	salt uint64
}

// NewPlane returns a plane that drops everything.
func NewPlane(self wire.SystemID, addresses *stations.Table, output Output) *Plane {
	p := &Plane{stations: addresses, output: output, salt: uint64(self)}
	p.Install(&Table{Tables: &route.Tables{}})
	return p
}

// Install changes the checks on input and the choice of output at one instant, as RFC 6325 requires in 4.5.2.
func (p *Plane) Install(t *Table) { p.table.Store(t) }
