// Package route turns a link-state database into routes and distribution trees (RFC 6325, 4.2.6 and 4.5; RFC 7780, 2 to 4).
package route

import (
	"cmp"
	"iter"
	"slices"

	"bridgemibd/bridge"
	"bridgemibd/internal/rbridge/flood"
	"bridgemibd/internal/rbridge/wire"
)

// Node is an RBridge or a pseudonode, as its LSPs describe it.
type Node struct {
	ID         wire.NodeID
	Overloaded bool
	*wire.Content
	// Cost is that of the shortest path from this RBridge, or Unreachable.
	Cost uint64

	index int
	// links are those that both ends report, by the index of the far end.
	links []edge
	// connected is set if flooding reaches it, as it may where data does not.
	connected bool
}

// Unreachable is the cost of a node that no data can reach.
const Unreachable = ^uint64(0)

type edge struct {
	to     int
	metric uint32
}

// Claim is a nickname and its holder.
type Claim struct {
	wire.NicknameRecord
	Holder *Node
}

// Campus is the topology as one RBridge sees it. It does not change.
type Campus struct {
	// Nodes are in the order of their IDs.
	Nodes []Node
	// Claims has the best claim to each nickname among the connected nodes.
	Claims map[bridge.Nickname]Claim
	// MTU is Sz. Nodes that are not connected count too, since it may be the MTU that keeps them apart.
	MTU int

	self  *Node
	paths paths
}

// NewCampus reads the core's LSPs, and the capabilities in those of the campus-wide scope.
func NewCampus(self wire.SystemID, core, extended iter.Seq[*flood.Entry]) *Campus {
	c := &Campus{}
	c.readNodes(self, core, extended)
	c.self = c.Node(self.Node(0))
	c.linkNodes()
	c.connect()
	c.paths = c.shortestPaths(c.self)
	c.Claims = make(map[bridge.Nickname]Claim, len(c.Nodes))
	for i := range c.Nodes {
		n := &c.Nodes[i]
		n.Cost = c.paths.cost[i]
		if size := max(int(n.BufferSize), wire.MaxPDU); !n.ID.IsPseudonode() && (c.MTU == 0 || size < c.MTU) {
			c.MTU = size
		}
		for _, record := range n.Nicknames {
			// In a tie the higher ID wins, and that comes later.
			if best, claimed := c.Claims[record.Name]; n.connected && wire.IsNickname(record.Name) && (!claimed || record.Priority >= best.Priority) {
				c.Claims[record.Name] = Claim{record, n}
			}
		}
	}
	return c
}

// Node returns a node, or nil.
func (c *Campus) Node(id wire.NodeID) *Node {
	low, high := 0, len(c.Nodes)
	for low < high {
		if middle := (low + high) / 2; c.Nodes[middle].ID < id {
			low = middle + 1
		} else {
			high = middle
		}
	}
	if low == len(c.Nodes) || c.Nodes[low].ID != id {
		return nil
	}
	return &c.Nodes[low]
}

// readNodes leaves out a node whose first fragment is missing, unless it is this RBridge.
func (c *Campus) readNodes(self wire.SystemID, core, extended iter.Seq[*flood.Entry]) {
	later := map[wire.NodeID][]*wire.Content{}
	for e := range core {
		if node := e.ID.Node(); e.ID == node.Fragment(0) {
			c.Nodes = append(c.Nodes, Node{ID: node, Overloaded: e.Overloaded, Content: e.Content})
		} else {
			later[node] = append(later[node], e.Content)
		}
	}
	for e := range extended {
		node := e.ID.System().Node(0)
		later[node] = append(later[node], e.Content)
	}
	if c.Node(self.Node(0)) == nil {
		c.Nodes = append(c.Nodes, Node{ID: self.Node(0), Content: &wire.Content{}})
		slices.SortFunc(c.Nodes, func(a, b Node) int { return cmp.Compare(a.ID, b.ID) })
	}
	for id, fragments := range later {
		if n := c.Node(id); n != nil {
			n.Content = wire.Merge(append([]*wire.Content{n.Content}, fragments...))
		}
	}
}

func (c *Campus) linkNodes() {
	count := 0
	for i := range c.Nodes {
		c.Nodes[i].index, count = i, count+len(c.Nodes[i].Neighbours)
	}
	all := make([]edge, 0, count)
	for i := range c.Nodes {
		n, first := &c.Nodes[i], len(all)
		for _, reach := range n.Neighbours {
			// Only the step out of a pseudonode may be free, so no cycle is.
			if far := c.Node(reach.Node); far != nil && far != n && !n.ID.IsPseudonode() {
				all = append(all, edge{far.index, max(reach.Metric, 1)})
			} else if far != nil && !far.ID.IsPseudonode() && n.ID.IsPseudonode() {
				all = append(all, edge{far.index, reach.Metric})
			}
		}
		slices.SortFunc(all[first:], func(a, b edge) int { return cmp.Or(a.to-b.to, cmp.Compare(a.metric, b.metric)) })
		n.links = slices.CompactFunc(all[first:], func(a, b edge) bool { return a.to == b.to })
	}
	for i := range c.Nodes {
		c.Nodes[i].links = slices.DeleteFunc(c.Nodes[i].links, func(e edge) bool {
			_, returned := slices.BinarySearchFunc(c.Nodes[e.to].links, i, func(back edge, to int) int { return back.to - to })
			return !returned
		})
	}
}

func (c *Campus) connect() {
	c.self.connected = true
	for queue := []*Node{c.self}; len(queue) > 0; queue = queue[1:] {
		for _, e := range queue[0].links {
			if far := &c.Nodes[e.to]; !far.connected {
				far.connected, queue = true, append(queue, far)
			}
		}
	}
}

// Interest returns what the node says of a VLAN, and whether it says anything (RFC 7176, 2.3.6).
func (n *Node) Interest(vid bridge.VID) (merged wire.Interest, found bool) {
	for _, i := range n.Interests {
		if i.VLANs.First <= vid && vid <= i.VLANs.Last {
			if !found || int32(i.Losses-merged.Losses) > 0 {
				merged.Losses = i.Losses
			}
			merged.ESADI, found = merged.ESADI || i.ESADI, true
		}
	}
	return merged, found
}

// Nickname returns the first that the node holds against all other claims, or 0.
func (c *Campus) Nickname(n *Node) bridge.Nickname {
	for _, record := range n.Nicknames {
		if c.Claims[record.Name].Holder == n {
			return record.Name
		}
	}
	return 0
}
