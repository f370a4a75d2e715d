// Package garp is the Generic Attribute Registration Protocol (IEEE 802.1D,
// clause 12) with its two applications, GVRP and GMRP: the frame format, and
// the state machines of a bridge. It does no I/O and reads no clock.
package garp

import (
	"encoding/binary"
	"fmt"
	"slices"

	"bridgemibd/bridge"
)

// Attribute is something that can be registered, together with the VLAN in
// which it is. Attributes are ordered by that VLAN, then type, then value.
type Attribute uint64

// The attribute types. Each application numbers its own.
const (
	vlanType    = 1
	groupType   = 1
	serviceType = 2
)

const valueBits, typeBits = 48, 4

func newAttribute(context bridge.VID, kind uint8, value uint64) Attribute {
	return Attribute(uint64(context)<<(valueBits+typeBits) | uint64(kind)<<valueBits | value)
}

// VLANs returns GVRP's attributes for some VLANs, in order.
func VLANs(vlans bridge.VLANSet) (attributes []Attribute) {
	for vid := range vlans.All() {
		attributes = append(attributes, newAttribute(0, vlanType, uint64(vid)))
	}
	return attributes
}

// Group is GMRP's attribute for a group or a service, whatever the port.
func Group(r bridge.GroupRegistration) Attribute {
	if r.Service == bridge.OneGroup {
		return newAttribute(r.VID, groupType, bigEndian(r.Address[:]))
	}
	return newAttribute(r.VID, serviceType, uint64(slices.Index(services, r.Service)))
}

// services lists the service requirements by their values.
var services = []bridge.Service{bridge.AllGroups, bridge.UnregisteredGroups}

// context is the VLAN within which the attribute spreads. GVRP has only 0.
func (a Attribute) context() bridge.VID { return bridge.VID(a >> (valueBits + typeBits)) }

// VID is the value of an attribute of GVRP.
func (a Attribute) VID() bridge.VID { return bridge.VID(a.value()) }

// Group is the inverse of the function Group, for a port. A service requirement may be unknown.
func (a Attribute) Group(ifIndex int32) (r bridge.GroupRegistration, known bool) {
	r = bridge.GroupRegistration{VID: a.context(), IfIndex: ifIndex}
	switch {
	case a.kind() == groupType:
		a.appendValue(r.Address[:0], len(r.Address))
	case a.value() < uint64(len(services)):
		r.Service = services[a.value()]
	default:
		return r, false
	}
	return r, true
}

func (a Attribute) String() string { return fmt.Sprintf("%d/%d/%#x", a.context(), a.kind(), a.value()) }

func (a Attribute) kind() uint8   { return uint8(a>>valueBits) & (1<<typeBits - 1) }
func (a Attribute) value() uint64 { return uint64(a) & (1<<valueBits - 1) }

// family is the lowest attribute of the same context and type, which is what a LeaveAll covers.
func (a Attribute) family() Attribute { return a >> valueBits << valueBits }

func (a Attribute) appendValue(out []byte, length int) []byte {
	var octets [8]byte
	binary.BigEndian.PutUint64(octets[:], a.value())
	return append(out, octets[len(octets)-length:]...)
}

func bigEndian(octets []byte) (number uint64) {
	for _, octet := range octets {
		number = number<<8 | uint64(octet)
	}
	return number
}

// application is all that tells GVRP and GMRP apart.
type application struct {
	address bridge.MAC
	// valueLengths holds the length of each attribute type's value, from type 1 on.
	valueLengths []int
	// perPort and perBridge bound the registrations.
	perPort, perBridge int
}

var applications = [...]application{
	bridge.GVRP: {
		address: bridge.MAC{0x01, 0x80, 0xc2, 0, 0, 0x21}, valueLengths: []int{2},
		perPort: int(bridge.MaxVID), perBridge: 1024 * int(bridge.MaxVID), // every VLAN on every port
	},
	bridge.GMRP: {
		address: bridge.MAC{0x01, 0x80, 0xc2, 0, 0, 0x20}, valueLengths: []int{6, 1},
		perPort: 1024, perBridge: 4096,
	},
}

// Address is where an application's frames are sent.
func Address(app bridge.GARPApplication) bridge.MAC { return applications[app].address }
