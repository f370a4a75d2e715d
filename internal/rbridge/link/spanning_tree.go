package link

import (
	"bridgemibd/bridge"
	"bridgemibd/internal/rbridge/clock"
	"bridgemibd/internal/rbridge/wire"
)

// spanningTree is what a port knows of the plain bridges on its link (RFC 6325, 4.9.3).
type spanningTree struct {
	// root is the latest that was heard. It is current until rootUntil.
	root        bridge.ID
	rootUntil   clock.Time
	rootChanges uint64
	// open is the VLANs that the bridges last saw pass. notifying is set until they acknowledge a change of it.
	open                bridge.VLANSet
	notifying, notified bool
	bpduAt              clock.Time
}

// ReceiveBPDU takes note of the link's root.
func (p *Port) ReceiveBPDU(now clock.Time, b wire.BPDU) {
	if !p.running {
		return
	}
	p.due = now
	if b.Notification {
		p.notified = true
		return
	}
	if b.Root != p.root && p.root != (bridge.ID{}) {
		p.rootChanges++
	}
	// A first root inhibits too: its bridges may be holding back the Hellos of other RBridges while they settle.
	if b.Root != p.root || now >= p.rootUntil {
		p.rootInhibition = max(p.rootInhibition, now+p.config.Inhibition)
	}
	p.root, p.rootUntil = b.Root, now+max(b.MaxAge, 3*wire.BPDUInterval)
	p.notifying = p.notifying && !b.Acknowledges
}

// sendBPDUs tells the bridges that addresses have moved whenever the port starts or stops passing a VLAN.
// The RFC asks that only of a forwarder that ceases, but one that has died cannot.
func (p *Port) sendBPDUs(now clock.Time, open bridge.VLANSet) {
	p.notifying = now < p.rootUntil && (p.notifying || !open.Equal(p.open))
	p.open = open
	inCloset := p.config.WiringCloset != bridge.ID{}
	if now < p.bpduAt || !inCloset && !p.notifying {
		return
	}
	b := wire.BPDU{Notification: true}
	if inCloset { // RFC 6325, A.3.3
		address := p.rbridge.System.Address()
		b = wire.BPDU{Acknowledges: p.notified, Root: p.config.WiringCloset, Bridge: bridge.ID{0x80}, Port: 0x8000 | p.config.ID}
		copy(b.Bridge[2:], address[:])
	}
	p.send(b.Frame(p.config.Address))
	p.notified, p.bpduAt = false, now+wire.BPDUInterval
}
