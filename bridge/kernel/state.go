package kernel

import (
	"log/slog"
	"math"
	"time"

	"golang.org/x/sys/unix"

	"bridgemibd/bridge"
)

// state is the mirror's own, changeable picture of the kernel.
type state struct {
	numbering    Numbering
	log          *slog.Logger
	noVLANEvents bool

	bridges map[int32]*bridgeState
	ports   map[int32]*portState
	devices map[int32]device
	// givenEarlier are an earlier process's port numbers, until the first publication.
	givenEarlier   map[int32]givenNumber
	numbersChanged chan struct{}
	// chipPorts has the master, or 0, of each device that has a switch ID.
	chipPorts map[int32]int32
	forwards  *forwardCounts
	// dirty and gone are what the next publication has to tell.
	dirty map[*bridgeState]bool
	gone  []string
}

type bridgeState struct {
	ifIndex int32
	// link.bridge is nil for a while in a new bridge, whose first FDB events precede its link message.
	link           link
	carrierChanged time.Time
	stp            stpHistory
	own            bridge.Membership
	ports          map[int32]*portState
	fdb            *bridge.FDB
	chip           chipTable
	groups         *bridge.Groups
	routers        []bridge.Router
	// unsnooped are the VLANs in which snooping is turned off.
	unsnooped bridge.VLANSet
	// portsStale asks the next poll to read the ports, whose designated bridge changes with no event.
	portsStale bool
	// stirred is when the bridge or a port last changed. Until rootSafeUntil, the root port's last BPDU holds.
	stirred, rootSafeUntil time.Time

	// published is the latest snapshot; the flags say which of its costly parts are out of date.
	published                            *bridge.Bridge
	portsChanged, fdbChanged, mdbChanged bool
}

type portState struct {
	bridge                 *bridgeState
	link                   link
	number                 bridge.PortNumber
	joined, carrierChanged time.Time
	membership             bridge.Membership
	lastPVID               bridge.VID
	// marked is set once the kernel has marked one of its entries as offloaded.
	marked bool
	// transitions is counted here because a snapshot can span several.
	transitions uint32
}

func newState(numbering Numbering, log *slog.Logger) *state {
	return &state{
		numbering: numbering, log: log,
		bridges: map[int32]*bridgeState{}, ports: map[int32]*portState{}, dirty: map[*bridgeState]bool{},
		chipPorts: map[int32]int32{}, forwards: newForwardCounts(),
		devices: map[int32]device{}, numbersChanged: make(chan struct{}, 1),
	}
}

func (s *state) bridgeAt(ifIndex int32) *bridgeState {
	b := s.bridges[ifIndex]
	if b == nil {
		b = &bridgeState{ifIndex: ifIndex, ports: map[int32]*portState{}, fdb: &bridge.FDB{}, groups: bridge.NewGroups()}
		s.bridges[ifIndex] = b
	}
	return b
}

func (s *state) touchPorts(b *bridgeState) { b.portsChanged, s.dirty[b] = true, true }
func (s *state) touchFDB(b *bridgeState)   { b.fdbChanged, s.dirty[b] = true, true }
func (s *state) touchMDB(b *bridgeState)   { b.mdbChanged, s.dirty[b] = true, true }

// putLink takes in a device's description.
func (s *state) putLink(l link, now time.Time) {
	if l.whole {
		s.putDevice(l)
		s.noteChipPort(l.ifIndex, l.onChip, l.master)
	}
	switch {
	case !l.whole:
	case l.bridge != nil:
		s.putBridge(l, now)
	case l.port != nil && l.master != 0 && !s.devices[l.ifIndex].hidden:
		s.putPort(l, now)
	default:
		s.removePort(l.ifIndex)
	}
}

func (s *state) putBridge(l link, now time.Time) {
	b := s.bridgeAt(l.ifIndex)
	if b.link.bridge != nil && *b.link.bridge == *l.bridge && sameDevice(b.link, l) {
		return
	}
	if b.link.name != l.name {
		s.withdraw(b)
	}
	b.stp.observe(b.link.bridge, l.bridge, l.flags&unix.IFF_UP != 0, now)
	if b.link.bridge != nil && (b.link.flags^l.flags)&unix.IFF_RUNNING != 0 {
		b.carrierChanged = now
	}
	if b.link.bridge != nil && b.link.bridge.rootPort != l.bridge.rootPort {
		b.rootSafeUntil = time.Time{}
	}
	b.link, b.stirred = l, now
	s.touchPorts(b) // their designated costs depend on the root cost
}

func (s *state) putPort(l link, now time.Time) {
	p := s.ports[l.ifIndex]
	if p != nil && p.bridge.ifIndex != l.master {
		s.removePort(l.ifIndex)
		p = nil
	}
	if p == nil {
		p = &portState{bridge: s.bridgeAt(l.master)}
		s.ports[l.ifIndex], p.bridge.ports[l.ifIndex] = p, p
		s.forwards.join(l.ifIndex)
		if s.numbering == ByIfIndex && l.ifIndex > math.MaxUint16 {
			s.log.Warn("port left out: a port number cannot exceed 65535; use --port-numbering auto", "port", l.name, "ifindex", l.ifIndex)
		}
	} else if *p.link.port == *l.port && sameDevice(p.link, l) {
		return
	} else if p.observeState(l.port.stp.State, now) {
		s.forwards.update(l.ifIndex, func(count uint64) uint64 { return count + 1 })
	}
	if p.link.name != l.name {
		p.joined = now
	}
	if p.link.port != nil && (p.link.flags^l.flags)&unix.IFF_RUNNING != 0 {
		p.carrierChanged = now
	}
	p.link, p.bridge.stirred = l, now
	s.touchPorts(p.bridge)
}

func sameDevice(a, b link) bool {
	const compared = unix.IFF_UP | unix.IFF_RUNNING
	return a.name == b.name && a.alias == b.alias && a.address == b.address && a.mtu == b.mtu && a.flags&compared == b.flags&compared
}

// putBridgeLink takes in an AF_BRIDGE message, which has a device's whole list of VLANs, or none:
// one about CFM or MRP leaves it out. So a device's last VLAN is left to the event for that, where there is one.
func (s *state) putBridgeLink(l link, now time.Time) {
	if p := s.ports[l.ifIndex]; p != nil && l.port != nil && p.bridge.ifIndex == l.master {
		device := p.link
		device.port = l.port
		s.putPort(device, now)
	} else if l.master != l.ifIndex {
		return
	}
	if len(l.vlans) > 0 || s.noVLANEvents {
		s.editMembership(l.ifIndex, func(bridge.Membership) bridge.Membership { return withVLANs(bridge.Membership{}, l.vlans) })
	}
}

// editMembership changes the VLANs of a port or of a bridge device.
func (s *state) editMembership(ifIndex int32, edit func(bridge.Membership) bridge.Membership) {
	if p := s.ports[ifIndex]; p != nil {
		if edited := edit(p.membership); !edited.Equal(p.membership) {
			p.membership = edited
			if edited.PVID != 0 {
				p.lastPVID = edited.PVID
			}
			s.touchPorts(p.bridge)
		}
	} else if b := s.bridges[ifIndex]; b != nil {
		b.own, s.dirty[b] = edit(b.own), true
	}
}

func (s *state) removePort(ifIndex int32) {
	if p := s.ports[ifIndex]; p != nil {
		delete(s.ports, ifIndex)
		s.forwards.leave(ifIndex)
		delete(p.bridge.ports, ifIndex)
		p.bridge.stirred = time.Now()
		s.dropChipEntries(p.bridge, func(e chipEntry) bool { return e.port == ifIndex })
		s.touchPorts(p.bridge)
	}
}

func (s *state) removeLink(ifIndex int32) {
	s.removeDevice(ifIndex)
	s.noteChipPort(ifIndex, false, 0)
	s.removePort(ifIndex)
	if b := s.bridges[ifIndex]; b != nil {
		for port := range b.ports {
			s.removePort(port)
		}
		s.withdraw(b)
		delete(s.bridges, ifIndex)
		delete(s.dirty, b)
	}
}

// withdraw tells that a bridge is no longer there under the name that it was published with.
func (s *state) withdraw(b *bridgeState) {
	if b.published != nil {
		s.gone = append(s.gone, b.published.Name)
		b.published = nil
	}
}

// putEntry reports whether the event removed or moved an entry.
func (s *state) putEntry(event entryEvent) (displaced bool) {
	if event.deleted && s.bridges[event.master] == nil {
		return true
	}
	b := s.bridgeAt(event.master)
	if s.devices[event.IfIndex].hidden {
		if _, found := b.fdb.Get(event.VID, event.Address); !found {
			return event.deleted
		}
		event.deleted = true // the host has moved there
	}
	s.touchFDB(b)
	s.noteMark(event)
	displaced = event.applyTo(b.fdb)
	b.chip.follow(b.fdb, event)
	return displaced
}

func (s *state) putListeners(m multicast, deleted bool) {
	b := s.bridges[m.master]
	if b == nil {
		return
	}
	for _, listener := range m.listeners {
		if deleted || s.devices[listener.IfIndex].hidden {
			b.groups.Delete(listener)
		} else {
			b.groups.Put(listener)
		}
	}
	for _, listener := range m.blocked {
		b.groups.Delete(listener)
	}
	s.touchMDB(b)
}
