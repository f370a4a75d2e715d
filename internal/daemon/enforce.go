package daemon

import (
	"context"
	"maps"
	"time"

	"bridgemibd/bridge"
)

const (
	// enforceDelay lets the other tool finish, on top of the quiet that a look waits for.
	enforceDelay = 700 * time.Millisecond
	// A setting that comes undone more than freeRounds times, each within contestTime of the last, is contested.
	freeRounds, contestTime = 3, 30 * time.Second
	// Its waits then double from the first to the last of these.
	firstBackOff, lastBackOff = 8 * time.Second, 5 * time.Minute
)

// contests holds, by setting, how enforcing it has gone lately.
type contests map[string]contest

type contest struct {
	rounds int
	last   time.Time
}

func (c contest) backOff() time.Duration {
	if c.rounds < freeRounds {
		return 0
	}
	const maxDoublings = 10
	return min(firstBackOff<<min(c.rounds-freeRounds, maxDoublings), lastBackOff)
}

// nextTurn returns when the first of some drifts may be undone, or zero if there is none. It forgets contests that have ended.
func (c contests) nextTurn(drifts map[string]drift) (first time.Time) {
	now := time.Now()
	maps.DeleteFunc(c, func(_ string, one contest) bool { return now.Sub(one.last) > one.backOff()+contestTime })
	for setting := range drifts {
		turn := now.Add(max(enforceDelay, c[setting].backOff()-now.Sub(c[setting].last)))
		if first.IsZero() || turn.Before(first) {
			first = turn
		}
	}
	return first
}

// enforce undoes the drifts whose turn it is.
func (w *driftWatch) enforce(ctx context.Context, name string, state *bridgeDrift) {
	state.enforceAt = time.Time{}
	b, scope := w.views.get(name), bridge.Scope{Ports: bridge.PortNames{}}
	if b == nil {
		return
	}
	for setting, d := range state.drifts {
		c := state.contests[setting]
		if time.Since(c.last) < c.backOff() {
			continue
		}
		c = contest{c.rounds + 1, time.Now()}
		if state.contests[setting] = c; c.rounds >= freeRounds {
			w.log.Warn("backing off from a setting that does not stay; correct the other tool's configuration, or forget the setting",
				"bridge", name, "port", d.port, "setting", d.remedy, "next_try_not_before", c.backOff())
		}
		if d.port == "" {
			scope.Bridge = true
			maps.Copy(scope.Ports, b.Everything().Ports) // rules and static entries are the bridge's, but go with their ports
		} else {
			scope.Ports[d.port] = true
		}
	}
	if scope.Bridge || len(scope.Ports) > 0 {
		w.restore(ctx, name, scope)
	}
	w.ask(name, false)
}
