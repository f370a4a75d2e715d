package daemon

import (
	"cmp"
	"log/slog"
	"slices"

	"bridgemibd/bridge"
)

// defaultChooser decides which bridge is served in the default context. A
// choice sticks: only a bridge with physical ports can displace it, and only if
// it has none itself. That lets the real switch win when it comes up late at
// boot, while the bridges of containers never matter.
type defaultChooser struct {
	fixed string
	log   *slog.Logger

	preferred string
	ifIndex   int32
	// physical stays set while the preferred bridge is away, so that no SET meant for it reaches a lesser one.
	physical bool
	served   string
}

type rank struct {
	vlanAware     bool
	physicalPorts int
}

func rankOf(b *bridge.Bridge) rank {
	r := rank{vlanAware: b.VLANAware}
	for _, port := range b.Ports {
		if port.Physical {
			r.physicalPorts += max(port.PhysicalLinks, 1)
		}
	}
	return r
}

func betterFirst(a, b *bridge.Bridge) int {
	first := func(has bool) int {
		if has {
			return -1
		}
		return 0
	}
	ofA, ofB := rankOf(a), rankOf(b)
	return cmp.Or(
		first(ofA.physicalPorts > 0)-first(ofB.physicalPorts > 0), first(ofA.vlanAware)-first(ofB.vlanAware),
		cmp.Compare(ofB.physicalPorts, ofA.physicalPorts), cmp.Compare(a.Name, b.Name),
	)
}

func hasPhysicalPort(b *bridge.Bridge) bool { return rankOf(b).physicalPorts > 0 }

// choose returns a name, which need not be among the bridges. It reorders them.
func (c *defaultChooser) choose(bridges []*bridge.Bridge) string {
	if c.fixed != "" {
		return c.fixed
	}
	name := c.guess(bridges)
	if name != c.served && name != "" {
		c.log.Info("serving this bridge in the default context; choose another with --bridge", "bridge", name)
	}
	c.served = name
	return name
}

func (c *defaultChooser) guess(bridges []*bridge.Bridge) string {
	slices.SortFunc(bridges, betterFirst)
	first := func(wanted func(*bridge.Bridge) bool) *bridge.Bridge {
		if at := slices.IndexFunc(bridges, wanted); at >= 0 {
			return bridges[at]
		}
		return nil
	}
	anyBridge := func(*bridge.Bridge) bool { return true }
	current := cmp.Or(
		first(func(b *bridge.Bridge) bool { return b.IfIndex == c.ifIndex }), // perhaps renamed
		first(func(b *bridge.Bridge) bool { return b.Name == c.preferred }),  // perhaps rebuilt
	)
	switch {
	case c.preferred == "":
		current = first(anyBridge)
	case current != nil && !c.physical && !hasPhysicalPort(current):
		current = cmp.Or(first(hasPhysicalPort), current)
	}
	if current != nil {
		c.preferred, c.ifIndex, c.physical = current.Name, current.IfIndex, c.physical || hasPhysicalPort(current)
		return current.Name
	}
	standIn := first(func(b *bridge.Bridge) bool { return b.Name == c.served })
	if standIn == nil && c.physical {
		standIn = first(hasPhysicalPort)
	} else if standIn == nil {
		standIn = first(anyBridge)
	}
	if standIn == nil {
		return ""
	}
	return standIn.Name
}
