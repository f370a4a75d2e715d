package wire

import (
	"slices"

	"bridgemibd/bridge"
)

// NeighbourList is one TRILL Neighbor TLV: all that the sender hears within a range of addresses (RFC 7176, 2.5).
type NeighbourList struct {
	// Smallest and Largest open the range downwards and upwards.
	Smallest, Largest bool
	Records           []NeighbourRecord
}

// NeighbourRecord is a port that the sender hears.
type NeighbourRecord struct {
	Address bridge.MAC
	// MTU is the largest size that passed a test, or 0.
	MTU    uint16
	Failed bool
}

const recordsPerList = (maxValue - 1) / 9

// ListNeighbours returns lists that cover every address. Each begins with the last record of the one before.
func ListNeighbours(records []NeighbourRecord) (lists []NeighbourList) {
	slices.SortFunc(records, func(a, b NeighbourRecord) int { return slices.Compare(a.Address[:], b.Address[:]) })
	records = slices.CompactFunc(records, func(a, b NeighbourRecord) bool { return a.Address == b.Address })
	for ; len(records) > recordsPerList; records = records[recordsPerList-1:] {
		lists = append(lists, NeighbourList{Smallest: lists == nil, Records: records[:recordsPerList]})
	}
	return append(lists, NeighbourList{Smallest: lists == nil, Largest: true, Records: records})
}

// Hears tells whether the Hello lists an address, and whether it would have if the sender heard it.
func (h *Hello) Hears(address bridge.MAC) (listed, covered bool) {
	for _, list := range h.Neighbours {
		below, above := list.Smallest, list.Largest
		for _, record := range list.Records {
			order := slices.Compare(record.Address[:], address[:])
			if order == 0 {
				return true, true
			}
			below, above = below || order < 0, above || order > 0
		}
		covered = covered || below && above
	}
	return false, covered
}

func (l NeighbourList) encode() []byte {
	value := []byte{bit[uint8](l.Smallest, 0x80) | bit[uint8](l.Largest, 0x40)}
	for _, record := range l.Records {
		value = append(appendNumber(append(value, bit[uint8](record.Failed, 0x80)), 2, record.MTU), record.Address[:]...)
	}
	return value
}

func (r *reader) neighbourList(to []NeighbourList) []NeighbourList {
	flags := r.uint8()
	if flags&0x1f != 0 {
		return to // its addresses are not Ethernet's
	}
	list := NeighbourList{Smallest: flags&0x80 != 0, Largest: flags&0x40 != 0}
	for r.more() {
		list.Records = append(list.Records, NeighbourRecord{Failed: r.uint8()&0x80 != 0, MTU: r.uint16(), Address: r.system().Address()})
	}
	return append(to, list)
}
