// Package feature says what a holder of bridge state, other than the kernel's bridge and the store, is given
// by the daemon, and what it may contribute. Each folder below is one such feature.
package feature

import (
	"context"
	"log/slog"
	"time"

	"bridgemibd/agentx"
	"bridgemibd/bridge"
)

// Hooks are a feature's contributions. Any may be nil. Making them has no side effects, because the commands that only look make them too.
type Hooks struct {
	// Overlay adds to a bridge that is about to be published, after CopyPorts if it changes a port. Observe then sees it;
	// before is nil for a new bridge and after for one that is gone. Both hold up publishing: they must be quick, and not Refresh or Write.
	Overlay func(b *bridge.Bridge)
	Observe func(before, after *bridge.Bridge)
	// Plan returns the feature's share of a change, whose steps run after the kernel's. An error refuses a SET with inconsistentValue.
	Plan func(bridge.Change) ([]bridge.Step, error)
	// Bypassed describes each of a bridge's settings, with its value, that the frames of a switch chip never meet.
	// A SET that adds one is refused; one that is retained already is kept, with a warning.
	Bypassed func(*bridge.Bridge) []string
	// Veto may refuse a SET, with inconsistentValue. Restoring and forgetting are not put to it.
	Veto func(bridge.Change) error
	// Drift is Plan for a restore, from what is known already: it does no I/O, needs no lock, and its steps are never run.
	// Without it, drift is looked for with Plan, and only after an event of nftables or tc.
	Drift func(bridge.Change) []bridge.Step
	// Want tells that a bridge's spanning tree, which is user space's, is being read.
	// It may wait briefly for news, and then reports true.
	Want func(*bridge.Bridge) (waited bool)
	// Predecessor stands in for the state before a bridge's first, if an earlier agent has seen the bridge.
	Predecessor func(b *bridge.Bridge) *bridge.Bridge
	// Protected names the ports that the feature lets no SET cut off.
	Protected func(b *bridge.Bridge) bridge.PortNames
	// Reread refreshes what the feature has only cached of some instances, before a SET is judged by their values.
	Reread func(b *bridge.Bridge, instances []agentx.OID)
	// Restored hears of each restore, with the errors of its planning and of its steps.
	Restored func(b *bridge.Bridge, scope bridge.Scope, refusal, failure error)
	Diagnose func(context.Context, *bridge.Bridge) []Finding

	// Look reads what Overlay needs, once, before anything is served or printed. It changes nothing.
	Look func(context.Context)
	// Start and Run are for the daemon only. Start comes before the first restore, and its error ends the daemon.
	Start func(context.Context) error
	Run   func(context.Context)
}

// Config is the command line's choices that bear on features.
type Config struct {
	StateDir            string
	ReadOnly, NoRBridge bool
	// TRILLSocket is where a TRILL engine connects. If empty, none can.
	TRILLSocket string
	// Mstpctl is mstpd's control program: a path, or a name to look up in PATH.
	Mstpctl string
	// Protected are the names of ports, or GatewayPorts.
	Protected []string
	Logger    *slog.Logger
}

// GatewayPorts stands, among the names of protected ports, for each port behind which a default gateway lives.
const GatewayPorts = "auto"

// Host is all that a feature sees of the daemon.
type Host interface {
	// Bridge returns a bridge as it is published, or nil, and Bridges all of them.
	Bridge(name string) *bridge.Bridge
	Bridges() []*bridge.Bridge
	// Refresh publishes a bridge again, because what Overlay adds has changed.
	Refresh(name string)
	// Restore has retained settings applied soon.
	Restore(*bridge.Bridge, bridge.Scope)
	Notify(b *bridge.Bridge, name string, oid agentx.OID)
	Kernel() Kernel
	// Write runs work with no SET or restore under way, unless the context ends first.
	Write(ctx context.Context, work func(Writer)) bool
}

// Writer is what a feature may do only within Write.
type Writer interface {
	// Current returns a bridge as the kernel has it at this instant, or nil.
	Current(name string) *bridge.Bridge
	// KnowsSettings is false until the store has been read.
	KnowsSettings() bool
	// Run lets readers see the steps' outcome as a whole. It goes on after one that fails, and logs done for the others.
	Run(b *bridge.Bridge, steps []bridge.Step, done string) error
}

// Kernel plans changes to the kernel's bridge.
type Kernel interface {
	Plan(bridge.Change) []bridge.Step
	PlanListeners(b *bridge.Bridge, listeners []bridge.Listener, add bool) []bridge.Step
	PlanRouterMode(*bridge.Port, bridge.RouterMode) []bridge.Step
	TakesLayer2Groups(*bridge.Bridge) bool
}

const (
	// SettleTime is how long other software must have left something alone before it counts as configured.
	SettleTime = 2 * time.Second
	// StopPatience is how long a daemon that is stopping may wait for a SET to end, and so keep the store from the next.
	StopPatience = 3 * time.Second
)
