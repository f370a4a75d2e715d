package route

import "bridgemibd/internal/rbridge/wire"

// paths are the shortest from one root.
type paths struct {
	root *Node
	// cost is by the nodes' index.
	cost []uint64
	// order has the nodes that are reached, each after all that lie on a shortest path to it.
	order []*Node
}

// leadsOn reports whether a link is part of a shortest path.
func (p paths) leadsOn(from *Node, e edge) bool {
	return p.passes(from, e) && p.cost[from.index]+uint64(e.metric) == p.cost[e.to]
}

func (p paths) passes(from *Node, e edge) bool {
	return e.metric != wire.UnusableMetric && (!from.Overloaded || from == p.root)
}

// shortestPaths is Dijkstra's algorithm.
func (c *Campus) shortestPaths(root *Node) paths {
	p := paths{root, make([]uint64, len(c.Nodes)), make([]*Node, 0, len(c.Nodes))}
	for i := range p.cost {
		p.cost[i] = Unreachable
	}
	p.cost[root.index] = 0
	for waiting := (frontier{{0, root}}); len(waiting) > 0; {
		next := waiting.pop()
		n := next.node
		if next.key>>1 != p.cost[n.index] {
			continue
		}
		p.order = append(p.order, n)
		for _, e := range n.links {
			if cost := p.cost[n.index] + uint64(e.metric); p.passes(n, e) && cost < p.cost[e.to] {
				p.cost[e.to] = cost
				waiting.push(&c.Nodes[e.to], cost)
			}
		}
	}
	return p
}

// frontier is a binary heap. container/heap would allocate for each element.
type frontier []candidate

type candidate struct {
	// key is twice the cost, and one more for an RBridge, so that a pseudonode precedes its members.
	key  uint64
	node *Node
}

func (f *frontier) push(n *Node, cost uint64) {
	added := candidate{cost << 1, n}
	if !n.ID.IsPseudonode() {
		added.key++
	}
	heap := append(*f, added)
	for at := len(heap) - 1; at > 0 && heap[(at-1)/2].key > added.key; at = (at - 1) / 2 {
		heap[at], heap[(at-1)/2] = heap[(at-1)/2], added
	}
	*f = heap
}

func (f *frontier) pop() candidate {
	heap, least := *f, (*f)[0]
	heap[0], heap = heap[len(heap)-1], heap[:len(heap)-1]
	for at, child := 0, 1; child < len(heap); at, child = child, 2*child+1 {
		if child+1 < len(heap) && heap[child+1].key < heap[child].key {
			child++
		}
		if heap[at].key <= heap[child].key {
			break
		}
		heap[at], heap[child] = heap[child], heap[at]
	}
	*f = heap
	return least
}
