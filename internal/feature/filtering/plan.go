package filtering

import (
	"errors"
	"fmt"
	"reflect"
	"slices"

	"bridgemibd/bridge"
	"bridgemibd/internal/feature"
	"bridgemibd/internal/linux/nft"
)

// maxElements keeps a SET, which replaces the whole table, inside snmpd's timeout.
const maxElements = 20_000

// goal is all that a bridge needs installed.
type goal struct {
	*claims
	filters *bridge.Filters
	table   nft.Table
}

func goalOf(b *bridge.Bridge, registered *bridge.GroupRegistrations) goal {
	b, filters := new(*b), *b.Filters
	filters.Registered = registered
	b.SetFilters(&filters)
	claims := claimsOf(b)
	outcome := claims.outcome()
	return goal{claims, outcome.Filters, tableOf(outcome)}
}

func (g goal) inUse() bool {
	return len(g.table.Chains)+len(g.Listeners)+len(g.Routers)+len(g.filters.Transient) > 0
}

func (g goal) elements() (count int) {
	for _, set := range g.table.Sets {
		count += set.Len()
	}
	return count
}

func isLayer2(l bridge.Listener) bool { return !l.IP.IsValid() }

func sameNotes(a, b *bridge.Filters) bool {
	return sameClaims(a.Claims, b.Claims) && reflect.DeepEqual(a.Transient, b.Transient)
}

// Plan returns the enforcer's share of a change.
func (e *Enforcer) Plan(kernel feature.Kernel, change bridge.Change) ([]bridge.Step, error) {
	after := new(*change.After)
	after.SetFilters(after.Filters)
	if !after.NeedsFilters() && !e.get(after.Name).inUse {
		return nil, nil
	}
	wanted := goalOf(after, after.Filters.Registered)
	if change.Restored != nil {
		return e.planGoal(kernel, wanted, nil, nil)
	}
	// Trouble with what is installed must not fail a SET that has nothing to do with it.
	old := goalOf(change.Before, after.Filters.Registered)
	if old.table.Equal(wanted.table) && sameNotes(old.filters, wanted.filters) {
		return nil, nil
	}
	if count := wanted.elements(); count > maxElements && count > old.elements() {
		return nil, fmt.Errorf("the rules of %s would hold more than %d set elements; remove some static entries", after.Name, maxElements)
	}
	isNew := func(l bridge.Listener) bool { return isLayer2(l) && !old.Owns(l) }
	if slices.ContainsFunc(wanted.added, isNew) && !kernel.TakesLayer2Groups(after) {
		return nil, fmt.Errorf("this kernel takes no group that is not IP while %s snoops; use Linux 5.11 or later, or mcast_snooping 0", after.Name)
	}
	steps, err := e.planGoal(kernel, wanted, e.get(after.Name).table, &old.table)
	// Forgetting a port can leave an entry that the kernel holds by itself.
	repin := after.Repin(change.Before)
	repin.Entries = slices.DeleteFunc(repin.Entries, func(c bridge.EntryChange) bool {
		return slices.ContainsFunc(change.Entries, func(planned bridge.EntryChange) bool { return reflect.DeepEqual(planned, c) })
	})
	return append(kernel.Plan(repin), steps...), err
}

// Mend returns the steps that bring the kernel in line with a bridge as it is now, and with GMRP.
func (e *Enforcer) Mend(kernel feature.Kernel, b *bridge.Bridge) ([]bridge.Step, error) {
	s := e.get(b.Name)
	return e.planGoal(kernel, goalOf(b, s.asked), s.table, nil)
}

// Settled reports that Mend would find nothing to do. It needs no write lock, and asks the kernel nothing.
func (e *Enforcer) Settled(kernel feature.Kernel, b *bridge.Bridge) bool {
	s := e.get(b.Name)
	if s.table == nil {
		return false
	}
	steps, err := e.planGoal(kernel, goalOf(b, s.asked), s.table, nil)
	return len(steps) == 0 && err == nil
}

// Withdraw returns the steps that take GMRP's registrations out of effect.
func (e *Enforcer) Withdraw(kernel feature.Kernel, b *bridge.Bridge) ([]bridge.Step, error) {
	if b.Filters.Registered == nil {
		return nil, nil
	}
	return e.planGoal(kernel, goalOf(b, nil), e.get(b.Name).table, nil)
}

// Abandon removes what was installed for a bridge that is gone.
func (e *Enforcer) Abandon(name string) error {
	s := e.get(name)
	if !s.inUse {
		return nil
	}
	if err := emptyTable(name).Install(); err != nil {
		return err
	}
	e.mu.Lock()
	now := e.getLocked(name)
	now.inUse, now.table = false, nil
	e.bridges[name] = now
	e.dropUnusedLocked(name, s.ifIndex)
	e.mu.Unlock()
	return e.memory.save(e.statesInUse())
}

// planGoal orders the steps so that no frame goes where neither state would send it,
// and so that after a crash the notes cover all that is installed. known is the
// table in the kernel, or nil. undone is the table to go back to, or nil if there is no way back.
func (e *Enforcer) planGoal(kernel feature.Kernel, g goal, known, undone *nft.Table) ([]bridge.Step, error) {
	b := g.b
	if slices.ContainsFunc(g.added, isLayer2) && !kernel.TakesLayer2Groups(b) {
		g.added = slices.DeleteFunc(g.added, isLayer2) // such a kernel floods them, and the rules confine them
	}
	var demoting, promoting []bridge.Step
	for _, port := range b.Ports {
		if mode := g.routerMode(port); mode == bridge.RouterAlways {
			promoting = append(promoting, kernel.PlanRouterMode(port, mode)...)
		} else {
			demoting = append(demoting, kernel.PlanRouterMode(port, mode)...)
		}
	}
	table, err := e.planTable(g, known, undone)
	notes := e.planNotes(g, undone != nil)
	middle := slices.Concat(notes, table)
	if !g.inUse() {
		middle = slices.Concat(table, notes)
	}
	return slices.Concat(
		kernel.PlanListeners(b, g.released(), false), demoting, middle,
		kernel.PlanListeners(b, g.added, true), promoting, planEviction(kernel, b),
	), err
}

func (e *Enforcer) planTable(g goal, known, undone *nft.Table) ([]bridge.Step, error) {
	name, wanted := g.b.Name, len(g.table.Chains) > 0
	switch {
	case wanted && g.filters.Unsupported:
		return nil, nft.ErrUnsupported
	case known != nil && known.Equal(g.table):
		return nil, nil
	case known == nil:
		if wanted || e.get(name).inUse {
			if installed, err := g.table.Installed(); err != nil {
				return nil, err
			} else if !installed {
				break
			}
		}
		e.edit(name, func(s *state) { s.table = &g.table }) // a finding, not a change
		return nil, nil
	}
	step := bridge.Step{What: "install nftables table " + g.table.Name(), Do: func() error { return e.install(g.table) }}
	if !wanted {
		step.What = "remove nftables table " + g.table.Name()
	}
	if undone != nil {
		step.Undo = func() error { return e.install(*undone) }
	}
	return []bridge.Step{step}, nil
}

func (e *Enforcer) install(table nft.Table) error {
	err := table.Install()
	e.edit(table.Bridge, func(s *state) {
		if s.table = &table; err != nil {
			s.table = nil
		}
		e.unsupported = e.unsupported || errors.Is(err, nft.ErrUnsupported)
	})
	return err
}

// planNotes publishes and saves the goal's filters. Unless the step must be
// whole, a disk that takes no notes does not keep the filters from taking effect.
func (e *Enforcer) planNotes(g goal, whole bool) []bridge.Step {
	name := g.b.Name
	old := e.get(name)
	changed := old.inUse != g.inUse() || !sameNotes(old.filters, g.filters)
	if !changed && old.filters.Registered == g.filters.Registered {
		return nil
	}
	note := func(filters *bridge.Filters, inUse bool) error {
		e.edit(name, func(s *state) {
			if s.inUse = inUse; s.ifIndex == g.b.IfIndex {
				s.filters = filters
			}
		})
		if !changed {
			return nil
		}
		return e.memory.save(e.statesInUse())
	}
	undo := func() error { return note(old.filters, old.inUse) }
	do := func() error {
		err := note(g.filters, g.inUse())
		if err != nil && whole {
			_ = undo() // the file is as it was
		}
		return err
	}
	return []bridge.Step{{What: "note what is installed for filtering", Do: do, Undo: undo}}
}

// misplaced returns the ruled addresses that were learned where they may not be.
func misplaced(b *bridge.Bridge) (removals []bridge.EntryChange) {
	for key, entries := range b.RuledAddresses() {
		if entry, found := b.FDB.Get(key.VID, key.Address); found && entry.Kind == bridge.Learned && !entry.External {
			if port := b.PortByIfIndex(entry.IfIndex); port != nil && !mayBeLearned(entries, port) {
				removals = append(removals, bridge.EntryChange{Before: &entry})
			}
		}
	}
	return removals
}

func planEviction(kernel feature.Kernel, b *bridge.Bridge) []bridge.Step {
	return kernel.Plan(bridge.Change{Before: b, After: b, Entries: misplaced(b)})
}
