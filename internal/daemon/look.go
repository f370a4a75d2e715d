package daemon

import (
	"context"

	"bridgemibd/bridge"
)

// assembleToLook builds an agent that neither holds the store nor changes anything. The caller closes its mirror.
func assembleToLook(ctx context.Context, options Options) (*daemon, error) {
	options.ReadOnly = true
	settings, err := openStore(ctx, options)
	if err != nil {
		return nil, err
	}
	return assemble(ctx, options, settings)
}

// Bridges returns all bridges as they are now, by name, and the one for the default context or nil.
func Bridges(ctx context.Context, options Options) (all []*bridge.Bridge, chosen *bridge.Bridge, err error) {
	d, err := assembleToLook(ctx, options)
	if err != nil {
		return nil, nil, err
	}
	defer d.mirror.Close()
	return d.views.all(), d.views.get(""), nil
}
