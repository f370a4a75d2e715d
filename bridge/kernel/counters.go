package kernel

import (
	"cmp"
	"slices"

	"golang.org/x/sys/unix"

	"bridgemibd/bridge"
	"bridgemibd/internal/linux/vlanoptions"
	"bridgemibd/internal/support/recent"
)

// counters is a bridge.Counters that asks the kernel about one port at a time.
// It has a socket of its own, so that it never queues behind a dump.
type counters struct {
	socket      *socket
	forwards    *forwardCounts
	frames      recent.Values[bridge.Frames]
	transitions recent.Values[uint64]
	vlans       recent.Values[[]vlanFrames]
}

type vlanFrames struct {
	vid    bridge.VID
	frames bridge.Frames
}

func (c *counters) PortFrames(ifIndex int32) (bridge.Frames, bool) {
	return c.frames.Get(ifIndex, c.fetchFrames)
}

func (c *counters) ForwardTransitions(ifIndex int32) (uint64, bool) {
	return c.transitions.Get(ifIndex, c.fetchTransitions)
}

func (c *counters) VLANFrames(ifIndex int32, vid bridge.VID) (bridge.Frames, bool) {
	vlans, _ := c.vlans.Get(ifIndex, c.fetchVLANs)
	at, found := slices.BinarySearchFunc(vlans, vid, func(v vlanFrames, vid bridge.VID) int { return cmp.Compare(v.vid, vid) })
	if !found {
		return bridge.Frames{}, false
	}
	return vlans[at].frames, true
}

func (c *counters) fetchFrames(ifIndex int32) (frames bridge.Frames, err error) {
	err = c.socket.execute(getStatistics(ifIndex, unix.IFLA_STATS_LINK_64), func(reply message) (err error) {
		frames, err = decodeFrames(reply.body)
		return err
	})
	return frames, err
}

func (c *counters) fetchTransitions(ifIndex int32) (count uint64, err error) {
	err = c.socket.execute(getStatistics(ifIndex, unix.IFLA_STATS_LINK_XSTATS_SLAVE), func(reply message) (err error) {
		count, err = decodeForwardTransitions(reply.body)
		return err
	})
	counted, isPort := c.forwards.update(ifIndex, func(counted uint64) uint64 {
		if err != nil {
			return counted
		}
		return count
	})
	if isPort {
		return counted, nil
	}
	return count, err
}

// fetchVLANs returns the VLANs in order, as the kernel keeps them.
func (c *counters) fetchVLANs(ifIndex int32) (vlans []vlanFrames, err error) {
	var ranges []vlanRange
	err = c.socket.executeVLANDump(ifIndex, vlanoptions.OfPort.DumpAttributes(), func(reply message) (err error) {
		_, ranges, err = decodeVLANs(reply.body, ranges[:0])
		vlans = slices.Grow(vlans, len(ranges))
		for _, r := range ranges {
			vlans = append(vlans, vlanFrames{r.First, r.frames})
		}
		return err
	})
	return vlans, err
}

func decodeFrames(body []byte) (bridge.Frames, error) {
	var d decoder
	_, rest := d.take(body, sizeofStatsMsg)
	for kind, value := range d.attributes(rest) {
		if kind == unix.IFLA_STATS_LINK_64 {
			packets := d.fixed(value, 16)
			return bridge.Frames{In: d.uint64(packets), Out: d.uint64(packets[8:])}, d.err
		}
	}
	return bridge.Frames{}, errMalformed
}

// decodeForwardTransitions steps over the two enclosing attributes without
// reading their lengths, which overflow on a port with some 1,500 VLANs.
func decodeForwardTransitions(body []byte) (uint64, error) {
	var d decoder
	_, rest := d.take(body, sizeofStatsMsg+2*unix.SizeofRtAttr)
	for kind, value := range d.attributes(rest) {
		if kind == xstatsSTP {
			return d.uint64(d.fixed(value, 16)[8:]), d.err
		}
	}
	return 0, d.err
}
