// Package netdev reads what the kernel knows of all interfaces, whether or not they are in a bridge.
package netdev

import (
	"cmp"
	"encoding/binary"
	"errors"
	"iter"
	"math"
	"os"
	"slices"
	"strconv"
	"strings"

	"github.com/vishvananda/netlink/nl"
	"golang.org/x/sys/unix"

	"bridgemibd/internal/linux/exchange"
)

// Device is one interface at one instant.
type Device struct {
	IfIndex           int32
	Name, Kind, Alias string
	// HardwareType is an ARPHRD value, Flags has the IFF bits, and OperState is an IF_OPER value.
	HardwareType uint16
	Flags        uint32
	OperState    uint8
	MTU          uint32
	Address      []byte
	Promiscuous  bool
	// Master is the bridge or bond that the device is in, and Parent what a VLAN device or the like runs over.
	Master, Parent int32
	VID            uint16
	Counts         Counts
}

// Counts are the start of struct rtnl_link_stats64.
type Counts struct {
	InPackets, OutPackets, InBytes, OutBytes, InErrors, OutErrors, InDropped, OutDropped, InMulticast uint64
}

// Table holds devices by rising ifIndex.
type Table []*Device

// RunsOverParent reports whether a kind of device is a layer over the one that IFLA_LINK names. For a veth that is its peer.
func RunsOverParent(kind string) bool {
	return kind == "vlan" || kind == "macvlan" || kind == "macvtap" || kind == "ipvlan" || kind == "macsec"
}

// IsEngineTap recognises the device by which a TRILL engine joins a bridge.
func IsEngineTap(kind, alias string) bool { return kind == "tun" && alias == "rbridged" }

// Read lists every interface.
func Read() (table Table, err error) {
	const tries = 3
	for range tries {
		request := nl.NewNetlinkRequest(unix.RTM_GETLINK, unix.NLM_F_DUMP)
		request.AddData(nl.NewIfInfomsg(unix.AF_UNSPEC))
		table = nil
		err = exchange.Each(request, unix.NETLINK_ROUTE, unix.RTM_NEWLINK, func(reply []byte) {
			if len(reply) >= unix.SizeofIfInfomsg {
				table = append(table, decode(reply))
			}
		})
		if !errors.Is(err, nl.ErrDumpInterrupted) {
			break
		}
		err = nil // where interfaces come and go without pause, the last try has to do
	}
	slices.SortFunc(table, func(a, b *Device) int { return cmp.Compare(a.IfIndex, b.IfIndex) })
	return slices.CompactFunc(table, func(a, b *Device) bool { return a.IfIndex == b.IfIndex }), err
}

func decode(message []byte) *Device {
	head, attributes := nl.DeserializeIfInfomsg(message), exchange.AttributesAfter(message, unix.SizeofIfInfomsg)
	info := attributes.Nested(unix.IFLA_LINKINFO)
	d := &Device{
		IfIndex: head.Index, HardwareType: head.Type, Flags: head.Flags,
		Name: attributes.Text(unix.IFLA_IFNAME), Alias: attributes.Text(unix.IFLA_IFALIAS), Kind: info.Text(unix.IFLA_INFO_KIND),
		OperState: uint8(attributes.Number(unix.IFLA_OPERSTATE)), MTU: attributes.Number(unix.IFLA_MTU),
		Address: slices.Clone(attributes[unix.IFLA_ADDRESS]), Promiscuous: attributes.Number(unix.IFLA_PROMISCUITY) > 0,
		Master: int32(attributes.Number(unix.IFLA_MASTER)),
	}
	if _, elsewhere := attributes[unix.IFLA_LINK_NETNSID]; RunsOverParent(d.Kind) && !elsewhere {
		d.Parent = int32(attributes.Number(unix.IFLA_LINK))
	}
	if d.Kind == "vlan" {
		d.VID = uint16(info.Nested(unix.IFLA_INFO_DATA).Number(unix.IFLA_VLAN_ID))
	}
	_, _ = binary.Decode(attributes[unix.IFLA_STATS64], binary.NativeEndian, &d.Counts) // a device without them counts nothing
	return d
}

// From returns the devices whose ifIndex is at least the given one.
func (t Table) From(ifIndex int32) Table {
	at, _ := slices.BinarySearchFunc(t, ifIndex, func(d *Device, wanted int32) int { return cmp.Compare(d.IfIndex, wanted) })
	return t[at:]
}

// Get returns a device, or nil.
func (t Table) Get(ifIndex int32) *Device {
	if rest := t.From(ifIndex); len(rest) > 0 && rest[0].IfIndex == ifIndex {
		return rest[0]
	}
	return nil
}

// Speed returns a device's speed in Mbit/s, or 0 if it has none.
func (d *Device) Speed() uint32 {
	text, _ := os.ReadFile("/sys/class/net/" + d.Name + "/speed")
	speed, _ := strconv.ParseInt(strings.TrimSpace(string(text)), 10, 32)
	if speed == math.MaxInt32 { // an old kernel prints its "unknown" unsigned
		return 0
	}
	return uint32(max(speed, 0))
}

// Below returns a device and each that it runs over, with the VID that its frames have there. That is 0 for no tag.
func (t Table) Below(ifIndex int32) iter.Seq2[*Device, uint16] {
	const maxLayers = 8 // the kernel's limit
	return func(yield func(*Device, uint16) bool) {
		d, vid := t.Get(ifIndex), uint16(0)
		for layer := 0; layer <= maxLayers && d != nil && yield(d, vid); layer++ {
			d, vid = t.Get(d.Parent), cmp.Or(d.VID, vid)
		}
	}
}
