package kernel

import (
	"golang.org/x/sys/unix"

	"bridgemibd/bridge"
)

// maxRelearned keeps an undo short. The hosts beyond it are learned again from their next frames.
const maxRelearned = 4096

// relearn puts back the ageing entries and listeners that the kernel flushed when a port left some VLANs. Where the
// port does not learn, nothing else would. The kernel refuses them while the port is not forwarding.
func (m *Mirror) relearn(b *bridge.Bridge, port *bridge.Port, vlans bridge.VLANSet) {
	if vlans.IsZero() {
		return
	}
	count := 0
	for entry := range b.FDB.All() {
		if entry.IfIndex != port.IfIndex || !vlans.Has(entry.VID) || entry.Kind == bridge.Own || entry.Kind == bridge.Static || !canBeWritten(b, &entry) {
			continue
		}
		if count++; count <= maxRelearned || entry.Kind == bridge.Expiring {
			_ = m.commands.execute(entryRequest(unix.RTM_NEWNEIGH, unix.NLM_F_CREATE|unix.NLM_F_EXCL, entry), nil)
		}
	}
	count = 0
	for l := range b.ListenersFrom(1, bridge.MAC{}) {
		if l.IfIndex == port.IfIndex && vlans.Has(l.VID) && !l.Source.IsValid() && count < maxRelearned {
			count++
			_ = m.commands.execute(listenerRequest(unix.RTM_NEWMDB, unix.NLM_F_CREATE, b.IfIndex, l), nil)
		}
	}
}
