package route

import (
	"slices"

	"bridgemibd/bridge"
	"bridgemibd/internal/rbridge/wire"
)

// Tree is this RBridge's place in a distribution tree. Its number is one more than its position.
type Tree struct {
	Root bridge.Nickname
	// Ingress is set if this RBridge may send its own frames on it. They go out on Ports, and need Reach hops.
	Ingress bool
	Ports   []uint16
	Reach   int
	// Upstream tells, for each nickname that may send on the tree, where its frames must come from.
	Upstream map[bridge.Nickname]Upstream
}

// Upstream is the one way by which an RBridge's frames arrive on a tree: the stronger check of RFC 7780, 3.6.
type Upstream struct {
	Sender wire.SystemID
	*Branch
}

// Branch is a link of a tree.
type Branch struct {
	Port uint16
	// Onward are the ports on which frames from it go on.
	Onward []uint16
}

func (c *Campus) trees(adjacencies []Adjacency) (trees []Tree) {
	roots := c.roots()
	ranked := slices.SortedFunc(slices.Values(roots), byTreePriority)
	for position, root := range roots {
		t := Tree{Root: root.Name, Ingress: c.self.mayUse(root.Name, ranked), Upstream: make(map[bridge.Nickname]Upstream, len(c.Claims))}
		c.graft(&t, c.parents(root.Holder, position), adjacencies, ranked)
		trees = append(trees, t)
	}
	return trees
}

// parents returns each node's parent, or nil. Of equal ones, tree j takes number (j-1) mod p by ID (RFC 7780, 3.4).
func (c *Campus) parents(root *Node, position int) []*Node {
	p := c.shortestPaths(root)
	parents, choices, passed := make([]*Node, len(c.Nodes)), make([]int, len(c.Nodes)), make([]int, len(c.Nodes))
	eachChoice := func(visit func(parent *Node, child int)) {
		for i := range c.Nodes {
			for _, e := range c.Nodes[i].links {
				if p.cost[i] != Unreachable && p.leadsOn(&c.Nodes[i], e) {
					visit(&c.Nodes[i], e.to)
				}
			}
		}
	}
	eachChoice(func(_ *Node, child int) { choices[child]++ })
	eachChoice(func(parent *Node, child int) {
		if passed[child] == position%choices[child] {
			parents[child] = parent
		}
		passed[child]++
	})
	return parents
}

// graft walks the tree outwards from this RBridge.
func (c *Campus) graft(t *Tree, parents []*Node, adjacencies []Adjacency, ranked []Claim) {
	type step struct {
		node, from *Node
		// first is the neighbour, or pseudonode, behind which the node lies, and sender the first RBridge that way.
		first, sender *Node
		hops          int
	}
	var branches []*Branch
	branchOf := map[*Node]*Branch{}
	for stack := []step{{node: c.self}}; len(stack) > 0; {
		s := stack[len(stack)-1]
		stack = stack[:len(stack)-1]
		for _, e := range s.node.links {
			if far := &c.Nodes[e.to]; far != s.from && (parents[e.to] == s.node || parents[s.node.index] == far) {
				next := step{far, s.node, s.first, s.sender, s.hops + far.hops()}
				if next.first == nil {
					next.first = far
				}
				if next.sender == nil && !far.ID.IsPseudonode() {
					next.sender = far
				}
				stack = append(stack, next)
			}
		}
		if s.sender == nil {
			continue
		}
		branch, known := branchOf[s.first]
		if !known {
			if branch = branchTo(s.first.ID, adjacencies); branch != nil {
				branches = append(branches, branch)
			}
			branchOf[s.first] = branch
		}
		if t.Reach = max(t.Reach, s.hops); branch == nil || !s.node.mayUse(t.Root, ranked) {
			continue
		}
		for _, record := range s.node.Nicknames {
			if c.Claims[record.Name].Holder == s.node {
				t.Upstream[record.Name] = Upstream{s.sender.ID.System(), branch}
			}
		}
	}
	t.Ports = portsOf(branches, nil)
	for _, branch := range branches {
		branch.Onward = portsOf(branches, branch)
	}
}

// branchTo picks the link to a neighbour or a pseudonode. It returns nil if that has just gone.
func branchTo(node wire.NodeID, adjacencies []Adjacency) *Branch {
	var best *Adjacency
	for i, a := range adjacencies {
		if (a.Pseudonode == node || a.Pseudonode == 0 && a.System.Node(0) == node) && (best == nil || a.Preference > best.Preference) {
			best = &adjacencies[i]
		}
	}
	if best == nil {
		return nil
	}
	return &Branch{Port: best.Port}
}

func portsOf(branches []*Branch, except *Branch) (ports []uint16) {
	for _, branch := range branches {
		if branch != except {
			ports = append(ports, branch.Port)
		}
	}
	slices.Sort(ports)
	return slices.Compact(ports)
}
