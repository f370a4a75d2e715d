package bridge

import (
	"cmp"
	"fmt"
	"math"
)

// GARPApplication is one of the protocols that are built on GARP.
type GARPApplication uint8

// The applications. GVRP registers VLANs, and GMRP multicast groups.
const (
	GVRP GARPApplication = iota
	GMRP
)

// GARPApplications lists them.
func GARPApplications() [2]GARPApplication { return [...]GARPApplication{GVRP, GMRP} }

func (app GARPApplication) String() string { return *choose(app, new("GVRP"), new("GMRP")) }

func choose[T any](app GARPApplication, gvrp, gmrp *T) *T {
	if app == GVRP {
		return gvrp
	}
	return gmrp
}

// GARPSettings says which applications are enabled on a bridge.
type GARPSettings struct {
	GVRP bool `json:"gvrp,omitzero"`
	GMRP bool `json:"gmrp,omitzero"`
}

func (s GARPSettings) enabled(app GARPApplication) bool { return *choose(app, &s.GVRP, &s.GMRP) }

// PortGARPSettings is what SNMP has changed of a port's GVRP and GMRP.
type PortGARPSettings struct {
	// Timers has 0 for each timer that is at its default.
	Timers GARPTimers  `json:"timers,omitzero"`
	GVRP   GARPControl `json:"gvrp,omitzero"`
	GMRP   GARPControl `json:"gmrp,omitzero"`
}

// GARPControl is how one application runs on one port.
type GARPControl struct {
	Disabled bool `json:"disabled,omitzero"`
	// Restricted lets neighbours register only what has a static entry.
	Restricted bool `json:"restricted,omitzero"`
}

// GARPTimers are a port's timers, which both applications share.
type GARPTimers struct {
	Join     Centiseconds `json:"joinCentiseconds,omitzero"`
	Leave    Centiseconds `json:"leaveCentiseconds,omitzero"`
	LeaveAll Centiseconds `json:"leaveAllCentiseconds,omitzero"`
}

// The default timers (RFC 4363, dot1dPortGarpTable).
const defaultJoin, defaultLeave, defaultLeaveAll Centiseconds = 20, 60, 1000

func (t GARPTimers) orDefaults() GARPTimers {
	return GARPTimers{Join: cmp.Or(t.Join, defaultJoin), Leave: cmp.Or(t.Leave, defaultLeave), LeaveAll: cmp.Or(t.LeaveAll, defaultLeaveAll)}
}

// validate refuses timers with which a registration would end before its neighbour had two chances to renew it.
func (t GARPTimers) validate() error {
	switch {
	case max(t.Join, t.Leave, t.LeaveAll) > math.MaxInt32:
		return fmt.Errorf("a GARP timer must be at most %d centiseconds", math.MaxInt32)
	case t.Leave <= 2*t.Join:
		return fmt.Errorf("the GARP leave time (%v) must be more than twice the join time (%v)", t.Leave, t.Join)
	case t.LeaveAll <= t.Leave:
		return fmt.Errorf("the GARP leave-all time (%v) must be more than the leave time (%v)", t.LeaveAll, t.Leave)
	}
	return nil
}

// GARPTimers returns a port's timers.
func (b *Bridge) GARPTimers(port *Port) GARPTimers {
	return b.Settings.Ports[port.Name].GARP.Timers.orDefaults()
}

// GARPControl returns a port's settings for an application.
func (b *Bridge) GARPControl(app GARPApplication, port *Port) GARPControl {
	settings := b.Settings.Ports[port.Name].GARP
	return *choose(app, &settings.GVRP, &settings.GMRP)
}

// RunsGARP reports whether an application is enabled on a bridge that is able to run it.
func (b *Bridge) RunsGARP(app GARPApplication) bool {
	return b.Settings.GARP.enabled(app) && b.canRunGARP(app) == nil
}

// RunsGARPOn is RunsGARP for one port.
func (b *Bridge) RunsGARPOn(app GARPApplication, port *Port) bool {
	return b.RunsGARP(app) && !b.GARPControl(app, port).Disabled
}

// RegistrableVLANs returns the VLANs that GVRP may put on a port.
func (b *Bridge) RegistrableVLANs(port *Port) VLANSet {
	if !b.RunsGARPOn(GVRP, port) {
		return VLANSet{}
	}
	vlans := everyVLAN
	if b.GARPControl(GVRP, port).Restricted {
		vlans = b.StaticVLANs()
	}
	return vlans.Minus(b.vlans.suspended).Minus(b.Settings.Ports[port.Name].Forbidden)
}

var everyVLAN = VLANsIn(VLANRange{1, MaxVID})

// AdmitsGroup reports whether GMRP may make a registration, in a VLAN that the port is in.
func (b *Bridge) AdmitsGroup(port *Port, r GroupRegistration) bool {
	restricted := b.GARPControl(GMRP, port).Restricted
	if r.Service != OneGroup {
		// A service would bring a restricted port the very groups that it may not ask for.
		return !restricted && !b.forbidsService(port, r.VID, r.Service)
	}
	reserved := r.Address == broadcast || [5]byte(r.Address[:]) == [5]byte{0x01, 0x80, 0xc2, 0, 0}
	return r.Address.IsGroup() && !reserved && !b.forbidsGroup(port, r.VID, r.Address) && (!restricted || b.HasStaticGroup(r.VID, r.Address))
}

// Registrations is what GVRP and GMRP have seen.
type Registrations struct {
	// Heard holds each application's record, by ifIndex.
	Heard [2]map[int32]GARPHeard
}

// GARPHeard is what one application has seen on one port.
type GARPHeard struct {
	FailedRegistrations uint32
	// LastOrigin is the source of the last well-formed frame, or zero.
	LastOrigin MAC
}

// GARPHeard returns what an application has seen on a port.
func (b *Bridge) GARPHeard(app GARPApplication, port *Port) GARPHeard {
	if b.Registrations == nil {
		return GARPHeard{}
	}
	return b.Registrations.Heard[app][port.IfIndex]
}

// HasGMRP reports whether GMRP can control the filtering of groups, which takes nftables as a receive port does.
func (b *Bridge) HasGMRP() bool { return b.FiltersByReceivePort() && !b.readsProviderTags() }
