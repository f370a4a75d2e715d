package dot1

import (
	"bridgemibd/bridge"
	"bridgemibd/mib"
)

// GARPStatus declares the switch of GVRP or GMRP for a whole bridge.
func GARPStatus(subID uint32, name string, app bridge.GARPApplication) Field[mib.Scalar, bool] {
	return mib.Switch(subID, name, "enabled", "disabled", func(b *bridge.Bridge, _ mib.Scalar) bool { return b.RunsGARP(app) }).
		Writable(func(d *bridge.Draft, _ mib.Scalar, enabled bool) error { return d.SetGARPEnabled(app, enabled) }).From(Store)
}

// PortGARPStatus declares the switch of GVRP or GMRP for a port.
func PortGARPStatus(subID uint32, name string, app bridge.GARPApplication) Field[*bridge.Port, bool] {
	return mib.Switch(subID, name, "enabled", "disabled", func(b *bridge.Bridge, p *bridge.Port) bool { return !b.GARPControl(app, p).Disabled }).
		Writable(func(d *bridge.Draft, p *bridge.Port, enabled bool) error {
			d.EditGARPControl(app, p, func(control *bridge.GARPControl) { control.Disabled = !enabled })
			return nil
		}).From(Store)
}

// RestrictedRegistration declares whether a port's neighbours may register only what has a static entry.
func RestrictedRegistration(subID uint32, name string, app bridge.GARPApplication) Field[*bridge.Port, bool] {
	return mib.Truth(subID, name, func(b *bridge.Bridge, p *bridge.Port) bool { return b.GARPControl(app, p).Restricted }).
		Writable(func(d *bridge.Draft, p *bridge.Port, restricted bool) error {
			d.EditGARPControl(app, p, func(control *bridge.GARPControl) { control.Restricted = restricted })
			return nil
		}).From(Store)
}

// FailedRegistrations declares a port's count of the Joins that came to nothing.
func FailedRegistrations(subID uint32, name string, app bridge.GARPApplication) Field[*bridge.Port, uint32] {
	return mib.Counter32(subID, name, func(b *bridge.Bridge, p *bridge.Port) uint32 { return b.GARPHeard(app, p).FailedRegistrations }).
		From(Observed).Note("Counts each Join that is refused, repeats included.")
}

// LastPDUOrigin declares the source of the last frame of GVRP or GMRP on a port.
func LastPDUOrigin(subID uint32, name string, app bridge.GARPApplication) Field[*bridge.Port, bridge.MAC] {
	return mib.MAC(subID, name, func(b *bridge.Bridge, p *bridge.Port) bridge.MAC { return b.GARPHeard(app, p).LastOrigin }).
		From(Observed).Note("All zeros until a well-formed frame has arrived.")
}
