package garp

import (
	"cmp"
	"slices"
	"time"

	"bridgemibd/bridge"
)

// Port is how a port takes part.
type Port struct {
	// ID is the caller's name for the port.
	ID int32
	// Speaks is set if the port sends and receives. One that does not can still have Fixed attributes.
	Speaks bool
	// Forwarding is set if attributes spread from and to the port.
	Forwarding bool
	Address    bridge.MAC
	MTU        int
	Timers     bridge.GARPTimers
	// Contexts are the VLANs in which the port runs GMRP. They are not used unless PerVLAN is set.
	Contexts bridge.VLANSet
	PerVLAN  bool
	// Fixed are the attributes that management has registered, in order.
	Fixed []Attribute
	// Admits reports whether a neighbour may register an attribute. A port that Speaks needs it.
	Admits func(Attribute) bool
}

func (p *Port) inContext(context bridge.VID) bool {
	return p.PerVLAN && p.Contexts.Has(context) || !p.PerVLAN && context == 0
}

// registrar is the state of one port's registration of one attribute.
type registrar uint8

const (
	vacant registrar = iota
	in
	leaving
	fixed
)

// instant is a time since the machine was made.
type instant = time.Duration

const never instant = 1<<63 - 1

// entry is one port's state for one attribute. An attribute that is neither
// registered nor declared needs none.
type entry struct {
	attribute Attribute
	// leaveAt is when a leaving registration ends.
	leaveAt   instant
	applicant applicant
	registrar registrar
	// spreads is set while the entry is counted among the attribute's holders.
	spreads bool
}

func (e entry) dynamic() bool { return e.registrar == in || e.registrar == leaving }
func (e entry) unused() bool  { return e.registrar == vacant && e.applicant.observes() }

type port struct {
	Port
	// entries is ordered by attribute.
	entries []entry
	// registrations counts the dynamic entries.
	registrations int
	// The timers. leaveAt is no later than that of any leaving entry.
	joinAt, leaveAt, leaveAllAt instant
	// swept is the last idle context that was sent a LeaveAll.
	swept bridge.VID
}

func (p *port) search(attribute Attribute) (at int, found bool) {
	return slices.BinarySearchFunc(p.entries, attribute, func(e entry, a Attribute) int { return cmp.Compare(e.attribute, a) })
}

// find returns an entry or nil. The pointer lasts until an entry is added or removed.
func (p *port) find(attribute Attribute) *entry {
	if at, found := p.search(attribute); found {
		return &p.entries[at]
	}
	return nil
}

func (p *port) findOrAdd(attribute Attribute) *entry {
	at, found := p.search(attribute)
	if !found {
		p.entries = slices.Insert(p.entries, at, entry{attribute: attribute})
	}
	return &p.entries[at]
}

// family returns the entries that a LeaveAll covers.
func (p *port) family(family Attribute) []entry {
	first, _ := p.search(family)
	end, _ := p.search(family + 1<<valueBits)
	return p.entries[first:end]
}

func (p *port) dropUnused() {
	if p.entries = slices.DeleteFunc(p.entries, entry.unused); len(p.entries) < cap(p.entries)/4 {
		p.entries = slices.Clone(p.entries)
	}
}
