package daemon

import (
	"context"
	"slices"

	"bridgemibd/bridge"
)

// feature is a holder of bridge state other than the kernel's bridge and the
// store. Any field may be nil. Making one has no side effects, because the
// commands that only look make them too.
type feature struct {
	// overlay adds what the feature knows to a bridge that is about to be
	// published, after CopyPorts if it changes a port. The feature calls
	// views.refresh when that has changed.
	overlay func(b *bridge.Bridge)
	// observe sees each published state; before is nil for a new bridge and
	// after for one that is gone. Like overlay, it runs with the views locked:
	// it must be quick, and may call views.get and views.all but nothing that locks them.
	observe func(before, after *bridge.Bridge)
	// plan returns the feature's share of a change, and changes nothing. Its
	// steps run after the kernel's. An error refuses a SET with inconsistentValue.
	plan func(bridge.Change) ([]bridge.Step, error)

	// look reads what overlay needs, once, before anything is served or printed. It changes nothing.
	look func(context.Context)
	// start runs in the daemon only, after look and before the retained settings are applied. An error ends the daemon.
	start func(context.Context) error
	// run works until the context ends, in the daemon only.
	run func(context.Context)
}

func (d *daemon) newFeatures() []feature {
	return slices.Concat(
		[]feature{d.restorer.feature()}, d.newSpanningTreeFeatures(), d.newGARPFeatures(),
		d.newFilteringFeatures(), d.newTrafficControlFeatures(), d.newTRILLFeatures(),
	)
}
