package node

import (
	"cmp"
	"slices"

	"bridgemibd/bridge"
	"bridgemibd/internal/rbridge/flood"
	"bridgemibd/internal/rbridge/link"
	"bridgemibd/internal/rbridge/route"
	"bridgemibd/internal/rbridge/wire"
)

// multipathTrees is how many trees an RBridge spreads its frames over, if it spreads them.
const multipathTrees = 4

func (n *Node) treesToUse() uint16 {
	if n.config.MulticastMultipath {
		return multipathTrees
	}
	return 1
}

// fragments returns this RBridge's LSPs and those of its pseudonodes (RFC 6325, 4.2.4.4; RFC 7177, 7).
func (n *Node) fragments() (fragments []flood.Fragment) {
	self := n.options.System.Node(0)
	add := func(node wire.NodeID, c wire.Content) {
		c.Neighbours = distinct(c.Neighbours)
		for number, body := range c.Fragments(node) {
			fragments = append(fragments, flood.Fragment{ID: node.Fragment(number), Body: body, Overloaded: n.overloaded && node == self && number == 0})
		}
	}
	own := wire.Content{
		Nicknames: n.held, Interests: n.interests(), BufferSize: n.config.DesiredMTU,
		Trees: wire.TreeCounts{Compute: n.treesWanted, Most: route.MaxTrees, Use: n.treesToUse()},
	}
	for _, p := range n.ports {
		members := []wire.Reach{{Node: self}}
		for _, a := range adjacencies(p, p.view) {
			if a.Pseudonode == 0 || p.view.IsDRB || a.System == p.view.DRB {
				own.Neighbours = append(own.Neighbours, wire.Reach{Node: cmp.Or(a.Pseudonode, a.System.Node(0)), Metric: a.Metric})
			}
			members = append(members, wire.Reach{Node: a.System.Node(0)})
		}
		if p.view.IsDRB && !p.view.Bypass && len(members) > 1 {
			add(p.lan, wire.Content{Neighbours: members})
		}
	}
	add(self, own)
	return fragments
}

// distinct keeps the cheapest of parallel links.
func distinct(links []wire.Reach) []wire.Reach {
	slices.SortFunc(links, func(a, b wire.Reach) int { return cmp.Or(cmp.Compare(a.Node, b.Node), cmp.Compare(a.Metric, b.Metric)) })
	return slices.CompactFunc(links, func(a, b wire.Reach) bool { return a.Node == b.Node })
}

func adjacencies(p *port, view link.View) (usable []route.Adjacency) {
	config := p.Config()
	for _, neighbour := range view.Neighbours {
		if !neighbour.Usable() {
			continue
		}
		a := route.Adjacency{Port: config.ID, Address: neighbour.Address, System: neighbour.System, Metric: config.Metric, Preference: uint64(view.LAN)}
		if config.PointToPoint {
			// It precedes every LAN, by the number that the higher RBridge gives the circuit (RFC 6325, 4.5.2).
			if a.Preference = 1<<63 | uint64(config.ID); neighbour.System > view.DRB {
				a.Preference = 1<<63 | uint64(neighbour.Circuit)
			}
		} else if !view.Bypass {
			a.Pseudonode = view.LAN
		}
		usable = append(usable, a)
	}
	return usable
}

// interests lists the served VLANs, in ranges of which the same is true.
func (n *Node) interests() (interests []wire.Interest) {
	var hearingRoots []link.View
	for _, p := range n.ports {
		if p.view.Root != (bridge.ID{}) {
			hearingRoots = append(hearingRoots, p.view)
		}
	}
	for vid := range n.served.All() {
		next := wire.Interest{VLANs: bridge.VLANRange{First: vid, Last: vid}, ESADI: n.instances[vid] != nil, Losses: n.losses[vid]}
		for _, view := range hearingRoots {
			if root := bridge.MAC(view.Root[2:]); view.Forwarder.Has(vid) && !slices.Contains(next.Roots, root) {
				next.Roots = append(next.Roots, root)
			}
		}
		if len(interests) > 0 {
			last := &interests[len(interests)-1]
			if last.VLANs.Last == vid-1 && last.ESADI == next.ESADI && last.Losses == next.Losses && slices.Equal(last.Roots, next.Roots) {
				last.VLANs.Last = vid
				continue
			}
		}
		interests = append(interests, next)
	}
	return interests
}
