package kernel

import (
	"github.com/vishvananda/netlink/nl"

	"bridgemibd/bridge"
)

// vlanRange is consecutive VLANs of one device that have the same flags.
type vlanRange struct {
	bridge.VLANRange
	untagged, pvid bool
	// frames is filled in only by a dump with statistics, whose ranges are single VLANs.
	frames bridge.Frames
}

// vlanInfo reads a struct bridge_vlan_info.
func (d *decoder) vlanInfo(data []byte) (r vlanRange, flags uint16) {
	data = d.fixed(data, 4)
	flags, vid := d.uint16(data), bridge.VID(d.uint16(data[2:]))
	return vlanRange{
		VLANRange: bridge.VLANRange{First: vid, Last: vid},
		untagged:  flags&nl.BRIDGE_VLAN_INFO_UNTAGGED != 0,
		pvid:      flags&nl.BRIDGE_VLAN_INFO_PVID != 0,
	}, flags
}

// vlanList reads the compressed list in a link message.
func (d *decoder) vlanList(data []byte) []vlanRange {
	var ranges []vlanRange
	for kind, value := range d.attributes(data) {
		if kind != nl.IFLA_BRIDGE_VLAN_INFO {
			continue
		}
		if r, flags := d.vlanInfo(value); flags&nl.BRIDGE_VLAN_INFO_RANGE_END != 0 && len(ranges) > 0 {
			ranges[len(ranges)-1].Last = r.Last
		} else {
			ranges = append(ranges, r)
		}
	}
	return ranges
}

// decodeVLANs reads an RTM_NEWVLAN or RTM_DELVLAN, appending to ranges.
func decodeVLANs(body []byte, ranges []vlanRange) (ifIndex int32, _ []vlanRange, _ error) {
	var d decoder
	head, rest := d.take(body, sizeofBridgeMsg)
	for kind, entry := range d.attributes(rest) {
		if kind == vlandbEntry {
			ranges = append(ranges, d.vlanEntry(entry))
		}
	}
	return d.int32(head[4:]), ranges, d.err
}

func (d *decoder) vlanEntry(data []byte) vlanRange {
	var r vlanRange
	for kind, value := range d.attributes(data) {
		switch kind {
		case vlandbEntryInfo:
			r, _ = d.vlanInfo(value)
		case vlandbEntryRange:
			r.Last = bridge.VID(d.uint16(value))
		case vlandbEntryStats:
			for counter, count := range d.attributes(value) {
				switch counter {
				case vlandbRxPackets:
					r.frames.In = d.uint64(count)
				case vlandbTxPackets:
					r.frames.Out = d.uint64(count)
				}
			}
		}
	}
	return r
}

// withoutVLANs returns a membership less the given VLANs.
func withoutVLANs(m bridge.Membership, vlans bridge.VLANSet) bridge.Membership {
	m.Member, m.Untagged = m.Member.Minus(vlans), m.Untagged.Minus(vlans)
	if vlans.Has(m.PVID) {
		m.PVID = 0
	}
	return m
}

// withVLANs returns a membership in which the given ranges have the given flags.
func withVLANs(m bridge.Membership, ranges []vlanRange) bridge.Membership {
	var untagged []bridge.VLANRange
	vlans := vlansOf(ranges)
	m = withoutVLANs(m, vlans)
	for _, r := range ranges {
		if r.untagged {
			untagged = append(untagged, r.VLANRange)
		}
		if r.pvid && vlans.Has(r.First) {
			m.PVID = r.First
		}
	}
	m.Member, m.Untagged = m.Member.Union(vlans), m.Untagged.Union(bridge.VLANsIn(untagged...))
	return m
}

func vlansOf(ranges []vlanRange) bridge.VLANSet {
	bounds := make([]bridge.VLANRange, len(ranges))
	for i, r := range ranges {
		bounds[i] = r.VLANRange
	}
	return bridge.VLANsIn(bounds...)
}

// executeVLANDump is execute for dumpVLANs. From Linux 5.6 to 5.16 a dump of one device starts
// again when it should end, which shows as a VLAN that is not above the previous message's first.
func (s *socket) executeVLANDump(ifIndex int32, attributes []*nl.RtAttr, visit func(message) error) error {
	var previous bridge.VID
	return s.execute(dumpVLANs(ifIndex, attributes...), func(reply message) error {
		first := firstVLAN(reply.body)
		if ifIndex != 0 && first != 0 && first <= previous {
			return errEnough
		}
		previous = max(previous, first)
		return visit(reply)
	})
}

// firstVLAN reads the start of the first entry of either kind, or gives 0.
func firstVLAN(body []byte) bridge.VID {
	var d decoder
	_, rest := d.take(body, sizeofBridgeMsg)
	for _, entry := range d.attributes(rest) {
		for kind, value := range d.attributes(entry) {
			if kind == vlandbEntryInfo && len(value) >= 2 { // or vlanOptionID, which lacks the flags
				return bridge.VID(d.uint16(value[len(value)-2:]))
			}
		}
	}
	return 0
}
