package qbridge

import (
	"bridgemibd/agentx"
	"bridgemibd/bridge"
	"bridgemibd/mib"
	"bridgemibd/mib/internal/dot1"
)

// vlanStaticTable is dot1qVlanStaticTable.
var vlanStaticTable = mib.NewTable(dot1qVlan.Sub(3, 1), staticVLANs(),
	mib.Text(1, "dot1qVlanStaticName", (*bridge.Bridge).VLANName).Range(0, bridge.MaxVLANName).Writable(setVLANName).
		From(dot1.Store).Note(`An unnamed VLAN, or one given the empty name, reads "VLAN<id>".`),
	dot1.PortsWhere(2, "dot1qVlanStaticEgressPorts", isEgress).Writable(dot1.SetPorts((*bridge.Draft).SetEgress)).Check(checkEgress),
	dot1.PortsWhere(3, "dot1qVlanForbiddenEgressPorts", isForbidden).Writable(dot1.SetPorts((*bridge.Draft).SetForbidden)).Check(checkEgress).
		From(dot1.Store).Note("Binds SNMP and GVRP, not local commands."),
	dot1.PortsWhere(4, "dot1qVlanStaticUntaggedPorts", isUntagged).Writable(dot1.SetPorts((*bridge.Draft).SetUntagged)).Check(checkUntagged),
	mib.RowStatus(5, "dot1qVlanStaticRowStatus", dot1.Lifecycle[bridge.VID]{
		Active:    (*bridge.Bridge).VLANInService,
		Create:    createVLAN,
		SetActive: (*bridge.Draft).SetVLANInService,
		Destroy:   (*bridge.Draft).DestroyVLAN,
	}).Note("A VLAN that the bridge device is in cannot be destroyed or taken out of service."),
).When(dot1.VLANAware)

func staticVLANs() dot1.Rows[bridge.VID] {
	rows := dot1.VLANs("dot1qVlanIndex", (*bridge.Bridge).StaticVLANs)
	rows.Blank = func(_ *bridge.Bridge, index agentx.OID) (bridge.VID, error) { return bridge.VID(index[0]), nil }
	return rows
}

func isEgress(b *bridge.Bridge, vid bridge.VID, p *bridge.Port) bool {
	member, _ := b.ConfiguredIn(p, vid)
	return member
}

func isUntagged(b *bridge.Bridge, vid bridge.VID, p *bridge.Port) bool {
	_, untagged := b.ConfiguredIn(p, vid)
	return untagged
}

func isForbidden(b *bridge.Bridge, vid bridge.VID, p *bridge.Port) bool {
	return b.Settings.Ports[p.Name].Forbidden.Has(vid)
}

func createVLAN(d *bridge.Draft, vid bridge.VID) error {
	d.KeepVLAN(vid)
	return nil
}

func setVLANName(d *bridge.Draft, vid bridge.VID, name string) error {
	d.NameVLAN(vid, name)
	return nil
}

func checkEgress(d *bridge.Draft, vid bridge.VID, _ dot1.PortList) error { return d.CheckEgress(vid) }

func checkUntagged(d *bridge.Draft, vid bridge.VID, _ dot1.PortList) error {
	return d.CheckUntagged(vid)
}
