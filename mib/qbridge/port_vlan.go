package qbridge

import (
	"errors"

	"bridgemibd/bridge"
	"bridgemibd/mib"
	"bridgemibd/mib/internal/dot1"
)

// portVlanTable is dot1qPortVlanTable.
var portVlanTable = mib.NewTable(dot1qVlan.Sub(5, 1), dot1.Ports,
	mib.Unsigned(1, "dot1qPvid", (*bridge.Bridge).NominalPVID).Range(1, int64(bridge.MaxVID)).Writable(setPVID).Check(checkPVID).
		Note("A port with no PVID reads the first that exists of its last PVID, VLAN 1 and its lowest VLAN."),
	mib.Switch(2, "dot1qPortAcceptableFrameTypes", "admitAll", "admitOnlyVlanTagged", admitsAll).Writable(setAdmitAll).Check(checkAdmitAll).
		Note("admitOnlyVlanTagged(2) is a port with no PVID."),
	mib.Truth(3, "dot1qPortIngressFiltering", dot1.Constant[*bridge.Port](true)).Valid(alwaysFilters).Writable(keepFiltering).Volatile().
		From(dot1.Fixed).Note("Linux always filters; false(2) is refused."),
	dot1.PortGARPStatus(4, "dot1qPortGvrpStatus", bridge.GVRP),
	dot1.FailedRegistrations(5, "dot1qPortGvrpFailedRegistrations", bridge.GVRP),
	dot1.LastPDUOrigin(6, "dot1qPortGvrpLastPduOrigin", bridge.GVRP),
	dot1.RestrictedRegistration(7, "dot1qPortRestrictedVlanRegistration", bridge.GVRP),
).When(dot1.VLANAware)

func setPVID(d *bridge.Draft, p *bridge.Port, vid bridge.VID) error {
	d.SetPVID(p, vid)
	return nil
}

func checkPVID(d *bridge.Draft, p *bridge.Port, _ bridge.VID) error { return d.CheckPVID(p) }

func admitsAll(_ *bridge.Bridge, p *bridge.Port) bool { return p.PVID != 0 }

func setAdmitAll(d *bridge.Draft, p *bridge.Port, admitAll bool) error {
	d.SetTaggedOnly(p, !admitAll)
	return nil
}

func checkAdmitAll(d *bridge.Draft, p *bridge.Port, _ bool) error { return d.CheckTaggedOnly(p) }

func alwaysFilters(filtering bool) error {
	if !filtering {
		return errors.New("a Linux bridge always filters on ingress")
	}
	return nil
}

// keepFiltering has nothing to do: the only valid value is the present one.
func keepFiltering(*bridge.Draft, *bridge.Port, bool) error { return nil }
