package filtering

import (
	"slices"

	"bridgemibd/bridge"
	"bridgemibd/internal/linux/nft"
)

// rules is the content of a bridge's table. The chains are nearly fixed and
// the entries are in sets, so a frame's cost does not grow with their number.
type rules struct {
	b *bridge.Bridge
	// vlans are those that a set names.
	vlans      map[bridge.VID]bool
	withGroups bool

	ports, hosts *nft.Set
	// An address in learned may be a source only on its ports in learnedOn.
	learned, learnedOn *nft.Set
	// An address in byPort, or else in confined, goes only to its ports in the set that follows.
	byPort, allowedByPort *nft.Set
	confined, allowed     *nft.Set
	// snooped has the groups that are registered but not confined.
	snooped, onlyUnregistered, noUnregistered *nft.Set
}

func emptyTable(name string) nft.Table { return nft.Table{Purpose: "filter", Bridge: name} }

// tableOf compiles a bridge whose claims have been made.
func tableOf(b *bridge.Bridge) nft.Table {
	r := &rules{b: b, vlans: map[bridge.VID]bool{}}
	table := emptyTable(b.Name)
	plain := func(name string, fields ...nft.Field) *nft.Set {
		set := nft.NewSet(name, fields...)
		table.Sets = append(table.Sets, set)
		return set
	}
	perVLAN := func(name string, fields ...nft.Field) *nft.Set {
		if b.VLANAware {
			fields = append([]nft.Field{markedVLAN}, fields...)
		}
		return plain(name, fields...)
	}
	r.ports, r.hosts = plain("ports", nft.InPort), plain("hosts", nft.Destination)
	r.learned, r.learnedOn = perVLAN("learned", nft.Source), perVLAN("learned_on", nft.Source, nft.InPort)
	r.byPort = perVLAN("by_port", nft.Destination, nft.InPort)
	r.allowedByPort = perVLAN("allowed_by_port", nft.Destination, nft.InPort, nft.OutPort)
	r.confined, r.allowed = perVLAN("confined", nft.Destination), perVLAN("allowed", nft.Destination, nft.OutPort)
	r.snooped = perVLAN("snooped", nft.Destination)
	r.onlyUnregistered, r.noUnregistered = perVLAN("only_unregistered", nft.OutPort), perVLAN("no_unregistered", nft.OutPort)

	for key, entries := range b.RuledAddresses() {
		if key.Address.IsGroup() {
			r.addGroup(key)
		} else {
			r.addHost(key, entries)
		}
	}
	for _, key := range b.RegisteredGroups() {
		if !b.HasStaticGroup(key.VID, key.Address) {
			r.addGroup(key)
		}
	}
	for vid := range serviceVLANs(b) {
		r.addServices(vid)
	}
	if len(r.vlans) == 0 {
		return emptyTable(b.Name)
	}
	for _, port := range b.Ports {
		r.ports.Add(nft.Port(port.IfIndex))
	}
	table.Chains = r.chains()
	return table
}

func (r *rules) add(set *nft.Set, vid bridge.VID, values ...nft.Value) {
	r.vlans[vid] = true
	if r.b.VLANAware {
		values = append([]nft.Value{nft.Number(markOf(vid))}, values...)
	}
	set.Add(values...)
}

// addEntry confines an address, for the entry's receive port, to the ports that pass a test.
func (r *rules) addEntry(key bridge.StaticKey, allows func(*bridge.Port) bool) {
	from, subject, allowed := []nft.Value{nft.Address(key.Address)}, r.confined, r.allowed
	if key.ReceivePort != "" {
		port := r.b.PortByName(key.ReceivePort)
		if port == nil {
			return
		}
		from, subject, allowed = append(from, nft.Port(port.IfIndex)), r.byPort, r.allowedByPort
	}
	r.add(subject, key.VID, from...)
	for _, port := range r.b.PortsIn(key.VID) {
		if allows(port) {
			r.add(allowed, key.VID, append(slices.Clip(from), nft.Port(port.IfIndex))...)
		}
	}
}

func (r *rules) addHost(key bridge.StaticKey, entries []bridge.StaticEntry) {
	address := nft.Address(key.Address)
	r.hosts.Add(address)
	for _, entry := range entries {
		r.addEntry(entry.StaticKey, func(port *bridge.Port) bool { return slices.Contains(entry.Ports, port.Name) })
	}
	// Learned elsewhere, the address would draw its frames to a port that they may not
	// leave by. The kernel learns from every frame that it admits, so those are dropped.
	r.add(r.learned, key.VID, address)
	for _, port := range r.b.PortsIn(key.VID) {
		if mayBeLearned(entries, port) {
			r.add(r.learnedOn, key.VID, address, nft.Port(port.IfIndex))
		}
	}
}

func mayBeLearned(entries []bridge.StaticEntry, port *bridge.Port) bool {
	return entries[0].ReceivePort != "" ||
		slices.ContainsFunc(entries, func(e bridge.StaticEntry) bool { return slices.Contains(e.Ports, port.Name) })
}

func (r *rules) addGroup(key bridge.StaticKey) {
	r.withGroups = true
	interests := r.b.Interests(key.VID, key.Address)
	dynamic := func(port *bridge.Port) bool {
		return !key.Address.IsBroadcast() && (interests[port.IfIndex]&^bridge.ByEntry != 0 || r.b.MayGetAll(port, key.VID))
	}
	entries := r.b.RuledEntries(key.VID, key.Address)
	for _, entry := range entries {
		r.addEntry(entry.StaticKey, func(port *bridge.Port) bool {
			return slices.Contains(entry.Ports, port.Name) || dynamic(port) && !slices.Contains(entry.Forbidden, port.Name)
		})
	}
	if general := len(entries) > 0 && entries[0].ReceivePort == ""; !general && isConfined(r.b, key, interests) {
		r.addEntry(key, dynamic)
	}
}

// serviceVLANs returns the VLANs in which a port may differ from the kernel's rule for unregistered groups.
func serviceVLANs(b *bridge.Bridge) map[bridge.VID]bool {
	vlans := map[bridge.VID]bool{}
	for vid := range b.Settings.Filter {
		vlans[vid] = true
	}
	if registered := b.Filters.Registered; registered != nil {
		for _, r := range registered.List {
			if r.Service == bridge.UnregisteredGroups {
				vlans[r.VID] = true
			}
		}
	}
	return vlans
}

func (r *rules) addServices(vid bridge.VID) {
	special := false
	for _, port := range r.b.PortsIn(vid) {
		if !r.b.MayGetUnregistered(port, vid) {
			r.add(r.noUnregistered, vid, nft.Port(port.IfIndex))
			special = true
		} else if r.b.OnlyUnregistered(port, vid) {
			r.add(r.onlyUnregistered, vid, nft.Port(port.IfIndex))
			special = true
		}
	}
	if r.withGroups = r.withGroups || special; !special || !r.b.Snooping {
		return
	}
	// The rules must now tell registered groups from the others, so they follow the snooping.
	var previous bridge.MAC
	for l := range r.b.ListenersFrom(vid.Database(), bridge.MAC{}) {
		if l.VID != vid {
			break
		}
		if l.Address != previous && !l.Address.IsControl() {
			r.addSnooped(bridge.StaticKey{VID: vid, Address: l.Address})
		}
		previous = l.Address
	}
}

func (r *rules) addSnooped(key bridge.StaticKey) {
	for ifIndex, interest := range r.b.Interests(key.VID, key.Address) {
		if interest&(bridge.BySnooping|bridge.ByHand) != 0 {
			r.add(r.snooped, key.VID, nft.Address(key.Address))
			r.add(r.allowed, key.VID, nft.Address(key.Address), nft.Port(ifIndex))
		}
	}
}
