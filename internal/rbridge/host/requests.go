package host

import (
	"errors"

	"github.com/vishvananda/netlink/nl"
	"golang.org/x/sys/unix"

	"bridgemibd/bridge"
	"bridgemibd/internal/linux/exchange"
)

// Numbers from the kernel's if_bridge.h.
const (
	vlanEntry      = 1
	vlanInfo       = 1
	vlanRange      = 2
	vlanState      = 3
	vlanRouterMode = 6
	onlyOptions    = 1 << 6
)

// setPort changes attributes of a bridge's port.
func setPort(ifIndex int32, attributes ...*nl.RtAttr) error {
	header, nest := nl.NewIfInfomsg(unix.AF_BRIDGE), nl.NewRtAttr(unix.IFLA_PROTINFO|unix.NLA_F_NESTED, nil)
	header.Index = ifIndex
	for _, attribute := range attributes {
		nest.AddChild(attribute)
	}
	request := nl.NewNetlinkRequest(unix.RTM_SETLINK, unix.NLM_F_ACK)
	request.AddData(header)
	request.AddData(nest)
	_, err := exchange.Execute(request, unix.NETLINK_ROUTE, 0)
	return err
}

// vlanMessage is struct br_vlan_msg for a device.
type vlanMessage int32

func (vlanMessage) Len() int { return 8 }

func (m vlanMessage) Serialize() []byte {
	return append([]byte{unix.AF_BRIDGE, 0, 0, 0}, nl.Uint32Attr(uint32(m))...)
}

// setVLANOption gives some of a port's VLANs a value of one octet. It adds no membership.
func setVLANOption(ifIndex int32, vlans bridge.VLANSet, option int, value byte) error {
	if vlans.IsZero() {
		return nil
	}
	request := nl.NewNetlinkRequest(unix.RTM_NEWVLAN, unix.NLM_F_ACK)
	request.AddData(vlanMessage(ifIndex))
	for _, r := range vlans.Ranges() {
		entry := nl.NewRtAttr(vlanEntry|unix.NLA_F_NESTED, nil)
		entry.AddRtAttr(vlanInfo, (&nl.BridgeVlanInfo{Flags: onlyOptions, Vid: uint16(r.First)}).Serialize())
		if r.Last > r.First {
			entry.AddRtAttr(vlanRange, nl.Uint16Attr(uint16(r.Last)))
		}
		entry.AddRtAttr(option, []byte{value})
		request.AddData(entry)
	}
	_, err := exchange.Execute(request, unix.NETLINK_ROUTE, 0)
	return err
}

// overtaken reports an error that only means that the kernel is ahead of the snapshot. The next one mends it.
func overtaken(err error) bool {
	return errors.Is(err, unix.ENOENT) || errors.Is(err, unix.ENODEV) || errors.Is(err, unix.ENETDOWN)
}
