package vlanoptions

import (
	"encoding/binary"
	"errors"
	"maps"

	"github.com/mdlayher/netlink"
	"github.com/vishvananda/netlink/nl"
	"golang.org/x/sys/unix"

	"bridgemibd/bridge"
	"bridgemibd/internal/linux/exchange"
)

// Numbers from the kernel's if_bridge.h. The first two attributes are alike at both levels.
const (
	sizeofVLANMsg  = 8 // struct br_vlan_msg
	attributeFirst = 1 // BRIDGE_VLANDB_ENTRY_INFO and BRIDGE_VLANDB_GOPTS_ID
	attributeLast  = 2 // BRIDGE_VLANDB_ENTRY_RANGE and BRIDGE_VLANDB_GOPTS_RANGE
	tunnelID       = 1 // BRIDGE_VLANDB_TINFO_ID
	tunnelCommand  = 2 // BRIDGE_VLANDB_TINFO_CMD
	dumpFlags      = 1 // BRIDGE_VLANDB_DUMP_FLAGS
	dumpStats      = 1 << 0
	dumpGlobal     = 1 << 1
)

var errMalformed = errors.New("malformed VLAN message")

// DumpAttributes returns the attributes with which RTM_GETVLAN asks for a level. A port's VLANs come one by one, with
// statistics: of a dump in ranges, the kernel leaves out those that follow a PVID without a gap and are like it.
func (level Level) DumpAttributes() []*nl.RtAttr {
	if level == OfBridge {
		return []*nl.RtAttr{nl.NewRtAttr(dumpFlags, nl.Uint32Attr(dumpGlobal))}
	}
	return []*nl.RtAttr{nl.NewRtAttr(dumpFlags, nl.Uint32Attr(dumpStats))}
}

// Read returns one level's options of all devices, by ifIndex.
func Read(level Level) (map[int32]ByVLAN, error) {
	request := nl.NewNetlinkRequest(unix.RTM_GETVLAN, unix.NLM_F_DUMP)
	request.AddData(vlanMsg{})
	for _, attribute := range level.DumpAttributes() {
		request.AddData(attribute)
	}
	bodies, err := exchange.Execute(request, unix.NETLINK_ROUTE, 0)
	found := map[int32]ByVLAN{}
	for _, body := range bodies {
		if len(body) < sizeofVLANMsg {
			return nil, errMalformed
		}
		ifIndex := int32(binary.NativeEndian.Uint32(body[4:]))
		if found[ifIndex] == nil {
			found[ifIndex] = ByVLAN{}
		}
		err = errors.Join(err, found[ifIndex].Decode(level, body))
	}
	return found, err
}

type vlanMsg struct{}

func (vlanMsg) Len() int          { return sizeofVLANMsg }
func (vlanMsg) Serialize() []byte { return []byte{0: unix.AF_BRIDGE, sizeofVLANMsg - 1: 0} }

// Decode adds the options that an RTM_NEWVLAN holds.
func (into ByVLAN) Decode(level Level, body []byte) error {
	if len(body) < sizeofVLANMsg {
		return errMalformed
	}
	d, err := netlink.NewAttributeDecoder(body[sizeofVLANMsg:])
	if err != nil {
		return err
	}
	for d.Next() {
		if d.Type() == uint16(level) {
			d.Nested(func(entry *netlink.AttributeDecoder) error { return into.decodeRange(level, entry) })
		}
	}
	return d.Err()
}

func (into ByVLAN) decodeRange(level Level, d *netlink.AttributeDecoder) error {
	var first, last bridge.VID
	options := Options{}
	for d.Next() {
		switch kind, data := d.Type(), d.Bytes(); {
		case kind == attributeFirst && len(data) >= 2:
			first = bridge.VID(binary.NativeEndian.Uint16(data[len(data)-2:])) // a port's flags come before it
		case kind == attributeLast:
			last = bridge.VID(d.Uint16())
		default:
			for _, o := range known[level] {
				if o.attribute != kind {
					continue
				}
				if value := o.decode(d); !o.isInitial(value) {
					options[o.name] = value
				}
			}
		}
	}
	for vid := first; len(options) > 0 && vid.Valid() && vid <= max(first, last); vid++ {
		into[vid] = maps.Clone(options)
		if options[Tunnel] != 0 {
			options[Tunnel]++ // in a range the IDs rise with the VLANs
		}
	}
	return d.Err()
}

func (o option) decode(d *netlink.AttributeDecoder) (value uint64) {
	switch {
	case o.name == Tunnel:
		d.Nested(func(tunnel *netlink.AttributeDecoder) error {
			for tunnel.Next() {
				if tunnel.Type() == tunnelID {
					value = uint64(tunnel.Uint32())
				}
			}
			return nil
		})
		return value
	case o.size == 1:
		return uint64(d.Uint8())
	case o.size == 2:
		return uint64(d.Uint16())
	case o.size == 4:
		return uint64(d.Uint32())
	}
	return d.Uint64()
}

// Attribute returns the part of an RTM_NEWVLAN that sets the options of a VLAN.
// For a port it also adds the membership, with these flags, so that no frame finds it without its options.
func (options Options) Attribute(level Level, vid bridge.VID, flags uint16) *nl.RtAttr {
	entry := nl.NewRtAttr(int(level)|unix.NLA_F_NESTED, nil)
	if level == OfPort {
		entry.AddRtAttr(attributeFirst, (&nl.BridgeVlanInfo{Flags: flags, Vid: uint16(vid)}).Serialize())
	} else {
		entry.AddRtAttr(attributeFirst, nl.Uint16Attr(uint16(vid)))
	}
	for _, o := range known[level] {
		if value, set := options[o.name]; set && o.name == Tunnel {
			tunnel := entry.AddRtAttr(int(o.attribute)|unix.NLA_F_NESTED, nil)
			tunnel.AddRtAttr(tunnelID, o.encode(value))
			tunnel.AddRtAttr(tunnelCommand, nl.Uint32Attr(unix.RTM_SETLINK))
		} else if set {
			entry.AddRtAttr(int(o.attribute), o.encode(value))
		}
	}
	return entry
}
