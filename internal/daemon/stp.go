package daemon

import (
	"context"
	"time"

	"bridgemibd/agentx"
	"bridgemibd/bridge"
	"bridgemibd/bridge/mstpd"
	"bridgemibd/mib/dot1d"
)

func (d *daemon) newSpanningTreeFeatures() []feature {
	monitor := mstpd.NewMonitor(mstpd.Config{
		Program: d.options.Mstpctl, Logger: d.log, Changed: d.views.refresh,
		Returned: func(name string) {
			d.restoreSpanningTree(name)
			// The scripts that start mstpd go on to configure it, perhaps over what was just restored.
			time.AfterFunc(settleTime, func() { d.restoreSpanningTree(name) })
		},
	})
	notifier := newTreeNotifier(d.notifyOfTree)
	resume := func(ctx context.Context) error {
		if !d.options.ReadOnly {
			monitor.Resume(ctx, d.options.StateDir)
		}
		return nil
	}
	return []feature{
		{overlay: monitor.Overlay, observe: monitor.Observe, plan: monitor.Plan, look: monitor.Look, start: resume, run: monitor.Run},
		{observe: d.makeUpForMissedRestores},
		{observe: notifier.observe, run: notifier.run},
	}
}

func (d *daemon) restoreSpanningTree(name string) {
	if b := d.views.get(name); b != nil && b.STP.Mode == bridge.STPUserSpace {
		scope := b.Everything()
		scope.OnlySTP = true
		d.restorer.schedule(b, scope, 0)
	}
}

var treeNotifications = [treeEventCount]struct {
	name string
	oid  agentx.OID
}{newRoot: {"newRoot", dot1d.NewRoot}, topologyChange: {"topologyChange", dot1d.TopologyChange}}

func (d *daemon) notifyOfTree(b *bridge.Bridge, event treeEvent) {
	d.sendNotification(b, treeNotifications[event].name, treeNotifications[event].oid)
}
