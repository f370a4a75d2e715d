// Package hostmib declares what a switch serves beside the bridge MIBs, where snmpd's own falls short:
// parts of IF-MIB (RFC 2863), IEEE8023-LAG-MIB, and in a bridge's context the system group (RFC 3418).
package hostmib

import (
	"math"
	"sort"
	"sync"
	"time"

	"bridgemibd/agentx"
	"bridgemibd/bridge"
	"bridgemibd/internal/linux/netdev"
	"bridgemibd/internal/support/recent"
	"bridgemibd/mib"
)

type (
	module          = mib.Module[*bridge.Bridge, *bridge.Draft]
	table           = mib.Table[*bridge.Bridge, *bridge.Draft]
	rows[R any]     = mib.Rows[*bridge.Bridge, R]
	field[R, T any] = *mib.Field[*bridge.Bridge, *bridge.Draft, R, T]
)

var mib2 = agentx.OID{1, 3, 6, 1, 2, 1}

// Source is where the values come from that are no part of a bridge's snapshot.
type Source struct {
	// Uptime gives snmpd's sysUpTime at an instant, and System its system group. Both are needed only to read a context.
	Uptime func(time.Time) uint32
	System func() System

	readings recent.Values[*reading]
}

// reading is the interfaces at one instant. What few managers ask for is worked out when one does.
type reading struct {
	devices     netdev.Table
	stack       func() []layers
	aggregators func() []aggregator
	members     func() []member
}

// Forget makes the next request read the interfaces afresh.
func (s *Source) Forget() { s.readings.Forget(0) }

func (s *Source) now() *reading {
	r, _ := s.readings.Get(0, func(int32) (*reading, error) {
		devices, err := netdev.Read()
		r := &reading{devices: devices, stack: sync.OnceValue(func() []layers { return stackOf(devices) }), aggregators: sync.OnceValue(devices.Aggregators)}
		r.members = sync.OnceValue(func() []member { return membersOf(r.aggregators()) })
		return r, err
	})
	return r
}

// byIfIndex has a row for each element of a list that is ordered by ifIndex.
func byIfIndex[R any](indexName string, list func(*bridge.Bridge) []R, ifIndexOf func(R) int32) rows[R] {
	return rows[R]{
		Index: []mib.IndexPart{mib.NumberIndex(indexName, 1, math.MaxInt32)},
		Seek: func(b *bridge.Bridge, from agentx.OID) (R, bool) {
			return seek(list(b), func(row R) bool { return ifIndexOf(row) >= int32(from[0]) })
		},
		Key: func(index agentx.OID, row R) agentx.OID { return append(index, uint32(ifIndexOf(row))) },
	}
}

// seek returns the first row of an ordered list that has reached some point.
func seek[R any](list []R, reached func(R) bool) (row R, found bool) {
	if at := sort.Search(len(list), func(i int) bool { return reached(list[i]) }); at < len(list) {
		return list[at], true
	}
	return row, false
}

// of makes a getter that needs only the row.
func of[R, T any](get func(R) T) func(*bridge.Bridge, R) T {
	return func(_ *bridge.Bridge, row R) T { return get(row) }
}

func constant[R, T any](value T) func(*bridge.Bridge, R) T {
	return func(*bridge.Bridge, R) T { return value }
}
