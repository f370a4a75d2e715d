// Package ethtool reads a device's standard statistics, which Linux has from 5.13.
package ethtool

import (
	"errors"
	"time"

	"github.com/mdlayher/genetlink"
	"github.com/mdlayher/netlink"
	"golang.org/x/sys/unix"

	"bridgemibd/bridge"
)

// Numbers from the kernel's ethtool_netlink.h.
const (
	statsHeader, statsGroups, statsGroup = 2, 3, 4 // ETHTOOL_A_STATS_HEADER, _GROUPS and _GRP
	groupStat                            = 4       // ETHTOOL_A_STATS_GRP_STAT
	macGroup, groupCount                 = 1, 4    // ETHTOOL_STATS_ETH_MAC, among those of Linux 5.13
	framesSent, framesReceived           = 0, 3    // ETHTOOL_A_STATS_ETH_MAC_2_TX_PKT and _5_RX_PKT

	patience = 5 * time.Second
)

// ErrNoCounts means that the kernel or the driver has no such statistics.
var ErrNoCounts = errors.New("no standard count of frames")

// Frames returns the frames that a device's MAC has received and sent.
func Frames(ifIndex int32) (bridge.Frames, error) {
	conn, err := genetlink.Dial(nil)
	if err != nil {
		return bridge.Frames{}, err
	}
	defer conn.Close()
	if err := conn.SetDeadline(time.Now().Add(patience)); err != nil {
		return bridge.Frames{}, err
	}
	family, err := conn.GetFamily(unix.ETHTOOL_GENL_NAME)
	var replies []genetlink.Message
	if err == nil {
		replies, err = conn.Execute(request(ifIndex), family.ID, netlink.Request)
	}
	switch {
	case errors.Is(err, unix.ENOENT), errors.Is(err, unix.EOPNOTSUPP), err == nil && len(replies) == 0:
		return bridge.Frames{}, ErrNoCounts
	case err != nil:
		return bridge.Frames{}, err
	}
	return decode(replies[0].Data)
}

func request(ifIndex int32) genetlink.Message {
	e := netlink.NewAttributeEncoder()
	e.Nested(statsHeader, func(header *netlink.AttributeEncoder) error {
		header.Int32(unix.ETHTOOL_A_HEADER_DEV_INDEX, ifIndex)
		return nil
	})
	e.Nested(statsGroups, func(bits *netlink.AttributeEncoder) error {
		bits.Flag(unix.ETHTOOL_A_BITSET_NOMASK, true)
		bits.Uint32(unix.ETHTOOL_A_BITSET_SIZE, groupCount)
		bits.Uint32(unix.ETHTOOL_A_BITSET_VALUE, 1<<macGroup)
		return nil
	})
	data, _ := e.Encode() // nothing here can be too long
	return genetlink.Message{Header: genetlink.Header{Command: unix.ETHTOOL_MSG_STATS_GET, Version: unix.ETHTOOL_GENL_VERSION}, Data: data}
}

func decode(reply []byte) (bridge.Frames, error) {
	counts := map[uint16]uint64{}
	each := func(d *netlink.AttributeDecoder, kind uint16, visit func(*netlink.AttributeDecoder) error) error {
		for d.Next() {
			if d.Type() == kind {
				d.Nested(visit)
			}
		}
		return d.Err()
	}
	d, err := netlink.NewAttributeDecoder(reply)
	if err == nil {
		err = each(d, statsGroup, func(group *netlink.AttributeDecoder) error {
			return each(group, groupStat, func(stat *netlink.AttributeDecoder) error {
				for stat.Next() {
					counts[stat.Type()] = stat.Uint64()
				}
				return nil
			})
		})
	}
	in, hasIn := counts[framesReceived]
	out, hasOut := counts[framesSent]
	if err == nil && (!hasIn || !hasOut) {
		err = ErrNoCounts
	}
	return bridge.Frames{In: in, Out: out}, err
}
