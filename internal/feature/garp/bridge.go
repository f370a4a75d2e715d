package garp

import (
	"context"
	"errors"
	"time"

	"bridgemibd/bridge"
	"bridgemibd/bridge/garp"
	"bridgemibd/internal/feature"
)

// garpBridge is a bridge on which GVRP or GMRP has been enabled. It lasts as
// long as the bridge, so that the counters never go back.
type garpBridge struct {
	ifIndex  int32
	speakers [2]*Speaker
	report   garpReport
	// retryAt is when the last failure to change the kernel is tried again.
	retryAt time.Time
}

func (s *garpBridge) follow(b *bridge.Bridge) {
	for _, speaker := range s.speakers {
		speaker.Follow(b)
	}
}

// serve does one round of work on a bridge, which may be gone.
func (g *service) serve(ctx context.Context, name string, work garpWork) {
	b := g.host.Bridge(name)
	state := g.stateOf(name, b)
	if state == nil {
		g.host.Write(ctx, func(w feature.Writer) {
			if err := g.enforce(w, name, nil, nil); err != nil {
				g.log.Warn("cannot clean up after GVRP and GMRP", "bridge", name, "error", err)
			}
		})
		return
	}
	if work.changed {
		for _, passed := range append(work.passed, b) {
			state.follow(passed)
		}
	}
	vlans, groups := state.speakers[bridge.GVRP].TakeNews(), state.speakers[bridge.GMRP].TakeNews()
	if vlans.HeardChanged || groups.HeardChanged || groups.RegisteredChanged || state.report.heard == nil {
		state.report.heard = &bridge.Registrations{Heard: [...]map[int32]bridge.GARPHeard{bridge.GVRP: vlans.Heard, bridge.GMRP: groups.Heard}}
		if groups.RegisteredChanged {
			state.report.groups = groupRegistrations(groups.Registered)
		}
		g.publish(name, state.report)
	}
	if work.changed || vlans.RegisteredChanged {
		g.host.Write(ctx, func(w feature.Writer) {
			g.noteOutcome(name, state, g.enforce(w, name, state.speakers[bridge.GVRP], vlans.Registered))
		})
	}
}

// stateOf makes, replaces or ends a bridge's state, as its coming and going demands.
func (g *service) stateOf(name string, b *bridge.Bridge) *garpBridge {
	state := g.bridges[name]
	if state != nil && (b == nil || b.IfIndex != state.ifIndex) {
		state.follow(nil)
		delete(g.bridges, name)
		g.publish(name, garpReport{})
		state = nil
	}
	if state == nil && b != nil {
		state = &garpBridge{ifIndex: b.IfIndex}
		for _, app := range bridge.GARPApplications() {
			state.speakers[app] = NewSpeaker(app, g.log.With("bridge", name), func() { g.schedule(name, func(*garpWork) {}) })
		}
		g.bridges[name] = state
	}
	return state
}

func (g *service) publish(name string, report garpReport) {
	g.mu.Lock()
	if g.reports[name] = report; report == (garpReport{}) {
		delete(g.reports, name)
	}
	g.mu.Unlock()
	g.host.Refresh(name)
}

func groupRegistrations(registered map[int32][]garp.Attribute) *bridge.GroupRegistrations {
	if len(registered) == 0 {
		return nil
	}
	groups := &bridge.GroupRegistrations{}
	for ifIndex, attributes := range registered {
		for _, attribute := range attributes {
			if group, known := attribute.Group(ifIndex); known {
				groups.List = append(groups.List, group)
			}
		}
	}
	return groups
}

// enforce brings the rules and the VLANs of a bridge up to date. gvrp is nil for one that is gone.
func (g *service) enforce(w feature.Writer, name string, gvrp *Speaker, registered map[int32][]garp.Attribute) error {
	var failure error
	b := g.host.Bridge(name)
	if wanted := consumptionOf(b); !g.consumes(name, wanted) {
		failure = g.consume(name, wanted)
	}
	if gvrp != nil && b != nil && (len(registered) > 0 || g.ledger.Load().VLANs[b.IfIndex] != nil) {
		failed, err := g.register(w, name, func(b *bridge.Bridge, port *bridge.Port) bridge.VLANSet {
			return nextRegistered(b, port, registered[port.IfIndex])
		})
		for ifIndex, vlans := range failed {
			gvrp.Fail(ifIndex, garp.VLANs(vlans))
		}
		failure = errors.Join(failure, err)
	}
	return errors.Join(failure, g.tidyLedger())
}

// noteOutcome logs a failure, and tries again later. A neighbour that repeats itself does not fill the log.
func (g *service) noteOutcome(name string, state *garpBridge, err error) {
	if err == nil || time.Now().Before(state.retryAt) {
		return
	}
	g.log.Warn("cannot put GVRP or GMRP into effect; trying again", "bridge", name, "error", err)
	state.retryAt = time.Now().Add(garpRetry)
	time.AfterFunc(garpRetry, func() { g.schedule(name, func(work *garpWork) { work.changed = true }) })
}
