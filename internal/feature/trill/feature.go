// Package trill links the agent to a TRILL engine, and enforces the trunk ports, which need none.
package trill

import (
	"context"
	"errors"
	"fmt"
	"net"

	"bridgemibd/bridge"
	"bridgemibd/bridge/trill"
	"bridgemibd/internal/feature"
	"bridgemibd/internal/linux/nft"
	"bridgemibd/internal/linux/unixsocket"
	"bridgemibd/mib/rbridge"
)

// campusKeeper fills in Bridge.Campus, from the engines and from the roots heard so far.
type campusKeeper struct {
	host     feature.Host
	config   feature.Config
	link     *trill.Link
	listener net.Listener
}

// New returns the feature's hooks. Trunks are kept even with --no-rbridge, like every other retained setting.
func New(host feature.Host, config feature.Config) []feature.Hooks {
	c := &campusKeeper{host: host, config: config}
	c.link = trill.NewLink(trill.Host{Bridge: host.Bridge, Refresh: host.Refresh, Notify: c.notifyOf, Logger: config.Logger})
	var f feature.Hooks
	if !config.NoRBridge {
		f.Overlay = c.overlay
	}
	if config.TRILLSocket != "" {
		f.Observe, f.Start, f.Diagnose = c.link.Observe, c.listen, diagnoseStoppedEngine
		f.Plan = func(change bridge.Change) ([]bridge.Step, error) { return c.link.Plan(change), nil }
		f.Run = func(ctx context.Context) { c.link.Serve(ctx, c.listener) }
	}
	return []feature.Hooks{trunkHooks(host, config), f}
}

func (c *campusKeeper) overlay(b *bridge.Bridge) {
	var roots bridge.RootHistory
	if previous := c.host.Bridge(b.Name); previous != nil && previous.IfIndex == b.IfIndex {
		roots = previous.Campus.Roots
	}
	b.Campus = &bridge.Campus{Engine: c.link.Engine(b.Name), Roots: roots.Follow(b)}
}

func (c *campusKeeper) listen(ctx context.Context) (err error) {
	if c.config.NoRBridge {
		return errors.New("--trill-socket is of no use with --no-rbridge; leave one out")
	}
	if c.listener, err = unixsocket.ListenPrivately(ctx, c.config.TRILLSocket); err != nil {
		return fmt.Errorf("cannot wait for a TRILL engine: %w; give --trill-socket an unused path in a directory that exists", err)
	}
	return nil
}

func (c *campusKeeper) notifyOf(b *bridge.Bridge, event trill.Event) {
	if event == trill.NewDRB {
		c.host.Notify(b, "rbridgeBaseNewDrb", rbridge.NewDRB)
	} else {
		c.host.Notify(b, "rbridgeBaseTopologyChange", rbridge.TopologyChange)
	}
}

// diagnoseStoppedEngine knows one by rbridged's rules, which stay, and its tap, which goes with the process.
func diagnoseStoppedEngine(_ context.Context, b *bridge.Bridge) []feature.Finding {
	if released, err := (nft.Table{Purpose: nft.EnginePurpose, Bridge: b.Name}).Installed(); released || err != nil {
		return nil
	}
	if _, err := net.InterfaceByName(fmt.Sprint("trill", b.IfIndex)); err == nil {
		return nil
	}
	return []feature.Finding{{Check: "trill-engine", Level: feature.Problem, Remedy: []string{},
		Message: fmt.Sprintf(`rbridged has stopped, so the ports of %s are closed; start it, or run "rbridged release %[1]s"`, b.Name)}}
}
