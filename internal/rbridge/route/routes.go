package route

import (
	"slices"

	"bridgemibd/bridge"
	"bridgemibd/internal/rbridge/wire"
)

// Adjacency is a usable link from this RBridge to another.
type Adjacency struct {
	Port    uint16
	Address bridge.MAC
	System  wire.SystemID
	// Pseudonode is the link's, or 0 if it has none.
	Pseudonode wire.NodeID
	Metric     uint32
	// Preference picks one of parallel links for the trees. Both ends give it the same value.
	Preference uint64
}

// Hop is a neighbour to which unicast frames are handed.
type Hop struct {
	Port     uint16
	Address  bridge.MAC
	System   wire.SystemID
	Nickname bridge.Nickname
}

// Route leads to the holder of a nickname.
type Route struct {
	Holder wire.SystemID
	Cost   uint64
	// Distance is the most RBridge hops on any shortest path.
	Distance int
	// Hops has the first hop of each shortest path, or without multipathing of one.
	Hops []Hop
}

// Tables is all that forwarding needs of the topology. It does not change.
type Tables struct {
	// Routes leaves out this RBridge.
	Routes map[bridge.Nickname]Route
	Trees  []Tree
	// Overloaded is set if this RBridge is. It then hands transit frames to one of Detours (RFC 7780, 2.3.1).
	Overloaded bool
	Detours    []Hop
}

// Tables computes routes and trees. The adjacencies come in the order in which hops are to be listed.
func (c *Campus) Tables(adjacencies []Adjacency, multipath bool) *Tables {
	t := &Tables{Routes: make(map[bridge.Nickname]Route, len(c.Claims)), Trees: c.trees(adjacencies), Overloaded: c.self.Overloaded}
	hops := make([]Hop, len(adjacencies))
	for i, a := range adjacencies {
		hops[i] = Hop{Port: a.Port, Address: a.Address, System: a.System}
		n := c.Node(a.System.Node(0)) // nil if there was no room for its LSP
		if n != nil {
			hops[i].Nickname = c.Nickname(n)
		}
		if t.Overloaded && (n == nil || !n.Overloaded) {
			t.Detours = append(t.Detours, hops[i])
		}
	}
	exits, distances := c.exits(adjacencies)
	for _, n := range c.paths.order[1:] {
		chosen := exits[n.index]
		if len(chosen) == 0 {
			continue
		}
		route := Route{Holder: n.ID.System(), Cost: n.Cost, Distance: distances[n.index], Hops: hops[chosen[0] : chosen[0]+1 : chosen[0]+1]}
		for _, exit := range chosen[1:] {
			if multipath {
				route.Hops = append(route.Hops, hops[exit])
			}
		}
		for _, record := range n.Nicknames {
			if c.Claims[record.Name].Holder == n {
				t.Routes[record.Name] = route
			}
		}
	}
	return t
}

// exits returns, for each node, the sorted positions of the adjacencies on which its shortest paths begin.
func (c *Campus) exits(adjacencies []Adjacency) (exits [][]int, distances []int) {
	exits, distances = make([][]int, len(c.Nodes)), make([]int, len(c.Nodes))
	for i, a := range adjacencies {
		n := c.Node(a.System.Node(0))
		if n == nil || n.Cost != uint64(a.Metric) {
			continue
		}
		if a.Pseudonode == 0 && c.leadsOn(c.self, n) {
			exits[n.index] = append(exits[n.index], i)
		} else if lan := c.Node(a.Pseudonode); lan != nil && c.leadsOn(c.self, lan) && c.leadsOn(lan, n) {
			exits[n.index] = append(exits[n.index], i)
		}
	}
	for _, n := range c.paths.order {
		for _, e := range n.links {
			if c.paths.leadsOn(n, e) {
				exits[e.to] = union(exits[e.to], exits[n.index])
				distances[e.to] = max(distances[e.to], distances[n.index]+c.Nodes[e.to].hops())
			}
		}
	}
	return exits, distances
}

func (c *Campus) leadsOn(from, to *Node) bool {
	return from.Cost != Unreachable && slices.ContainsFunc(from.links, func(e edge) bool { return e.to == to.index && c.paths.leadsOn(from, e) })
}

// hops is what entering the node takes off a frame's hop count.
func (n *Node) hops() int {
	if n.ID.IsPseudonode() {
		return 0
	}
	return 1
}

// union changes neither of two sorted lists, and may return either.
func union(a, b []int) []int {
	if len(a) == 0 || slices.Equal(a, b) {
		return b
	}
	both := slices.Concat(a, b)
	slices.Sort(both)
	return slices.Compact(both)
}
