package filtering

import (
	"maps"
	"net/netip"
	"slices"

	"bridgemibd/bridge"
)

// claims works out what the kernel's multicast state needs so that each group
// reaches at least its ports. The rules then keep it from the others.
type claims struct {
	bridge.Claims
	// added are the listeners that the kernel lacks.
	added []bridge.Listener

	b *bridge.Bridge
	// permanent has every any-source listener, and groups every group, that the kernel has.
	permanent, groups map[bridge.Listener]bool
	// budget is how many more groups may be claimed, and room how many more the kernel takes.
	budget, room int
}

// ownGroups leaves room for the groups that the switch itself has joined, which the mirror does not count.
const ownGroups = 16

func claimsOf(b *bridge.Bridge) *claims {
	c := &claims{b: b, Claims: bridge.Claims{Listeners: map[bridge.GroupPort]uint32{}, Routers: map[int32]bridge.RouterMode{}}}
	if b.Snooping {
		c.claimGroups()
		c.claimServices()
	}
	if !b.Snooping || !b.Up {
		// The kernel takes no change to its database now.
		c.Listeners, c.added = maps.Clone(b.Filters.Listeners), nil
	}
	return c
}

func (c *claims) claimServices() {
	claim := func(vid bridge.VID, port *bridge.Port) {
		if port != nil && (c.b.Asks(port, vid, bridge.AllGroups) || c.b.Asks(port, vid, bridge.UnregisteredGroups)) {
			c.claimRouter(port)
		}
	}
	for vid := range c.b.Settings.Filter {
		for _, port := range c.b.Ports {
			claim(vid, port)
		}
	}
	if registered := c.b.Filters.Registered; registered != nil {
		for _, r := range registered.List {
			claim(r.VID, c.b.PortByIfIndex(r.IfIndex))
		}
	}
}

func (c *claims) claimRouter(port *bridge.Port) {
	if port.RouterMode != bridge.RouterAlways {
		c.Routers[port.IfIndex] = port.RouterMode
	} else if former, claimed := c.b.Filters.Routers[port.IfIndex]; claimed {
		c.Routers[port.IfIndex] = former
	}
}

func (c *claims) claimGroups() {
	var static, others []bridge.StaticKey
	for key := range c.b.RuledAddresses() {
		if key.Address.CarriesIPv4() {
			static = append(static, key)
		} else if key.Address.IsGroup() {
			others = append(others, key)
		}
	}
	for _, key := range c.b.RegisteredGroups() {
		if !c.b.HasStaticGroup(key.VID, key.Address) {
			others = append(others, key)
		}
	}
	if len(static)+len(others) == 0 {
		return
	}
	c.permanent, c.groups = map[bridge.Listener]bool{}, map[bridge.Listener]bool{}
	for l := range c.b.ListenersFrom(1, bridge.MAC{}) {
		c.permanent[l] = l.Permanent
		l.IfIndex, l.Permanent = 0, true
		c.groups[l] = true
	}
	c.budget, c.room = c.b.GroupBudget(), int(c.b.GroupLimit)-ownGroups-len(c.groups)
	// A SET has checked that the static IPv4 groups fit, so they go first.
	for _, key := range slices.Concat(static, others) {
		c.claimGroup(key)
	}
}

func (c *claims) claimGroup(key bridge.StaticKey) {
	interests := c.b.Interests(key.VID, key.Address)
	members := slices.DeleteFunc(slices.Clone(c.b.Ports), func(p *bridge.Port) bool {
		return interests[p.IfIndex]&(bridge.ByEntry|bridge.ByGMRP) == 0
	})
	groups := kernelGroups(key)
	switch group := key.Address; {
	case len(members) == 0 || group.IsBroadcast():
	case group.CarriesIPv6() || group.CarriesIPv4() && !c.reserve(groups):
		// The kernel looks IP multicast up by IP address, and these groups are too many to list.
		for _, port := range members {
			c.claimRouter(port)
		}
	case group.CarriesIPv4():
		c.claimListeners(groups, members)
	// An entry for a layer-2 group ends its flooding, which is right only if it is to go nowhere else.
	case (isConfined(c.b, key, interests) || anyHas(interests, bridge.ByHand)) && c.reserve(groups):
		c.claimListeners(groups, members)
	}
}

// isConfined reports whether a group goes only to its members and to the ports that get all.
func isConfined(b *bridge.Bridge, key bridge.StaticKey, interests map[int32]bridge.Interest) bool {
	entries := b.RuledEntries(key.VID, key.Address)
	return len(entries) > 0 && entries[0].ReceivePort == "" || anyHas(interests, bridge.ByGMRP) && !key.Address.IsControl()
}

func anyHas(interests map[int32]bridge.Interest, reason bridge.Interest) bool {
	for _, interest := range interests {
		if interest&reason != 0 {
			return true
		}
	}
	return false
}

// kernelGroups returns the groups of the kernel's database that stand for an address, as listeners with no port.
func kernelGroups(key bridge.StaticKey) []bridge.Listener {
	group := bridge.Listener{VID: key.VID, Address: key.Address, Permanent: true}
	if !key.Address.CarriesIPv4() {
		return []bridge.Listener{group}
	}
	var groups []bridge.Listener
	for alias := range bridge.IPv4GroupsPerMAC {
		if group.IP = key.Address.IPv4Group(alias); !alwaysFlooded.Contains(group.IP) {
			groups = append(groups, group)
		}
	}
	return groups
}

var alwaysFlooded = netip.MustParsePrefix("224.0.0.0/24")

// reserve keeps the database from overflowing, at which the kernel turns snooping off.
func (c *claims) reserve(groups []bridge.Listener) bool {
	fresh := 0
	for _, group := range groups {
		if !c.groups[group] {
			fresh++
		}
	}
	if len(groups) > c.budget || fresh > max(c.room, 0) {
		return false
	}
	c.budget, c.room = c.budget-len(groups), c.room-fresh
	return true
}

func (c *claims) claimListeners(groups []bridge.Listener, members []*bridge.Port) {
	for _, port := range members {
		for _, l := range groups {
			l.IfIndex = port.IfIndex
			if !c.permanent[l] {
				c.added = append(c.added, l)
			}
			if !c.permanent[l] || c.b.Filters.Owns(l) {
				c.Listeners[bridge.GroupPort{VID: l.VID, Address: l.Address, IfIndex: l.IfIndex}] |= 1 << l.Alias()
			}
		}
	}
}

// released returns the listeners that were claimed and no longer are.
func (c *claims) released() (listeners []bridge.Listener) {
	for _, at := range sortedGroupPorts(c.b.Filters.Listeners) {
		if c.b.PortByIfIndex(at.IfIndex) == nil || c.b.Filters.Listeners[at] == c.Listeners[at] {
			continue
		}
		for _, l := range kernelGroups(bridge.StaticKey{VID: at.VID, Address: at.Address}) {
			if l.IfIndex = at.IfIndex; c.b.Filters.Owns(l) && !c.Owns(l) {
				listeners = append(listeners, l)
			}
		}
	}
	return listeners
}

// routerMode returns the mode that a port is to have.
func (c *claims) routerMode(port *bridge.Port) bridge.RouterMode {
	if _, claimed := c.Routers[port.IfIndex]; claimed {
		return bridge.RouterAlways
	}
	if former, was := c.b.Filters.Routers[port.IfIndex]; was && port.RouterMode == bridge.RouterAlways {
		return former
	}
	return port.RouterMode
}

// outcome returns the bridge as it is once the claims are made.
func (c *claims) outcome() *bridge.Bridge {
	b := *c.b
	b.Filters = new(*b.Filters)
	b.Filters.Claims = c.Claims
	b.CopyPorts()
	for _, port := range b.Ports {
		if mode := c.routerMode(port); mode != port.RouterMode {
			port.RouterMode = mode
			b.Routers = slices.DeleteFunc(slices.Clone(b.Routers), func(r bridge.Router) bool { return r.IfIndex == port.IfIndex })
		}
	}
	return &b
}

func sameClaims(a, b bridge.Claims) bool {
	return maps.Equal(a.Listeners, b.Listeners) && maps.Equal(a.Routers, b.Routers)
}
