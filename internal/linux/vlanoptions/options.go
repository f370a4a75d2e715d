// Package vlanoptions knows what the kernel keeps with a VLAN of a bridge, that no MIB shows, and that it
// drops with the VLAN: a port's options go with its membership, and the bridge's with the VLAN's last member.
package vlanoptions

import (
	"encoding/binary"
	"fmt"

	"bridgemibd/bridge"
)

// Options holds the options of one VLAN that differ from a new VLAN's, by iproute2's names.
type Options map[string]uint64

// ByVLAN holds the options of those of one device's VLANs that have any.
type ByVLAN map[bridge.VID]Options

// The options that others name.
const (
	// State is a port's forwarding state in the VLAN.
	State = "state"
	// Tunnel maps the VLAN to a tunnel's ID, such as a VNI.
	Tunnel = "tunnel_info"
)

// Blocked keeps a port that is in a VLAN from forwarding in it.
var Blocked = Options{State: uint64(bridge.Blocking)}

// option describes an attribute from the kernel's if_bridge.h.
type option struct {
	name      string
	attribute uint16
	size      int
	initial   uint64
}

// Level says whose options are meant, by the attribute that holds them.
type Level uint16

// The levels.
const (
	OfPort   Level = 1 // BRIDGE_VLANDB_ENTRY
	OfBridge Level = 2 // BRIDGE_VLANDB_GLOBAL_OPTIONS
)

var known = map[Level][]option{
	OfPort: {
		{State, 3, 1, uint64(bridge.Forwarding)},
		{Tunnel, 4, 4, 0},
		{"mcast_router", 6, 1, uint64(bridge.RouterIfHeard)},
		{"mcast_max_groups", 8, 4, 0},
		{"neigh_suppress", 9, 1, 0},
	},
	OfBridge: {
		{"mcast_snooping", 3, 1, 1},
		{"mcast_igmp_version", 4, 1, 2},
		{"mcast_mld_version", 5, 1, 1},
		{"mcast_last_member_count", 6, 4, 2},
		{"mcast_startup_query_count", 7, 4, 2},
		{"mcast_last_member_interval", 8, 8, 100},
		{"mcast_membership_interval", 10, 8, 26000},
		{"mcast_querier_interval", 11, 8, 25500},
		{"mcast_query_interval", 12, 8, 12500},
		{"mcast_query_response_interval", 13, 8, 1000},
		{"mcast_startup_query_interval", 14, 8, startupInterval},
		{"mcast_querier", 15, 1, 0},
		{"msti", 18, 2, 0},
	},
}

// startupInterval reads one less on a kernel whose clock cannot count it exactly.
const startupInterval = 3125

func (o option) isInitial(value uint64) bool {
	return value == o.initial || o.initial == startupInterval && value == startupInterval-1
}

func (o option) encode(value uint64) []byte {
	switch o.size {
	case 1:
		return []byte{byte(value)}
	case 2:
		return binary.NativeEndian.AppendUint16(nil, uint16(value))
	case 4:
		return binary.NativeEndian.AppendUint32(nil, uint32(value))
	}
	return binary.NativeEndian.AppendUint64(nil, value)
}

// Commands returns the iproute2 commands that give a device's VLAN these options. device is quoted for the shell.
func (options Options) Commands(level Level, device string, vid bridge.VID) (commands []string) {
	for _, o := range known[level] {
		value, set := options[o.name]
		verb, setting := "set", fmt.Sprint(o.name, " ", value)
		switch {
		case !set:
			continue
		case level == OfBridge:
			verb = "global set"
		case o.name == Tunnel:
			verb, setting = "add", fmt.Sprint(o.name, " id ", value)
		case o.name == "neigh_suppress":
			setting = o.name + " on"
		}
		commands = append(commands, fmt.Sprintf("bridge vlan %s dev %s vid %d %s", verb, device, vid, setting))
	}
	return commands
}
