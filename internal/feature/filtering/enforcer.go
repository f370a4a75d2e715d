package filtering

import (
	"maps"
	"slices"
	"sync"

	"bridgemibd/bridge"
	"bridgemibd/internal/linux/nft"
)

// Enforcer knows what is installed on each bridge. Its plans and their steps are for the holder of the write lock.
type Enforcer struct {
	memory memory

	mu          sync.Mutex // guards the rest, and is never held across I/O
	unsupported bool
	bridges     map[string]state
}

type state struct {
	ifIndex int32
	filters *bridge.Filters
	// asked is what GMRP has registered, which filters follow a little later.
	asked *bridge.GroupRegistrations
	// inUse is set while there may be something to remove.
	inUse bool
	// table is what was last installed, or nil if that is unknown.
	table *nft.Table
}

func newEnforcer(stateDir string) *Enforcer {
	return &Enforcer{memory: memory{dir: stateDir}, bridges: map[string]state{}}
}

// Look reads what an earlier process left. After an error, the enforcer starts from nothing.
func (e *Enforcer) Look() error {
	left, err := e.memory.load()
	available := nft.Available()
	e.mu.Lock()
	defer e.mu.Unlock()
	e.unsupported = !available
	maps.Copy(e.bridges, left)
	return err
}

// Overlay gives a bridge its Filters.
func (e *Enforcer) Overlay(b *bridge.Bridge) {
	e.mu.Lock()
	defer e.mu.Unlock()
	s := e.bridges[b.Name]
	if s.ifIndex != b.IfIndex {
		s.ifIndex, s.filters = b.IfIndex, &bridge.Filters{}
		for name, renamed := range e.bridges {
			if renamed.ifIndex == b.IfIndex {
				s.filters.Claims, s.inUse = renamed.filters.Claims, s.inUse || renamed.inUse
				renamed.ifIndex = 0
				e.bridges[name] = renamed
			}
		}
	}
	if s.asked = nil; b.Filters != nil {
		s.asked = b.Filters.Registered
	}
	if s.filters.Unsupported != e.unsupported {
		s.filters = new(*s.filters)
		s.filters.Unsupported = e.unsupported
	}
	b.SetFilters(s.filters)
	s.filters = b.Filters
	e.bridges[b.Name] = s
}

func (e *Enforcer) get(name string) state {
	e.mu.Lock()
	defer e.mu.Unlock()
	return e.getLocked(name)
}

// getLocked also serves a bridge that has vanished in the middle of a change.
func (e *Enforcer) getLocked(name string) state {
	if s, known := e.bridges[name]; known {
		return s
	}
	return state{filters: &bridge.Filters{}}
}

func (e *Enforcer) edit(name string, edit func(*state)) {
	e.mu.Lock()
	defer e.mu.Unlock()
	s := e.getLocked(name)
	edit(&s)
	e.bridges[name] = s
}

// InUse returns the bridges, gone ones too, that something is installed for.
func (e *Enforcer) InUse() []string {
	return slices.Sorted(maps.Keys(e.statesInUse()))
}

func (e *Enforcer) statesInUse() map[string]state {
	e.mu.Lock()
	defer e.mu.Unlock()
	states := maps.Clone(e.bridges)
	maps.DeleteFunc(states, func(_ string, s state) bool { return !s.inUse })
	return states
}

// Observe reports whether a newly published state calls for Mend. It is quick.
func (e *Enforcer) Observe(before, after *bridge.Bridge) bool {
	if after == nil {
		e.mu.Lock()
		defer e.mu.Unlock()
		return e.dropUnusedLocked(before.Name, before.IfIndex)
	}
	s := e.get(after.Name)
	if s.asked != after.Filters.Registered {
		return true
	}
	return (s.inUse || after.NeedsFilters()) && (before == nil || !sameInputs(before, after))
}

// dropUnusedLocked forgets a bridge that is gone, or reports that it has left something behind.
func (e *Enforcer) dropUnusedLocked(name string, ifIndex int32) (inUse bool) {
	s := e.bridges[name]
	if !s.inUse && (s.ifIndex == ifIndex || s.ifIndex == 0) {
		delete(e.bridges, name)
	}
	return s.inUse
}

func sameInputs(a, b *bridge.Bridge) bool {
	return a.IfIndex == b.IfIndex && a.Settings == b.Settings && a.Filters == b.Filters && a.Groups == b.Groups &&
		a.Up == b.Up && a.Snooping == b.Snooping && a.GroupLimit == b.GroupLimit && a.VLANAware == b.VLANAware && a.TagType == b.TagType &&
		a.SnoopsPerVLAN == b.SnoopsPerVLAN && slices.Equal(a.Routers, b.Routers) && slices.EqualFunc(a.Ports, b.Ports, func(p, q *bridge.Port) bool {
		return p == q || p.IfIndex == q.IfIndex && p.Name == q.Name && p.RouterMode == q.RouterMode && p.Equal(q.Membership)
	})
}

// Disturbed reports what no event of the bridge tells: that the table is gone,
// as after a firewall's reload, or that an address was learned against the rules.
func (e *Enforcer) Disturbed(b *bridge.Bridge) bool {
	table := e.get(b.Name).table
	if table == nil || len(misplaced(b)) > 0 {
		return true
	}
	if len(table.Chains) == 0 {
		return false
	}
	missing, _ := table.Missing() // on an error the next look will tell
	if missing {
		e.edit(b.Name, func(s *state) { s.table = nil })
	}
	return missing
}
