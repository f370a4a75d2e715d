package daemon

import (
	"bridgemibd/agentx"
	"bridgemibd/bridge"
	"bridgemibd/mib/dot1d"
)

// sendNotification sends it once, in the default context if the bridge is served there.
func (d *daemon) sendNotification(b *bridge.Bridge, name string, oid agentx.OID) {
	snmpContext := b.Name
	if chosen := d.views.get(""); chosen != nil && chosen.IfIndex == b.IfIndex {
		snmpContext = ""
	}
	if err := d.subagent.Notify(snmpContext, oid, dot1d.Sender(b.Address)); err != nil {
		d.log.Warn("notification lost", "bridge", b.Name, "notification", name, "error", err)
	} else {
		d.log.Info("notifying", "bridge", b.Name, "notification", name)
	}
}
