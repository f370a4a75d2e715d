package garp

import (
	"fmt"
	"slices"
	"testing"
	"time"

	"bridgemibd/bridge"
)

// randomTree joins bridges of four ports by LANs of two ports or more, with no loop.
func randomTree(n *network) (ends []end) {
	for range 2 + n.random.IntN(5) {
		b := n.addBridge(4)
		if len(ends) > 0 {
			parent := ends[n.random.IntN(len(ends))]
			at := slices.IndexFunc(n.lans, func(lan []end) bool { return slices.Contains(lan, parent) })
			if at < 0 {
				at, n.lans = len(n.lans), append(n.lans, []end{parent})
			}
			n.lans[at] = append(n.lans[at], end{b, 1})
		}
		for id := range int32(4) {
			ends = append(ends, end{b, id + 1})
		}
	}
	return ends
}

// hears and declares say, by walking the tree, what the protocol must arrive at.
func (n *network) hears(e end, a Attribute) bool {
	p := e.config()
	return p.Speaks && p.inContext(a.context()) && p.Admits(a) && !slices.Contains(p.Fixed, a) &&
		slices.ContainsFunc(n.lanOf(e), func(other end) bool { return other != e && n.declares(other, a) })
}

func (n *network) declares(e end, a Attribute) bool {
	spreads := func(p Port) bool { return p.Forwarding && p.inContext(a.context()) }
	return e.config().Speaks && spreads(*e.config()) && slices.ContainsFunc(e.bridge.configs, func(p Port) bool {
		return p.ID != e.id && spreads(p) && (slices.Contains(p.Fixed, a) || n.hears(end{e.bridge, p.ID}, a))
	})
}

func (n *network) someOf(attributes []Attribute, chance float64) []Attribute {
	return slices.DeleteFunc(slices.Clone(attributes), func(Attribute) bool { return n.random.Float64() >= chance })
}

func (n *network) disturb(p *Port, attributes []Attribute) {
	switch n.random.IntN(6) {
	case 0:
		p.Forwarding = n.random.IntN(4) > 0
	case 1:
		p.Speaks = n.random.IntN(4) > 0
	case 2:
		forbidden := n.someOf(attributes, 0.2)
		p.Admits = func(a Attribute) bool { return !slices.Contains(forbidden, a) }
	case 3:
		p.Contexts = p.Contexts.With(bridge.VID(1+n.random.IntN(2)), n.random.IntN(4) > 0)
	default:
		p.Fixed = n.someOf(attributes, 0.2)
	}
}

// Ports change at random while frames are lost. Afterwards every port must have
// just what the tree calls for, keep it through each LeaveAll, and in the end let it all go.
func TestRandomTreesConverge(t *testing.T) {
	for seed := range uint64(200) {
		app := bridge.GARPApplications()[seed%2]
		t.Run(fmt.Sprint(app, seed), func(t *testing.T) {
			n := newNetwork(t, app, seed)
			ends := randomTree(n)
			attributes := []Attribute{vlan(1), vlan(2), vlan(300), vlan(4094)}
			if app == bridge.GMRP {
				attributes = []Attribute{group(1, 1), group(1, 2), Group(bridge.GroupRegistration{VID: 1, Service: bridge.AllGroups}), group(2, 1)}
				for _, e := range ends {
					n.edit(e, func(p *Port) { p.PerVLAN, p.Contexts = true, bridge.VLANsIn(bridge.VLANRange{First: 1, Last: 2}) })
				}
			}
			n.loss = 0.3
			for range 60 {
				n.edit(ends[n.random.IntN(len(ends))], func(p *Port) { n.disturb(p, attributes) })
				n.run(time.Duration(n.random.Int64N(int64(second))))
			}
			n.loss = 0
			// At worst each hop waits for a LeaveAll.
			settling := time.Duration(len(n.bridges)) * 16 * second
			n.run(settling)
			for _, e := range ends {
				n.wantRegistered(e, slices.DeleteFunc(slices.Clone(attributes), func(a Attribute) bool { return !n.hears(e, a) })...)
			}

			for _, b := range n.bridges {
				b.TakeChanged()
			}
			n.run(40 * second)
			for i, b := range n.bridges {
				if changed := b.TakeChanged(); len(changed) > 0 {
					t.Errorf("bridge %d: registrations flap on ports %v", i, changed)
				}
			}

			for _, e := range ends {
				n.edit(e, func(p *Port) { p.Fixed = nil })
			}
			n.run(settling)
			for i, b := range n.bridges {
				if len(b.holders) > 0 || b.registrations != 0 || slices.ContainsFunc(b.ports, func(p *port) bool { return len(p.entries) > 0 }) {
					t.Errorf("bridge %d keeps state: %v", i, b.holders)
				}
			}
		})
	}
}
