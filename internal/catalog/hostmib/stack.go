package hostmib

import (
	"cmp"
	"math"
	"slices"

	"bridgemibd/agentx"
	"bridgemibd/bridge"
	"bridgemibd/internal/linux/netdev"
	"bridgemibd/mib"
)

// layers is a row of ifStackTable. 0 stands for no interface.
type layers struct{ higher, lower int32 }

func (l layers) compare(other layers) int {
	return cmp.Or(cmp.Compare(l.higher, other.higher), cmp.Compare(l.lower, other.lower))
}

func stackOf(devices netdev.Table) (stack []layers) {
	for _, d := range devices {
		// A VRF is a master too, but no layer.
		if master := devices.Get(d.Master); master != nil && typesByKind[master.Kind] != 0 && !netdev.IsEngineTap(d.Kind, d.Alias) {
			stack = append(stack, layers{d.Master, d.IfIndex})
		}
		if devices.Get(d.Parent) != nil {
			stack = append(stack, layers{d.IfIndex, d.Parent})
		}
	}
	hasLower, hasHigher := map[int32]bool{}, map[int32]bool{}
	for _, l := range stack {
		hasLower[l.higher], hasHigher[l.lower] = true, true
	}
	for _, d := range devices {
		if !hasHigher[d.IfIndex] {
			stack = append(stack, layers{0, d.IfIndex})
		}
		if !hasLower[d.IfIndex] {
			stack = append(stack, layers{d.IfIndex, 0})
		}
	}
	slices.SortFunc(stack, layers.compare)
	return stack
}

func stackTable(s *Source) table {
	const active = 1
	return mib.NewTable(ifStack.Sub(1), rows[layers]{
		Index: []mib.IndexPart{mib.NumberIndex("ifStackHigherLayer", 0, math.MaxInt32), mib.NumberIndex("ifStackLowerLayer", 0, math.MaxInt32)},
		Seek: func(_ *bridge.Bridge, from agentx.OID) (layers, bool) {
			return seek(s.now().stack(), func(l layers) bool { return l.compare(layers{int32(from[0]), int32(from[1])}) >= 0 })
		},
		Key: func(index agentx.OID, l layers) agentx.OID { return append(index, uint32(l.higher), uint32(l.lower)) },
	}, mib.Enum(3, "ifStackStatus", mib.Labels{active: "active"}, constant[layers](active)).
		Note("A bridge is over its ports, a bond over its members, and a VLAN device, macvlan or ipvlan over its parent."))
}
