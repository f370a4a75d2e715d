package daemon

import (
	"context"
	"errors"
	"fmt"
	"net"

	"bridgemibd/bridge"
	"bridgemibd/bridge/trill"
	"bridgemibd/internal/unixsocket"
	"bridgemibd/mib/rbridge"
)

// Trunks are kept even with --no-rbridge, like every other retained setting.
func (d *daemon) newTRILLFeatures() []feature {
	return []feature{newTrunkKeeper(d).feature(), newCampusKeeper(d).feature()}
}

// campusKeeper fills in Bridge.Campus, from the engines and from the roots heard so far.
type campusKeeper struct {
	*daemon
	link     *trill.Link
	listener net.Listener
}

func newCampusKeeper(d *daemon) *campusKeeper {
	c := &campusKeeper{daemon: d}
	c.link = trill.NewLink(trill.Host{Bridge: d.views.get, Refresh: d.views.refresh, Notify: c.notifyOf, Logger: d.log})
	return c
}

func (c *campusKeeper) feature() feature {
	var f feature
	if !c.options.NoRBridge {
		f.overlay = c.overlay
	}
	if c.options.TRILLSocket != "" {
		f.observe, f.start = c.link.Observe, c.listen
		f.plan = func(change bridge.Change) ([]bridge.Step, error) { return c.link.Plan(change), nil }
		f.run = func(ctx context.Context) { c.link.Serve(ctx, c.listener) }
	}
	return f
}

func (c *campusKeeper) overlay(b *bridge.Bridge) {
	var roots bridge.RootHistory
	if previous := c.views.get(b.Name); previous != nil && previous.IfIndex == b.IfIndex {
		roots = previous.Campus.Roots
	}
	b.Campus = &bridge.Campus{Engine: c.link.Engine(b.Name), Roots: roots.Follow(b)}
}

func (c *campusKeeper) listen(ctx context.Context) (err error) {
	if c.options.NoRBridge {
		return errors.New("--trill-socket is of no use with --no-rbridge; leave one out")
	}
	if c.listener, err = unixsocket.ListenPrivately(ctx, c.options.TRILLSocket); err != nil {
		return fmt.Errorf("cannot wait for a TRILL engine: %w; give --trill-socket an unused path in a directory that exists", err)
	}
	return nil
}

func (c *campusKeeper) notifyOf(b *bridge.Bridge, event trill.Event) {
	if event == trill.NewDRB {
		c.sendNotification(b, "rbridgeBaseNewDrb", rbridge.NewDRB)
	} else {
		c.sendNotification(b, "rbridgeBaseTopologyChange", rbridge.TopologyChange)
	}
}
