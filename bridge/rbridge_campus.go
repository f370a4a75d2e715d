package bridge

import "cmp"

// Campus is what is known of the network around an RBridge, beyond what the kernel shows at this instant.
type Campus struct {
	// Engine is nil unless one is connected.
	Engine *Engine
	Roots  RootHistory
}

var noEngine Engine

// Engine returns what the TRILL engine has published, which with none is nothing.
func (b *Bridge) Engine() *Engine {
	if b.Campus == nil || b.Campus.Engine == nil {
		return &noEngine
	}
	return b.Campus.Engine
}

// EnginePort returns what the engine has published of a port.
func (b *Bridge) EnginePort(port *Port) EnginePort {
	published, _ := b.Engine().Ports.Get(EnginePort{Port: port.Number})
	return published
}

// RBridgePort returns a port's TRILL settings.
func (b *Bridge) RBridgePort(port *Port) PortRBridgeSettings {
	return b.Settings.Ports[port.Name].RBridge
}

// EnabledVLANs returns a port's VLANs. To TRILL, a bridge that is not VLAN-aware has just VLAN 1.
func (b *Bridge) EnabledVLANs(port *Port) VLANSet {
	if b.VLANAware {
		return port.Member
	}
	return onlyDatabase
}

// DesiredVLAN is the VLAN in which the port would like TRILL frames to travel:
// the configured one while the port is in it, else its lowest (RFC 6325, 5.3).
func (b *Bridge) DesiredVLAN(port *Port) VID {
	enabled := b.EnabledVLANs(port)
	if configured := b.RBridgePort(port).DesiredVLAN; enabled.Has(configured) {
		return configured
	}
	lowest, _ := enabled.Seek(1)
	return cmp.Or(lowest, 1)
}

// DesignatedVLAN is the VLAN of TRILL frames on a port's link. An RBridge with no neighbour has its way.
func (b *Bridge) DesignatedVLAN(port *Port) VID {
	return valueOr(b.EnginePort(port).DesignatedVLAN, b.DesiredVLAN(port))
}

// TRILLState returns a port's state as an RBridge port.
func (b *Bridge) TRILLState(port *Port) TRILLPortState {
	switch published := b.EnginePort(port); {
	case !port.Enabled:
		return TRILLDisabled
	case published.State != nil:
		return *published.State
	case port.STP.State == Disabled:
		return TRILLDisabled
	case port.STP.State != Forwarding:
		return TRILLPortInhibited
	case !published.Inhibited.IsZero():
		return TRILLVLANInhibited
	}
	return TRILLUninhibited
}

// IsForwarder reports whether the RBridge is the appointed forwarder for one
// of a port's VLANs. With no neighbour it is, wherever it serves end stations.
func (b *Bridge) IsForwarder(port *Port, vid VID) bool {
	if !port.Enabled {
		return false
	}
	if appointed := b.EnginePort(port).Forwarder; appointed != nil {
		return appointed.Has(vid)
	}
	return port.STP.State != Disabled && !b.RBridgePort(port).DropsNativeFrames()
}

// SeekStation returns the first address, the kernel's or the engine's, that is not below the given
// pair. Where both know it, the more confident wins, and in a tie the engine (RFC 6325, 4.8.1).
func (b *Bridge) SeekStation(id DatabaseID, from MAC) (Station, bool) {
	published, isPublished := b.Engine().Stations.Seek(Station{Database: id, Address: from})
	entry, isLocal := b.SeekEntry(id, from)
	if !isLocal {
		return published, isPublished
	}
	local := Station{Database: entry.VID.Database(), Address: entry.Address, Port: b.NumberOf(entry.IfIndex), Origin: OriginLearned}
	if entry.Kind == Own {
		local.Origin = OriginSelf
	} else if entry.Kind.Configured() {
		local.Origin = OriginManagement
	} else if entry.Kind == Locked {
		local.Origin = OriginOther
	}
	if !isPublished || local.key() < published.key() || local.key() == published.key() && b.Confidence(local) > b.Confidence(published) {
		return local, true
	}
	return published, true
}

// Confidence returns the confidence in an address: its own, or else the one configured for its kind.
func (b *Bridge) Confidence(s Station) uint8 {
	switch configured := b.Settings.RBridge.Effective(); {
	case s.Confidence != nil:
		return *s.Confidence
	case s.Origin == OriginSelf || s.Origin == OriginManagement:
		return configured.StaticConfidence
	case s.Egress != 0:
		return configured.DecapConfidence
	default:
		return configured.NativeConfidence
	}
}
