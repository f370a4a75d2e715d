package bridge

import (
	"bytes"
	"cmp"
	"iter"
	"net/netip"

	"github.com/tidwall/btree"
)

// Listener is one port's entry for one multicast group.
type Listener struct {
	VID VID
	// Address is the group's MAC address, which several IP groups can share.
	Address MAC
	// IP is not valid for a layer-2 group, and Source for an any-source entry.
	IP, Source netip.Addr
	IfIndex    int32
	Permanent  bool
}

// RouterMode says whether a port gets all IP multicast, with the kernel's values.
type RouterMode uint8

// The router modes.
const (
	RouterNever RouterMode = iota
	RouterIfHeard
	RouterAlways
	RouterTemporarily
)

// Router is a port that gets all IP multicast.
type Router struct {
	IfIndex int32
	// VID is 0 unless the bridge snoops per VLAN; the port is then a router in all its VLANs.
	VID VID
	// IPv4 and IPv6 tell which routers were heard. Both are set where that is unknown or configured.
	IPv4, IPv6 bool
}

// Groups is a multicast database. One goroutine changes it, and hands readers snapshots.
type Groups struct{ byMAC, byIP *btree.BTreeG[Listener] }

// NewGroups returns an empty database.
func NewGroups() *Groups {
	options := btree.Options{NoLocks: true}
	byIP := func(a, b Listener) int {
		return cmp.Or(a.IP.Compare(b.IP), a.Source.Compare(b.Source), cmp.Compare(a.IfIndex, b.IfIndex))
	}
	return &Groups{
		byMAC: btree.NewBTreeGOptions(func(a, b Listener) bool {
			return cmp.Or(cmp.Compare(a.VID, b.VID), bytes.Compare(a.Address[:], b.Address[:]), byIP(a, b)) < 0
		}, options),
		byIP: btree.NewBTreeGOptions(func(a, b Listener) bool {
			return cmp.Or(cmp.Compare(a.VID, b.VID), byIP(a, b)) < 0
		}, options),
	}
}

// Put adds or replaces a listener.
func (g *Groups) Put(listener Listener) {
	g.byMAC.Set(listener)
	if listener.IP.IsValid() {
		g.byIP.Set(listener)
	}
}

// Delete removes a listener, if it is there.
func (g *Groups) Delete(listener Listener) {
	g.byMAC.Delete(listener)
	g.byIP.Delete(listener)
}

// Snapshot returns, in constant time, a copy that later changes do not reach.
func (g *Groups) Snapshot() *Groups { return &Groups{byMAC: g.byMAC.Copy(), byIP: g.byIP.Copy()} }

// ListenersFrom yields the listeners in use, by database and then MAC address, from the given pair on.
func (b *Bridge) ListenersFrom(id DatabaseID, from MAC) iter.Seq[Listener] {
	return b.listeners(b.Groups.byMAC, id, Listener{Address: from})
}

// IPListenersFrom is ListenersFrom for IP groups, by IP address, IPv4 first.
func (b *Bridge) IPListenersFrom(id DatabaseID, from netip.Addr) iter.Seq[Listener] {
	return b.listeners(b.Groups.byIP, id, Listener{IP: from})
}

func (b *Bridge) listeners(tree *btree.BTreeG[Listener], id DatabaseID, from Listener) iter.Seq[Listener] {
	return func(yield func(Listener) bool) {
		var possible bool
		if from.VID, possible = b.VIDOf(id); possible {
			tree.Ascend(from, func(l Listener) bool { return b.uses(l.VID) && yield(l) })
		}
	}
}

// GroupMAC maps an IP multicast group to its MAC address (RFC 1112, 6.4; RFC 2464, 7).
func GroupMAC(group netip.Addr) MAC {
	ip := group.As16()
	if group.Is4() {
		return MAC{0x01, 0x00, 0x5e, ip[13] & 0x7f, ip[14], ip[15]}
	}
	return MAC{0x33, 0x33, ip[12], ip[13], ip[14], ip[15]}
}
