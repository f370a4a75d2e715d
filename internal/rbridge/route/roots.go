package route

import (
	"cmp"
	"slices"

	"bridgemibd/bridge"
	"bridgemibd/internal/rbridge/wire"
)

// MaxTrees is the most that this RBridge computes.
const MaxTrees = 16

// byTreePriority sorts the best root first.
func byTreePriority(a, b Claim) int {
	return cmp.Or(cmp.Compare(b.TreePriority, a.TreePriority), cmp.Compare(b.Holder.ID, a.Holder.ID), cmp.Compare(b.Name, a.Name))
}

func (c Claim) mayBeRoot() bool {
	return c.Holder != nil && c.Holder.Cost != Unreachable && !c.Holder.Overloaded
}

// candidates returns the best MaxTrees nicknames that can be roots, in order.
func (c *Campus) candidates() (best []Claim) {
	for _, claim := range c.Claims {
		if !claim.mayBeRoot() || len(best) == MaxTrees && claim.TreePriority < best[MaxTrees-1].TreePriority {
			continue
		}
		if at, _ := slices.BinarySearchFunc(best, claim, byTreePriority); at < MaxTrees {
			best = slices.Insert(best[:min(len(best), MaxTrees-1)], at, claim)
		}
	}
	return best
}

// roots returns those of the campus's trees, by their number (RFC 6325, 4.5).
func (c *Campus) roots() (roots []Claim) {
	candidates := c.candidates()
	if len(candidates) == 0 {
		return nil
	}
	leader := candidates[0].Holder
	count := min(int(max(leader.Trees.Compute, 1)), MaxTrees)
	for _, n := range c.paths.order {
		if !n.ID.IsPseudonode() {
			count = min(count, int(max(n.Trees.Most, 1)))
		}
	}
	add := func(claim Claim) {
		if len(roots) < count && claim.mayBeRoot() && !slices.Contains(roots, claim) {
			roots = append(roots, claim)
		}
	}
	for _, listed := range slices.SortedStableFunc(slices.Values(leader.Roots), func(a, b wire.NumberedTree) int { return a.Number - b.Number }) {
		add(c.Claims[listed.Root])
	}
	for _, claim := range candidates {
		if claim.TreePriority != 0 || len(roots) == 0 {
			add(claim)
		}
	}
	return roots
}

// TreesWanted is the number of trees for this RBridge to ask for. Only the best root's wish counts,
// so that one asks for as many as any RBridge would use.
func (c *Campus) TreesWanted() uint16 {
	wanted := uint16(1)
	if candidates := c.candidates(); len(candidates) > 0 && candidates[0].Holder == c.self {
		for _, n := range c.paths.order {
			wanted = max(wanted, n.Trees.Use)
		}
	}
	return min(wanted, MaxTrees)
}

// mayUse reports whether an RBridge may send on a tree. The roots are in the order of their priority (RFC 6325, 4.5.2).
func (n *Node) mayUse(root bridge.Nickname, roots []Claim) bool {
	left := int(n.Trees.Use)
	if n.Trees == (wire.TreeCounts{}) {
		left = 1
	} else if left == 0 {
		return true
	}
	lists := func(name bridge.Nickname) bool {
		return slices.ContainsFunc(n.Used, func(t wire.NumberedTree) bool { return t.Root == name })
	}
	for _, claim := range roots {
		if lists(claim.Name) {
			left--
		}
	}
	for _, claim := range roots {
		if claim.Name == root {
			return lists(root) || left > 0
		}
		if !lists(claim.Name) {
			left--
		}
	}
	return false
}
