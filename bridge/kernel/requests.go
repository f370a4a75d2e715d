package kernel

import (
	"encoding/binary"

	"github.com/vishvananda/netlink/nl"
	"golang.org/x/sys/unix"

	"bridgemibd/bridge"
)

// header returns a fixed header. Every kind used here starts with the family
// and has the ifIndex in its second word.
func header(size int, family uint8, ifIndex int32) []byte {
	data := make([]byte, size)
	data[0] = family
	binary.NativeEndian.PutUint32(data[4:], uint32(ifIndex))
	return data
}

func linkHeader(family uint8, ifIndex int32) []byte {
	return header(unix.SizeofIfInfomsg, family, ifIndex)
}

func uint32Attribute(kind int, value uint32) *nl.RtAttr {
	return nl.NewRtAttr(kind, nl.Uint32Attr(value))
}

func nested(kind int, children ...*nl.RtAttr) *nl.RtAttr {
	parent := nl.NewRtAttr(kind|unix.NLA_F_NESTED, nil)
	for _, child := range children {
		parent.AddChild(child)
	}
	return parent
}

func getLink(ifIndex int32) *nl.NetlinkRequest {
	return newRequest(unix.RTM_GETLINK, 0, linkHeader(unix.AF_UNSPEC, ifIndex), uint32Attribute(unix.IFLA_EXT_MASK, filterSkipStats))
}

// dumpLinks asks for the ports of one bridge, or with 0 for every link.
func dumpLinks(master int32) *nl.NetlinkRequest {
	request := newRequest(unix.RTM_GETLINK, unix.NLM_F_DUMP, linkHeader(unix.AF_UNSPEC, 0), uint32Attribute(unix.IFLA_EXT_MASK, filterSkipStats))
	if master != 0 {
		request.AddData(uint32Attribute(unix.IFLA_MASTER, uint32(master)))
	}
	return request
}

// dumpVLANs asks for the VLANs of one device, or with 0 of all. It needs Linux 5.6.
func dumpVLANs(ifIndex int32, attributes ...*nl.RtAttr) *nl.NetlinkRequest {
	return newRequest(unix.RTM_GETVLAN, unix.NLM_F_DUMP, header(sizeofBridgeMsg, unix.AF_BRIDGE, ifIndex), attributes...)
}

// dumpBridgeLinks is the older way to all VLANs, which fails for a port whose list outgrows one message.
func dumpBridgeLinks() *nl.NetlinkRequest {
	return newRequest(unix.RTM_GETLINK, unix.NLM_F_DUMP, linkHeader(unix.AF_BRIDGE, 0), uint32Attribute(unix.IFLA_EXT_MASK, filterCompressedVLANs))
}

func dumpEntries() *nl.NetlinkRequest {
	return newRequest(unix.RTM_GETNEIGH, unix.NLM_F_DUMP, header(unix.SizeofNdMsg, unix.AF_BRIDGE, 0))
}

// dumpEntriesOf asks for one device's. A socket that is not strict takes the filter in a link's header.
func dumpEntriesOf(ifIndex int32) *nl.NetlinkRequest {
	return newRequest(unix.RTM_GETNEIGH, unix.NLM_F_DUMP, linkHeader(unix.AF_BRIDGE, ifIndex))
}

func getEntry(entry bridge.Entry) *nl.NetlinkRequest {
	head := header(unix.SizeofNdMsg, unix.AF_BRIDGE, entry.IfIndex)
	head[10] = unix.NTF_MASTER
	return newRequest(unix.RTM_GETNEIGH, 0, head, entryAttributes(entry)...)
}

func entryAttributes(entry bridge.Entry) []*nl.RtAttr {
	attributes := []*nl.RtAttr{nl.NewRtAttr(unix.NDA_LLADDR, entry.Address[:])}
	if entry.VID != 0 {
		attributes = append(attributes, nl.NewRtAttr(unix.NDA_VLAN, nl.Uint16Attr(uint16(entry.VID))))
	}
	return attributes
}

func dumpGroups() *nl.NetlinkRequest {
	return newRequest(unix.RTM_GETMDB, unix.NLM_F_DUMP, header(sizeofBridgeMsg, unix.AF_BRIDGE, 0))
}

func getStatistics(ifIndex int32, attribute int) *nl.NetlinkRequest {
	data := header(sizeofStatsMsg, unix.AF_UNSPEC, ifIndex)
	binary.NativeEndian.PutUint32(data[8:], 1<<(attribute-1))
	return newRequest(unix.RTM_GETSTATS, 0, data)
}
