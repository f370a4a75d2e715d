package link

import (
	"slices"

	"bridgemibd/bridge"
	"bridgemibd/internal/rbridge/clock"
	"bridgemibd/internal/rbridge/wire"
)

// View is what a port knows at one instant. It does not change.
type View struct {
	Role
	Neighbours []Neighbour
	// Inhibited is the part of Forwarder whose frames may not pass for now.
	Forwarder, Inhibited, Mapped bridge.VLANSet
}

// Role is the part of a View that == compares.
type Role struct {
	Running, Suspended bool
	// CarriesTRILL is false where only Hellos pass.
	CarriesTRILL bool
	// IsDRB is set at once, and Elected when the port has listened for a higher one.
	IsDRB, Elected bool
	// DRB is this RBridge on a point-to-point link, which has none.
	DRB            wire.SystemID
	LAN            wire.NodeID
	Bypass         bool
	DesignatedVLAN bridge.VID
	// PortInhibited is set while all VLANs are.
	PortInhibited bool
	// Root is the spanning tree's, or zeros.
	Root        bridge.ID
	RootChanges uint64
}

// Neighbour is a port of another RBridge.
type Neighbour struct {
	Address bridge.MAC
	System  wire.SystemID
	State   State
	// Floods is set if LSPs are exchanged with it, and Scoped if those of flooding scopes are too.
	Floods, Scoped bool
	// Circuit is its own number for a point-to-point link.
	Circuit uint32
	// MTU is the largest size that passed. Until Tested, a larger one still may.
	MTU            int
	Failed, Tested bool
}

// Usable reports whether the adjacency is part of the campus's topology.
func (n Neighbour) Usable() bool { return n.Floods && n.State == Report }

// Open returns the VLANs whose native frames may pass.
func (v View) Open() bridge.VLANSet { return v.Forwarder.Minus(v.Inhibited) }

// Equal reports whether nothing differs.
func (v View) Equal(other View) bool {
	return v.Role == other.Role && slices.Equal(v.Neighbours, other.Neighbours) &&
		v.Forwarder.Equal(other.Forwarder) && v.Inhibited.Equal(other.Inhibited) && v.Mapped.Equal(other.Mapped)
}

func (p *Port) view(now clock.Time) View {
	v := View{Role: Role{Running: p.running, Suspended: p.config.Up && !p.running, DesignatedVLAN: p.designated, RootChanges: p.rootChanges}}
	if !p.running {
		return v
	}
	v.CarriesTRILL, v.IsDRB, v.DRB = p.carriesTRILL(), p.drb == nil && !p.config.PointToPoint, p.rbridge.System
	if p.drb != nil {
		v.DRB = p.drb.system
	}
	usable := 0
	for _, a := range p.adjacencies {
		if a.system == p.rbridge.System {
			continue
		}
		n := Neighbour{
			Address: a.address, System: a.system, State: a.state, Floods: v.CarriesTRILL && a.state >= TwoWay && !a.hello.Access,
			Scoped: slices.ContainsFunc(a.hello.Scopes, func(s wire.Scope) bool { return slices.Contains(scopes, s) }),
			MTU:    a.test.passed, Failed: a.test.failed, Tested: a.test.ended,
		}
		if a.hello.Handshake != nil {
			n.Circuit = a.hello.Handshake.Circuit
		}
		if v.Neighbours = append(v.Neighbours, n); n.Usable() {
			usable++
		}
	}
	if usable > 1 && !p.shared {
		p.shared = true
		p.Refresh(now)
	}
	v.Elected, v.LAN, v.Bypass = v.IsDRB && now >= p.claimAt, p.lanID(), p.bypasses()
	v.PortInhibited = now < max(p.drbInhibition, p.rootInhibition) && !p.servedVLANs().IsZero()
	v.Forwarder, v.Inhibited, v.Mapped = p.forwarder, p.forwarder, p.mapped.running
	if !v.PortInhibited {
		v.Inhibited = p.forwarder.Intersect(p.vlanInhibition.running)
	}
	if now < p.rootUntil {
		v.Root = p.root
	}
	return v
}
