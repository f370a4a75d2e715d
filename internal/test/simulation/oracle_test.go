package simulation

import (
	"fmt"
	"slices"

	"bridgemibd/bridge"
	"bridgemibd/internal/rbridge/route"
)

// The oracle knows only the cables. It shares no code with the engine, and uses Bellman and Ford's method, not Dijkstra's.

type step struct {
	from, to *port
	// far is the position of the RBridge at the far end.
	far  int
	cost uint64
}

const noWay = 1 << 60

type oracle struct {
	steps [][]step
	// cost is from the first RBridge to the second.
	cost [][]uint64
}

func (c *campus) oracle() oracle {
	o := oracle{steps: make([][]step, len(c.rbridges))}
	for i, r := range c.rbridges {
		for _, from := range r.ports {
			for _, to := range from.lan.ports {
				if to.rbridge != r && from.config().Up && to.config().Up && !r.frozen && !to.rbridge.frozen {
					o.steps[i] = append(o.steps[i], step{from, to, slices.Index(c.rbridges, to.rbridge), uint64(from.config().Metric)})
				}
			}
		}
	}
	for source := range c.rbridges {
		cost := slices.Repeat([]uint64{noWay}, len(c.rbridges))
		cost[source] = 0
		for queue := []int{source}; len(queue) > 0; queue = queue[1:] {
			for _, s := range o.steps[queue[0]] {
				if through := cost[queue[0]] + s.cost; through < cost[s.far] {
					cost[s.far], queue = through, append(queue, s.far)
				}
			}
		}
		o.cost = append(o.cost, cost)
	}
	return o
}

// around returns the RBridges that one can reach, itself too.
func (o oracle) around(c *campus, source int) (reached []*rbridge) {
	for i, cost := range o.cost[source] {
		if cost != noWay {
			reached = append(reached, c.rbridges[i])
		}
	}
	return reached
}

// agrees checks every route and tree of a campus in which each RBridge has one nickname and multipaths.
func (o oracle) agrees(c *campus) error {
	names := make([]bridge.Nickname, len(c.rbridges))
	for i, r := range c.rbridges {
		if len(r.Status().Nicknames) != 1 {
			return fmt.Errorf("%s has the nicknames %v", r.system, r.Status().Nicknames)
		}
		names[i] = r.Status().Nicknames[0].Name
	}
	for i, r := range c.rbridges {
		if r.frozen {
			continue
		}
		if err := o.agreesOnRoutes(c, i, names); err != nil {
			return fmt.Errorf("%s: %w", r.system, err)
		}
		if err := o.agreesOnTrees(c, i, names); err != nil {
			return fmt.Errorf("%s: %w", r.system, err)
		}
	}
	return nil
}

func (o oracle) agreesOnRoutes(c *campus, self int, names []bridge.Nickname) error {
	routes, count := c.rbridges[self].Status().Routes, 0
	for target, cost := range o.cost[self] {
		if target == self || cost == noWay {
			continue
		}
		got, ways := routes[names[target]], 0
		for _, s := range o.steps[self] {
			if s.cost+o.cost[s.far][target] != cost {
				continue
			}
			if ways++; !slices.Contains(got.Hops, route.Hop{Port: s.from.id, Address: s.to.config().Address, System: s.to.rbridge.system, Nickname: names[s.far]}) {
				return fmt.Errorf("the route to %s lacks port %d: %+v", c.rbridges[target].system, s.from.id, got)
			}
		}
		if count++; got.Cost != cost || got.Holder != c.rbridges[target].system || len(got.Hops) != ways {
			return fmt.Errorf("the route to %s is %+v, want %d ways of cost %d", c.rbridges[target].system, got, ways, cost)
		}
	}
	if len(routes) != count {
		return fmt.Errorf("it has %d routes, want %d", len(routes), count)
	}
	return nil
}

// agreesOnTrees holds that the roots are the highest RBridges in reach, that each RBridge's parent
// lies on a shortest path from the root, and that the parent has the same link in that tree.
func (o oracle) agreesOnTrees(c *campus, self int, names []bridge.Nickname) error {
	var roots []int
	count := 1
	for i := len(c.rbridges) - 1; i >= 0; i-- {
		if o.cost[self][i] != noWay {
			roots, count = append(roots, i), max(count, c.rbridges[i].Status().TreesToUse)
		}
	}
	trees := c.rbridges[self].Status().Trees
	if count = min(count, len(roots)); len(trees) != count {
		return fmt.Errorf("it has %d trees, want %d", len(trees), count)
	}
	for number, tree := range trees {
		root := roots[number]
		if tree.Root != names[root] {
			return fmt.Errorf("tree %d has the root %d, want %d", number+1, tree.Root, names[root])
		}
		up, mayUse := tree.Upstream[tree.Root]
		if root == self || !mayUse && number >= c.rbridges[root].Status().TreesToUse {
			continue
		}
		if !mayUse || !slices.ContainsFunc(o.steps[self], func(s step) bool {
			theirs := s.to.rbridge.Status().Trees
			return s.from.id == up.Port && s.to.rbridge.system == up.Sender && len(theirs) > number && slices.Contains(theirs[number].Ports, s.to.id) &&
				o.cost[root][s.far]+o.cheapestLink(s.far, self) == o.cost[root][self]
		}) {
			return fmt.Errorf("in tree %d its parent %s does not agree, or is on no shortest path", number+1, up.Sender)
		}
	}
	return nil
}

// cheapestLink is what parallel links cost a tree, whichever of them it then uses.
func (o oracle) cheapestLink(from, to int) uint64 {
	cost := uint64(noWay)
	for _, s := range o.steps[from] {
		if s.far == to {
			cost = min(cost, s.cost)
		}
	}
	return cost
}
