package ethtool

import (
	"errors"
	"testing"

	"github.com/mdlayher/netlink"

	"bridgemibd/bridge"
)

// reply has the layout of ethtool_netlink.h: a group of statistics, each nested by itself.
func reply(counts map[uint16]uint64) []byte {
	e := netlink.NewAttributeEncoder()
	e.Nested(4, func(group *netlink.AttributeEncoder) error {
		group.Uint32(2, 1)
		for kind, count := range counts {
			group.Nested(4, func(stat *netlink.AttributeEncoder) error {
				stat.Uint64(kind, count)
				return nil
			})
		}
		return nil
	})
	data, _ := e.Encode()
	return data
}

func TestBothCountsAreNeeded(t *testing.T) {
	if got, err := decode(reply(map[uint16]uint64{0: 7, 1: 99, 3: 1 << 40})); err != nil || got != (bridge.Frames{In: 1 << 40, Out: 7}) {
		t.Errorf("got %+v, %v", got, err)
	}
	if _, err := decode(reply(map[uint16]uint64{0: 7})); !errors.Is(err, ErrNoCounts) {
		t.Errorf("without a count of received frames: got %v", err)
	}
}

func FuzzDecode(f *testing.F) {
	f.Add(reply(map[uint16]uint64{0: 7, 3: 8}))
	f.Fuzz(func(t *testing.T, data []byte) {
		const shortest = 4 + 4 + 2*12 // a group, a statistic and two counts
		if _, err := decode(data); err == nil && len(data) < shortest {
			t.Errorf("found two counts in % x", data)
		}
	})
}
