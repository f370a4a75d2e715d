package daemon

import (
	"context"

	"bridgemibd/bridge"
)

// Bridges returns the bridges as they are now, by name, without their retained settings. It changes nothing.
func Bridges(ctx context.Context, options Options) ([]*bridge.Bridge, error) {
	options.ReadOnly = true
	d, err := assemble(ctx, options, &store{dir: options.StateDir, readOnly: true})
	if err != nil {
		return nil, err
	}
	defer d.mirror.Close()
	return d.views.all(), nil
}
