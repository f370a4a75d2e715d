package garp

import (
	"fmt"
	"slices"
	"strings"

	"bridgemibd/bridge"
	"bridgemibd/bridge/garp"
	"bridgemibd/internal/linux/nft"
)

// consumption is the rules that keep the kernel from flooding the frames of
// the applications that run on a bridge, as it does any other multicast.
type consumption struct {
	apps  []bridge.GARPApplication
	ports []int32
}

// consumptionOf accepts nil for a bridge that is gone.
func consumptionOf(b *bridge.Bridge) (c consumption) {
	for _, app := range bridge.GARPApplications() {
		if b != nil && b.RunsGARP(app) {
			c.apps = append(c.apps, app)
		}
	}
	if c.wanted() {
		for _, port := range b.Ports {
			c.ports = append(c.ports, port.IfIndex)
		}
	}
	return c
}

func (c consumption) wanted() bool { return len(c.apps) > 0 }

func (c consumption) table(name string) nft.Table {
	table := nft.Table{Purpose: "garp", Bridge: name}
	if !c.wanted() {
		return table
	}
	ports := nft.NewSet("ports", nft.InPort)
	for _, ifIndex := range c.ports {
		ports.Add(nft.Port(ifIndex))
	}
	chain := nft.Chain{Name: "consume", Hook: nft.Forward}
	for _, app := range c.apps {
		// Either end will do, which covers a port that has only just joined.
		ours := nft.Destination.Is(nft.Address(garp.Address(app)))
		chain.Rules = append(chain.Rules, nft.Rule{ours, ports.Has(), nft.Drop}, nft.Rule{ours, ports.Holds(nft.OutPort), nft.Drop})
	}
	table.Sets, table.Chains = []*nft.Set{ports}, []nft.Chain{chain}
	return table
}

func (c consumption) String() string {
	if !c.wanted() {
		return "forward GVRP and GMRP frames"
	}
	var names []string
	for _, app := range c.apps {
		names = append(names, app.String())
	}
	return "consume " + strings.Join(names, " and ") + " frames"
}

// consumes reports whether this process knows a bridge's rules to be c.
func (g *service) consumes(name string, c consumption) bool {
	known := g.consumed[name]
	return g.ledger.Load().Tables[name] == c.wanted() && slices.Equal(known.apps, c.apps) && slices.Equal(known.ports, c.ports)
}

// consume installs a bridge's rules. They are in the journal for as long as they may be in the kernel.
func (g *service) consume(name string, c consumption) error {
	before := g.ledger.Load()
	if c.wanted() {
		if err := g.journal.Write(before.WithTable(name, true)); err != nil {
			return err
		}
	}
	if err := c.table(name).Install(); err != nil {
		_ = g.journal.Write(before) // a name too many is harmless
		return err
	}
	g.ledger.Store(before.WithTable(name, c.wanted()))
	if g.consumed[name] = c; !c.wanted() {
		delete(g.consumed, name)
	}
	return nil
}

func (g *service) planConsumption(change bridge.Change) ([]bridge.Step, error) {
	name, before, after := change.After.Name, consumptionOf(change.Before), consumptionOf(change.After)
	if after.wanted() && change.Restored != nil {
		// Someone may have flushed the ruleset, and another process knows only what the kernel says.
		if installed, err := after.table(name).Installed(); installed || err != nil {
			return nil, err
		}
	} else if g.consumes(name, after) {
		return nil, nil
	}
	return []bridge.Step{{
		What: after.String(),
		Do:   func() error { return g.consume(name, after) },
		Undo: func() error { return g.consume(name, before) },
	}}, nil
}

// bypassed lists all of GARP, since a chip floods its frames where these rules cannot consume them.
func bypassed(b *bridge.Bridge) (settings []string) {
	note := func(set bool, format string, args ...any) {
		if set {
			settings = append(settings, fmt.Sprintf(format, args...))
		}
	}
	note(b.Settings.GARP.GVRP, "GVRP enabled")
	note(b.Settings.GARP.GMRP, "GMRP enabled")
	for _, port := range b.Ports {
		for _, app := range bridge.GARPApplications() {
			note(port.Offloaded && b.GARPControl(app, port).Disabled, "%v disabled on %s", app, port.Name)
			note(port.Offloaded && b.GARPControl(app, port).Restricted, "%v restricted on %s", app, port.Name)
		}
		if timers := b.Settings.Ports[port.Name].GARP.Timers; port.Offloaded {
			note(timers.Join != 0, "a GARP join time of %v on %s", timers.Join, port.Name)
			note(timers.Leave != 0, "a GARP leave time of %v on %s", timers.Leave, port.Name)
			note(timers.LeaveAll != 0, "a GARP leave-all time of %v on %s", timers.LeaveAll, port.Name)
		}
	}
	return settings
}
