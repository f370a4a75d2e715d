package host

import (
	"bridgemibd/bridge"
	"bridgemibd/internal/linux/nft"
	"bridgemibd/internal/rbridge/wire"
)

// filterPriority is the one that nft(8) calls "filter" in the bridge family.
const filterPriority = -200

var (
	blockOf16 = nft.Address([6]byte{0xff, 0xff, 0xff, 0xff, 0xff, 0xf0})
	vlanOfTag = nft.Tag.Masked(nft.Uint16(0xfff))
	isTagged  = nft.EtherType.Is(nft.Uint16(wire.TypeTag))
)

var onlyVLAN1 = bridge.VLANsIn(bridge.VLANRange{First: 1, Last: 1})

// VLANsOf returns a port's VLANs. To TRILL, a bridge that is not VLAN-aware has just VLAN 1, untagged.
func VLANsOf(b *bridge.Bridge, port *bridge.Port) bridge.Membership {
	if b.VLANAware {
		return port.Membership
	}
	return bridge.Membership{Member: onlyVLAN1, Untagged: onlyVLAN1, PVID: 1}
}

// OwnVLANs returns those of the switch itself.
func OwnVLANs(b *bridge.Bridge) bridge.VLANSet {
	if b.VLANAware {
		return b.OwnVLANs
	}
	return onlyVLAN1
}

func emptyTable(bridgeName string) nft.Table {
	return nft.Table{Purpose: nft.EnginePurpose, Bridge: bridgeName}
}

// rules returns the table that lets only native frames of open VLANs through a port, and only while the lease lasts.
// It cannot tell the VLAN of a frame that leaves untagged; the per-VLAN states can.
func rules(b *bridge.Bridge, tap int32, open Openings) nft.LeasedTable {
	ports, members, leased := nft.NewSet("ports", nft.InPort), nft.NewSet("members", nft.InPort), nft.NewSet("leased", nft.InPort)
	tagged, trillTypes := nft.NewSet("tagged", nft.InPort, vlanOfTag), nft.NewSet("trill_types", nft.EtherType)
	untaggedIn, untaggedOut := nft.NewSet("untagged_in", nft.InPort), nft.NewSet("untagged_out", nft.InPort)
	trillTypes.Add(nft.Uint16(wire.TypeTRILL))
	trillTypes.Add(nft.Uint16(wire.TypeISIS))
	members.Add(nft.Port(tap))
	for _, p := range b.Ports {
		port, membership := nft.Port(p.IfIndex), VLANsOf(b, p)
		ports.Add(port)
		members.Add(port)
		vlans := open[p.IfIndex].Intersect(membership.Member)
		for vid := range vlans.All() {
			tagged.Add(port, nft.Uint16(uint16(vid)))
		}
		if !vlans.IsZero() {
			leased.Add(port)
		}
		if vlans.Has(membership.PVID) {
			untaggedIn.Add(port)
			tagged.Add(port, nft.Uint16(0))
		}
		if !vlans.Intersect(membership.Untagged).IsZero() {
			untaggedOut.Add(port)
		}
	}
	gate := func(port nft.Field, untagged *nft.Set) []nft.Rule {
		return []nft.Rule{
			{isTagged, leased.Holds(port), tagged.Holds(port, vlanOfTag), nft.Accept},
			{isTagged, nft.Drop},
			{leased.Holds(port), untagged.Holds(port), nft.Accept},
			{nft.Drop},
		}
	}
	table := emptyTable(b.Name)
	table.Sets = []*nft.Set{ports, members, tagged, untaggedIn, untaggedOut, trillTypes}
	table.Chains = []nft.Chain{
		{Name: "received", Hook: nft.Prerouting, Priority: filterPriority, Rules: []nft.Rule{{ports.Has(), nft.Jump("gate_in")}}},
		{Name: "sent", Hook: nft.Postrouting, Priority: filterPriority, Rules: []nft.Rule{{ports.Holds(nft.OutPort), nft.Jump("gate_out")}}},
		// A port that has just joined the bridge is in no set yet.
		{Name: "newcomers", Hook: nft.Forward, Priority: filterPriority, Rules: []nft.Rule{
			{members.Has(), members.Holds(nft.OutPort), nft.Accept},
			{members.Has(), nft.Drop},
			{members.Holds(nft.OutPort), nft.Drop},
		}},
		{Name: "gate_in", Rules: append([]nft.Rule{
			{trillTypes.Has(), nft.Drop},
			{isTagged, trillTypes.Holds(nft.InnerType), nft.Drop},
			{nft.Destination.Masked(blockOf16).Is(nft.Address(wire.AllRBridges)), nft.Drop},
			{nft.Destination.Masked(blockOf16).Is(nft.Address(wire.AllBridges)), nft.Drop},
			{nft.Destination.Is(nft.Address(wire.VLANRegistration)), nft.Drop},
		}, gate(nft.InPort, untaggedIn)...)},
		{Name: "gate_out", Rules: gate(nft.OutPort, untaggedOut)},
	}
	return nft.LeasedTable{Table: table, Lease: leased}
}
