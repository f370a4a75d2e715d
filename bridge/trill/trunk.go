package trill

import (
	"golang.org/x/sys/unix"

	"bridgemibd/bridge"
	"bridgemibd/internal/linux/nft"
)

// From RFC 6325, sections 1.4 and 7.2.
const (
	etherTypeTRILL = 0x22f3
	etherTypeISIS  = 0x22f4
)

var (
	controlBlock     = nft.Address([6]byte{0x01, 0x80, 0xc2, 0, 0, 0x00})
	vlanRegistration = nft.Address([6]byte{0x01, 0x80, 0xc2, 0, 0, 0x21})
	trillBlock       = nft.Address([6]byte{0x01, 0x80, 0xc2, 0, 0, 0x40})
	blockOf16        = nft.Address([6]byte{0xff, 0xff, 0xff, 0xff, 0xff, 0xf0})
)

// filterPriority is the one that nft(8) calls "filter" in the bridge family.
const filterPriority = -200

// Trunks returns the ports of a bridge that are to drop native frames, by ifIndex. The bridge may be nil.
func Trunks(b *bridge.Bridge) (ifIndexes []int32) {
	if b == nil {
		return nil
	}
	for _, port := range b.Ports {
		if b.RBridgePort(port).DropsNativeFrames() {
			ifIndexes = append(ifIndexes, port.IfIndex)
		}
	}
	return ifIndexes
}

// TrunkRules returns the table that drops the native frames of these ports, both ways, and on
// the way in before their source is learned. One table serves all bridges, so that none is
// left behind by a bridge that is renamed or deleted while the agent is not running.
func TrunkRules(ifIndexes []int32) nft.Table {
	table := nft.Table{Purpose: "trill", Bridge: "trunks"}
	if len(ifIndexes) == 0 {
		return table
	}
	trunks, trillTypes := nft.NewSet("trunks", nft.InPort), nft.NewSet("trill_types", nft.EtherType)
	for _, ifIndex := range ifIndexes {
		trunks.Add(nft.Port(ifIndex))
	}
	trillTypes.Add(nft.Uint16(etherTypeTRILL))
	trillTypes.Add(nft.Uint16(etherTypeISIS))
	const dropNative = "drop_native"
	table.Sets = []*nft.Set{trunks, trillTypes}
	table.Chains = []nft.Chain{
		{Name: "received", Hook: nft.Prerouting, Priority: filterPriority, Rules: []nft.Rule{{trunks.Has(), nft.Jump(dropNative)}}},
		{Name: "sent", Hook: nft.Postrouting, Priority: filterPriority, Rules: []nft.Rule{{trunks.Holds(nft.OutPort), nft.Jump(dropNative)}}},
		{Name: dropNative, Rules: []nft.Rule{
			{trillTypes.Has(), nft.Accept},
			{nft.EtherType.Is(nft.Uint16(unix.ETH_P_8021Q)), trillTypes.Holds(nft.InnerType), nft.Accept},
			{nft.EtherType.Is(nft.Uint16(unix.ETH_P_8021AD)), trillTypes.Holds(nft.InnerType), nft.Accept},
			{nft.Destination.Masked(blockOf16).Is(trillBlock), nft.Accept},
			{nft.Destination.Masked(blockOf16).Is(controlBlock), nft.Accept},
			{nft.Destination.Is(vlanRegistration), nft.Accept},
			{nft.Drop},
		}},
	}
	return table
}
