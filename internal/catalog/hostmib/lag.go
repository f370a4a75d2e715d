package hostmib

import (
	"cmp"
	"fmt"
	"math"
	"math/bits"
	"slices"
	"strconv"
	"strings"

	"bridgemibd/bridge"
	"bridgemibd/internal/linux/netdev"
	"bridgemibd/mib"
)

type (
	aggregator = *netdev.Aggregator
	member     = *netdev.Member
)

// The bits of LACP's state octet, as they are on the wire.
const (
	aggregatable = 1 << 2
	// administrative are activity, timeout and aggregation.
	administrative = 1<<3 - 1
)

// maxListedIfIndex keeps a PortList, whose bits are ifIndexes here, from outgrowing a response.
const maxListedIfIndex = 4096

func membersOf(aggregators []aggregator) (members []member) {
	for _, a := range aggregators {
		members = append(members, a.Members...)
	}
	slices.SortFunc(members, func(a, b member) int { return cmp.Compare(a.IfIndex, b.IfIndex) })
	return members
}

func lagModule(s *Source) module {
	aggregators := byIfIndex("dot3adAggIndex", func(*bridge.Bridge) []aggregator { return s.now().aggregators() }, func(a aggregator) int32 { return a.IfIndex })
	members := byIfIndex("dot3adAggPortIndex", func(*bridge.Bridge) []member { return s.now().members() }, func(m member) int32 { return m.IfIndex })
	return module{Name: "IEEE8023-LAG-MIB", ID: lagMIB, Tables: []table{aggregatorTable(aggregators), portListTable(aggregators), memberTable(members)}}
}

const oneKey = "Linux has one key for both, made of speed, duplex and ad_user_port_key."

func aggregatorTable(aggregators rows[aggregator]) table {
	key := of(func(a aggregator) uint16 { return a.Actor.Key })
	return mib.NewTable(lagMIB.Sub(1, 1, 1, 1), aggregators,
		mib.MAC(2, "dot3adAggMACAddress", of(func(a aggregator) (address [6]byte) {
			copy(address[:], a.Address)
			return address
		})).Note("The tables have the bonds in mode 802.3ad, and are read-only."),
		mib.Integer(3, "dot3adAggActorSystemPriority", of(func(a aggregator) uint16 { return a.Actor.SystemPriority })),
		mib.MAC(4, "dot3adAggActorSystemID", of(func(a aggregator) [6]byte { return a.Actor.System })),
		mib.Truth(5, "dot3adAggAggregateOrIndividual", of(func(a aggregator) bool {
			return slices.ContainsFunc(a.Members, func(m member) bool { return m.Attached != 0 && aggregates(m) })
		})),
		mib.Integer(6, "dot3adAggActorAdminKey", key).Note(oneKey),
		mib.Integer(7, "dot3adAggActorOperKey", key),
		mib.MAC(8, "dot3adAggPartnerSystemID", of(func(a aggregator) [6]byte { return a.Partner.System })),
		mib.Integer(9, "dot3adAggPartnerSystemPriority", of(func(a aggregator) uint16 { return a.Partner.SystemPriority })),
		mib.Integer(10, "dot3adAggPartnerOperKey", of(func(a aggregator) uint16 { return a.Partner.Key })),
		mib.Integer(11, "dot3adAggCollectorMaxDelay", constant[aggregator](0)).From("fixed"),
	)
}

// aggregates is false for a link that has heard no partner, which Linux runs as an individual one.
func aggregates(m member) bool { return m.Actor.State&m.Partner.State&aggregatable != 0 }

func portListTable(aggregators rows[aggregator]) table {
	return mib.NewTable(lagMIB.Sub(1, 1, 2, 1), aggregators,
		mib.Octets(1, "dot3adAggPortListPorts", ifIndexList, of(attachedMembers)).
			Present(of(func(a aggregator) bool { return slices.Max(append(attachedMembers(a), 0)) <= maxListedIfIndex })).
			Note(fmt.Sprintf("The bits are ifIndexes. Absent for a bond with a member above %d.", maxListedIfIndex)),
	)
}

func attachedMembers(a aggregator) (ifIndexes []int32) {
	for _, m := range a.Members {
		if m.Attached != 0 {
			ifIndexes = append(ifIndexes, m.IfIndex)
		}
	}
	return ifIndexes
}

// ifIndexList is a PortList. Like the bridge's, it ends in a zero octet.
var ifIndexList = mib.Convention[[]int32]{
	Append: func(out []byte, ifIndexes []int32) []byte {
		list := make([]byte, (slices.Max(append(ifIndexes, 0))+7)/8+1)
		for _, ifIndex := range ifIndexes {
			list[(ifIndex-1)/8] |= 0x80 >> ((ifIndex - 1) % 8)
		}
		return append(out, list...)
	},
	Format: func(list []byte) string {
		var numbers []string
		for bit := range 8 * len(list) {
			if list[bit/8]&(0x80>>(bit%8)) != 0 {
				numbers = append(numbers, strconv.Itoa(bit+1))
			}
		}
		return "{" + strings.Join(numbers, ",") + "}"
	},
}

func memberTable(members rows[member]) table {
	number := func(subID uint32, name string, get func(member) uint16) field[member, uint16] {
		return mib.Integer(subID, name, of(get))
	}
	// What the kernel assumes of a partner that it has not heard.
	assumed := func(subID uint32, name string, value uint16) field[member, uint16] {
		return mib.Integer(subID, name, constant[member](value)).From("fixed")
	}
	key, attached := func(m member) uint16 { return m.Actor.Key }, of(func(m member) int32 { return m.Attached })
	return mib.NewTable(lagMIB.Sub(1, 2, 1, 1), members,
		number(2, "dot3adAggPortActorSystemPriority", func(m member) uint16 { return m.Actor.SystemPriority }),
		mib.MAC(3, "dot3adAggPortActorSystemID", of(func(m member) [6]byte { return m.Actor.System })),
		number(4, "dot3adAggPortActorAdminKey", key).Note(oneKey),
		number(5, "dot3adAggPortActorOperKey", key),
		assumed(6, "dot3adAggPortPartnerAdminSystemPriority", math.MaxUint16),
		number(7, "dot3adAggPortPartnerOperSystemPriority", func(m member) uint16 { return m.Partner.SystemPriority }),
		mib.MAC(8, "dot3adAggPortPartnerAdminSystemID", constant[member]([6]byte{})).From("fixed"),
		mib.MAC(9, "dot3adAggPortPartnerOperSystemID", of(func(m member) [6]byte { return m.Partner.System })),
		assumed(10, "dot3adAggPortPartnerAdminKey", 1),
		number(11, "dot3adAggPortPartnerOperKey", func(m member) uint16 { return m.Partner.Key }),
		mib.Integer(12, "dot3adAggPortSelectedAggID", attached).Note("0 for a link outside the aggregate that the bond uses."),
		mib.Integer(13, "dot3adAggPortAttachedAggID", attached),
		number(14, "dot3adAggPortActorPort", func(m member) uint16 { return m.Actor.Port }),
		number(15, "dot3adAggPortActorPortPriority", func(m member) uint16 { return m.Actor.PortPriority }),
		assumed(16, "dot3adAggPortPartnerAdminPort", 1),
		number(17, "dot3adAggPortPartnerOperPort", func(m member) uint16 { return m.Partner.Port }),
		assumed(18, "dot3adAggPortPartnerAdminPortPriority", math.MaxUint8),
		number(19, "dot3adAggPortPartnerOperPortPriority", func(m member) uint16 { return m.Partner.PortPriority }),
		lacpState(20, "dot3adAggPortActorAdminState", func(m member) uint8 { return m.Actor.State & administrative }),
		lacpState(21, "dot3adAggPortActorOperState", func(m member) uint8 { return m.Actor.State }),
		lacpState(22, "dot3adAggPortPartnerAdminState", nil).Absent("Linux does not tell; never served."),
		lacpState(23, "dot3adAggPortPartnerOperState", func(m member) uint8 { return m.Partner.State }),
		mib.Truth(24, "dot3adAggPortAggregateOrIndividual", of(func(m member) bool { return m.Actor.State&aggregatable != 0 })),
	)
}

var lacpBits = mib.Labels{
	0: "lacpActivity", 1: "lacpTimeout", 2: "aggregation", 3: "synchronization", 4: "collecting", 5: "distributing", 6: "defaulted", 7: "expired",
}

// lacpState turns the octet round: BITS count from the top.
func lacpState(subID uint32, name string, get func(member) uint8) field[member, uint8] {
	return mib.Bits(subID, name, lacpBits, of(func(m member) uint8 { return bits.Reverse8(get(m)) }))
}
