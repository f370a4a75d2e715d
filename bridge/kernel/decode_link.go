package kernel

import (
	"encoding/binary"

	"golang.org/x/sys/unix"

	"bridgemibd/bridge"
	"bridgemibd/internal/linux/netdev"
)

// link is a link message of either family: AF_UNSPEC describes the device,
// AF_BRIDGE its place in a bridge.
type link struct {
	family          uint8
	ifIndex, master int32
	flags           uint32
	name, kind      string
	alias           string
	// parent is the device of this namespace that a VLAN device or the like runs over, and vid a VLAN device's.
	parent  int32
	vid     bridge.VID
	address bridge.MAC
	mtu     uint32
	// whole is false for the scraps that wireless drivers send.
	whole bool
	// onChip is set for a device that has a switch ID.
	onChip bool

	bridge *bridgeInfo
	port   *portInfo
	vlans  []vlanRange
}

type bridgeInfo struct {
	vlanAware, snooping          bool
	vlanStats, vlanStatsPerPort  bool
	ageingTime                   bridge.Centiseconds
	snoopsPerVLAN, multipleTrees bool
	tagType                      uint16
	groupLimit                   uint32

	mode     bridge.STPMode
	id, root bridge.ID
	rootCost uint32
	rootPort uint16
	timers   bridge.Timers
	changing bool
}

type portInfo struct {
	number                                 uint16
	learning, unicastFlood, multicastFlood bool
	routerMode                             bridge.RouterMode
	// stp has only the low 16 bits of the designated cost.
	stp bridge.PortSTP
}

func decodeLink(body []byte) (link, error) {
	var d decoder
	head, rest := d.take(body, unix.SizeofIfInfomsg)
	l := link{family: head[0], ifIndex: d.int32(head[4:]), flags: d.uint32(head[8:])}
	var parent int32
	elsewhere := false
	for kind, value := range d.attributes(rest) {
		switch {
		case kind == unix.IFLA_IFALIAS:
			l.alias = unix.ByteSliceToString(value)
		case kind == unix.IFLA_LINK:
			parent = d.int32(value)
		case kind == unix.IFLA_LINK_NETNSID:
			elsewhere = true
		case kind == unix.IFLA_IFNAME:
			l.name = unix.ByteSliceToString(value)
		case kind == unix.IFLA_ADDRESS && len(value) == len(l.address):
			l.address = bridge.MAC(value)
		case kind == unix.IFLA_MTU:
			l.mtu, l.whole = d.uint32(value), true
		case kind == unix.IFLA_MASTER:
			l.master = d.int32(value)
		case kind == unix.IFLA_PHYS_SWITCH_ID:
			l.onChip = true
		case kind == unix.IFLA_LINKINFO:
			d.linkInfo(value, &l)
		case kind == unix.IFLA_PROTINFO && l.family == unix.AF_BRIDGE:
			l.port = d.portInfo(value)
		case kind == unix.IFLA_AF_SPEC && l.family == unix.AF_BRIDGE:
			l.vlans = d.vlanList(value)
		}
	}
	if netdev.RunsOverParent(l.kind) && !elsewhere {
		l.parent = parent
	}
	return l, d.err
}

func (d *decoder) linkInfo(data []byte, l *link) {
	var masterKind string
	var own, asPort []byte
	for kind, value := range d.attributes(data) {
		switch kind {
		case unix.IFLA_INFO_KIND:
			l.kind = unix.ByteSliceToString(value)
		case unix.IFLA_INFO_DATA:
			own = value
		case unix.IFLA_INFO_SLAVE_KIND:
			masterKind = unix.ByteSliceToString(value)
		case unix.IFLA_INFO_SLAVE_DATA:
			asPort = value
		}
	}
	if l.kind == "bridge" {
		l.bridge = d.bridgeInfo(own)
	}
	if l.kind == "vlan" {
		for kind, value := range d.attributes(own) {
			if kind == unix.IFLA_VLAN_ID {
				l.vid = bridge.VID(d.uint16(value))
			}
		}
	}
	if masterKind == "bridge" {
		l.port = d.portInfo(asPort)
	}
}

func (d *decoder) bridgeInfo(data []byte) *bridgeInfo {
	var info bridgeInfo
	for kind, value := range d.attributes(data) {
		switch kind {
		case unix.IFLA_BR_VLAN_FILTERING:
			info.vlanAware = d.flag(value)
		case unix.IFLA_BR_MCAST_SNOOPING:
			info.snooping = d.flag(value)
		case unix.IFLA_BR_MCAST_HASH_MAX:
			info.groupLimit = d.uint32(value)
		case unix.IFLA_BR_VLAN_PROTOCOL:
			info.tagType = binary.BigEndian.Uint16(d.fixed(value, 2))
		case unix.IFLA_BR_MULTI_BOOLOPT:
			info.snoopsPerVLAN = d.uint32(value)&optionVLANSnooping != 0
			info.multipleTrees = d.uint32(value)&optionMST != 0
		case unix.IFLA_BR_VLAN_STATS_ENABLED:
			info.vlanStats = d.flag(value)
		case unix.IFLA_BR_VLAN_STATS_PER_PORT:
			info.vlanStatsPerPort = d.flag(value)
		case unix.IFLA_BR_AGEING_TIME:
			info.ageingTime = d.centiseconds(value)
		case unix.IFLA_BR_STP_STATE:
			info.mode = bridge.STPMode(d.uint32(value))
		case unix.IFLA_BR_BRIDGE_ID:
			info.id = d.bridgeID(value)
		case unix.IFLA_BR_ROOT_ID:
			info.root = d.bridgeID(value)
		case unix.IFLA_BR_ROOT_PATH_COST:
			info.rootCost = d.uint32(value)
		case unix.IFLA_BR_ROOT_PORT:
			info.rootPort = d.uint16(value)
		case unix.IFLA_BR_MAX_AGE:
			info.timers.MaxAge = d.centiseconds(value)
		case unix.IFLA_BR_HELLO_TIME:
			info.timers.HelloTime = d.centiseconds(value)
		case unix.IFLA_BR_FORWARD_DELAY:
			info.timers.ForwardDelay = d.centiseconds(value)
		case unix.IFLA_BR_TOPOLOGY_CHANGE:
			info.changing = d.flag(value)
		}
	}
	return &info
}

// portInfo returns nil for what a network card reports of its own embedded switch.
func (d *decoder) portInfo(data []byte) *portInfo {
	var info portInfo
	for kind, value := range d.attributes(data) {
		switch kind {
		case unix.IFLA_BRPORT_NO:
			info.number = d.uint16(value)
		case unix.IFLA_BRPORT_LEARNING:
			info.learning = d.flag(value)
		case unix.IFLA_BRPORT_UNICAST_FLOOD:
			info.unicastFlood = d.flag(value)
		case unix.IFLA_BRPORT_MCAST_FLOOD:
			info.multicastFlood = d.flag(value)
		case unix.IFLA_BRPORT_MULTICAST_ROUTER:
			info.routerMode = bridge.RouterMode(d.uint8(value))
		case unix.IFLA_BRPORT_STATE:
			info.stp.State = bridge.PortState(d.uint8(value))
		case unix.IFLA_BRPORT_PRIORITY:
			info.stp.Priority = uint8(d.uint16(value) * bridge.PortPriorityStep)
		case unix.IFLA_BRPORT_COST:
			info.stp.PathCost = d.uint32(value)
		case unix.IFLA_BRPORT_ROOT_ID:
			info.stp.DesignatedRoot = d.bridgeID(value)
		case unix.IFLA_BRPORT_BRIDGE_ID:
			info.stp.DesignatedBridge = d.bridgeID(value)
		case unix.IFLA_BRPORT_DESIGNATED_COST:
			info.stp.DesignatedCost = uint32(d.uint16(value))
		case unix.IFLA_BRPORT_DESIGNATED_PORT:
			info.stp.DesignatedPort = d.uint16(value)
		}
	}
	if info.number == 0 {
		return nil
	}
	return &info
}
