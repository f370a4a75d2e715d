package garp

import (
	"errors"
	"maps"
	"slices"

	"bridgemibd/bridge"
	"bridgemibd/bridge/garp"
	"bridgemibd/internal/feature"
)

// A membership is in the journal before it is in the kernel, and stays there until it has left.

// vlansPerRound bounds how long GVRP keeps a SET waiting for the write lock.
const vlansPerRound = 256

// nextRegistered takes a port one round's way towards what its neighbours have
// registered. Any change to the bridge brings another round.
func nextRegistered(b *bridge.Bridge, port *bridge.Port, attributes []garp.Attribute) bridge.VLANSet {
	ranges := make([]bridge.VLANRange, len(attributes))
	for i, attribute := range attributes {
		ranges[i] = bridge.VLANRange{First: attribute.VID(), Last: attribute.VID()}
	}
	// The settings may be newer than what the speaker has seen.
	wanted := bridge.VLANsIn(ranges...).Intersect(b.RegistrableVLANs(port)).Minus(port.Member.Minus(port.Registered))
	next, share := port.Registered, max(vlansPerRound/len(b.Ports), 8)
	for vid := range wanted.Differences(port.Registered).All() {
		next = next.With(vid, wanted.Has(vid))
		if share--; share == 0 {
			break
		}
	}
	return next
}

// registeredOn collects what GVRP has added in any of some states of one bridge.
func registeredOn(states ...*bridge.Bridge) PortVLANs {
	vlans := PortVLANs{}
	for _, b := range states {
		for _, port := range b.Ports {
			if !port.Registered.IsZero() {
				vlans[port.IfIndex] = vlans[port.IfIndex].Union(port.Registered)
			}
		}
	}
	return vlans
}

// register gives each port the dynamic VLANs that vlans names, and returns those that it could not add.
func (g *service) register(w feature.Writer, name string, vlans func(*bridge.Bridge, *bridge.Port) bridge.VLANSet) (failed PortVLANs, err error) {
	before := w.Current(name)
	if before == nil {
		return nil, nil
	}
	change := before.Register(func(port *bridge.Port) bridge.VLANSet { return vlans(before, port) })
	wanted := registeredOn(change.After)
	if !maps.EqualFunc(wanted, registeredOn(before), bridge.VLANSet.Equal) {
		ledger := g.ledger.Load().WithVLANs(before.IfIndex, registeredOn(before, change.After))
		if err = g.journal.Write(ledger); err != nil {
			// Nothing may be added without the journal, but a full disk is no reason to keep a VLAN.
			change = before.Register(func(port *bridge.Port) bridge.VLANSet { return port.Registered.Intersect(wanted[port.IfIndex]) })
			ledger = g.ledger.Load()
		}
		// The kernel and the ledger change as one. A port that fails does not stop the others.
		note := bridge.Step{Reaffirms: true, Do: func() error { g.ledger.Store(ledger); return nil }}
		err = errors.Join(err, w.Run(before, append([]bridge.Step{note}, g.host.Kernel().Plan(change)...), "GVRP changed a port"))
	}
	after := g.host.Bridge(name)
	if after == nil || after.IfIndex != before.IfIndex {
		return nil, err
	}
	installed := registeredOn(after)
	g.ledger.Store(g.ledger.Load().WithVLANs(after.IfIndex, installed))
	failed = PortVLANs{}
	// One that was there before and is gone now was deleted by hand meanwhile. The next round puts it back.
	earlier := registeredOn(before)
	for ifIndex, vlans := range wanted {
		if missing := vlans.Minus(earlier[ifIndex]).Minus(installed[ifIndex]); !missing.IsZero() {
			failed[ifIndex] = missing
		}
	}
	return failed, err
}

// planHandover strikes from the ledger what a change withdraws or makes
// static. The journal follows only once the change is over, so it also covers an undo.
func (g *service) planHandover(change bridge.Change) []bridge.Step {
	before, after := registeredOn(change.Before), registeredOn(change.After)
	if maps.EqualFunc(before, after, bridge.VLANSet.Equal) {
		return nil
	}
	note := func(vlans PortVLANs) func() error {
		return func() error {
			g.ledger.Store(g.ledger.Load().WithVLANs(change.After.IfIndex, vlans))
			return nil
		}
	}
	return []bridge.Step{{What: "taking VLANs over from GVRP", Do: note(after), Undo: note(before)}}
}

// tidyLedger forgets the bridges that are gone, and brings the journal up to date.
func (g *service) tidyLedger() error {
	ledger := g.ledger.Load()
	if len(ledger.VLANs) > 0 {
		bridges := g.host.Bridges()
		for ifIndex := range ledger.VLANs {
			if !slices.ContainsFunc(bridges, func(b *bridge.Bridge) bool { return b.IfIndex == ifIndex }) {
				ledger = ledger.WithVLANs(ifIndex, nil)
			}
		}
		g.ledger.Store(ledger)
	}
	return g.journal.Write(ledger)
}
