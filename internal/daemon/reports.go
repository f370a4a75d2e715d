package daemon

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"time"

	"bridgemibd/agentx"
	"bridgemibd/bridge"
	"bridgemibd/internal/catalog"
	"bridgemibd/internal/control"
	"bridgemibd/mib/dot1d"
)

// chipPatience is how long one request of a command waits for a slow chip. The command then gets an empty page, and asks again.
const chipPatience = 5 * time.Second

// fresh returns a bridge with the sources read that bear on the instances below root. It reports false if a chip is still being read.
func (d *daemon) fresh(ctx context.Context, name string, root agentx.OID) (b *bridge.Bridge, whole bool, err error) {
	if b, whole = d.views.get(name), true; b != nil {
		if b.Offloaded() && catalog.HasHosts(root, root) {
			patience, cancel := context.WithTimeout(ctx, chipPatience)
			defer cancel()
			whole = d.mirror.AwaitHosts(patience)
		}
		d.want(b, root, root)
		return cmp.Or(d.views.get(name), b), whole, nil
	}
	if name := cmp.Or(name, d.options.Bridge); name != "" {
		return nil, false, fmt.Errorf(`there is no bridge %q; see "ip link show type bridge"`, name)
	}
	return nil, false, errors.New(`there is no bridge to serve; see "bridgemibd doctor"`)
}

func (d *daemon) walk(ctx context.Context, request control.WalkRequest) (*control.WalkResponse, error) {
	b, whole, err := d.fresh(ctx, request.Bridge, request.Root)
	switch {
	case err != nil:
		return nil, err
	case !whole:
		return &control.WalkResponse{Bridge: b.Name, More: true}, nil
	case request.InContext:
		return request.Page(d.trees.inNamed, b), nil
	}
	return request.Page(d.trees.inDefault, b), nil
}

func (d *daemon) hosts(ctx context.Context, request control.HostsRequest) (*control.HostsResponse, error) {
	b, whole, err := d.fresh(ctx, request.Bridge, dot1d.Module().ID.Sub(4, 3))
	if err != nil || !whole {
		return &control.HostsResponse{More: true}, err
	}
	return request.Page(b), nil
}

// show counts the hosts that are known by then, if a chip is too slow.
func (d *daemon) show(ctx context.Context, request control.ShowRequest) (*control.BridgeReport, error) {
	b, _, err := d.fresh(ctx, request.Bridge, nil)
	if err != nil {
		return nil, err
	}
	report := control.Describe(b)
	for _, other := range d.views.all() {
		if other.Name != b.Name {
			report.Others = append(report.Others, other.Name)
		}
	}
	protected := bridge.PortNames{}
	for _, f := range d.features {
		if f.Protected != nil {
			maps.Copy(protected, f.Protected(b))
		}
	}
	remedies := map[string][]string{}
	if !b.Settings.IsZero() {
		drifts := driftsOf(b, slices.Concat(d.quickSteps(b), d.deepSteps(ctx, b.Name)))
		for _, setting := range slices.Sorted(maps.Keys(drifts)) {
			remedies[drifts[setting].port] = append(remedies[drifts[setting].port], drifts[setting].remedy)
		}
	}
	report.Drift = append(report.Drift, remedies[""]...)
	for i := range report.Ports {
		port := &report.Ports[i]
		port.Protected, port.Drift = protected[port.Name], append(port.Drift, remedies[port.Name]...)
	}
	return report, nil
}
