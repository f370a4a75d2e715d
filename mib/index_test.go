package mib

import (
	"math/rand/v2"
	"slices"
	"testing"

	"bridgemibd/agentx"
)

// enumerate lists every index of a small space, in order.
func enumerate(space indexSpace) []agentx.OID {
	var all []agentx.OID
	for _, f := range space {
		indexes := []agentx.OID{nil}
		for _, d := range f {
			var longer []agentx.OID
			for _, head := range indexes {
				for subID := d.min; subID <= d.max; subID++ {
					longer = append(longer, head.Sub(subID))
				}
			}
			indexes = longer
		}
		all = append(all, indexes...)
	}
	slices.SortFunc(all, agentx.OID.Compare)
	return all
}

func TestAfterIsTheNextWellFormedIndex(t *testing.T) {
	space := newIndexSpace([]IndexPart{NumberIndex("a", 2, 3), StringIndex("s", 1, 0), NumberIndex("b", 1, 2)})
	all := enumerate(space)
	subIDs := []uint32{0, 1, 2, 3, 4, 254, 255, 256, 1<<32 - 1}
	random := rand.New(rand.NewPCG(1, 2))
	for range 20000 {
		var suffix agentx.OID
		for range random.IntN(6) {
			suffix = append(suffix, subIDs[random.IntN(len(subIDs))])
		}
		at, wellFormed := slices.BinarySearchFunc(all, suffix, agentx.OID.Compare)
		if space.contains(suffix) != wellFormed {
			t.Fatalf("contains(%v) = %v", suffix, !wellFormed)
		}
		if wellFormed {
			at++
		}
		got, found := space.after(nil, suffix)
		if found != (at < len(all)) || found && !slices.Equal(got, all[at]) {
			t.Fatalf("after(%v) = %v, %v; want the first of %v", suffix, got, found, all[at:min(at+1, len(all))])
		}
	}
}

func TestATimeMarkIsNeverStepped(t *testing.T) {
	space := newIndexSpace([]IndexPart{TimeMarkIndex("mark"), NumberIndex("vlan", 1, 4094)})
	for _, c := range []struct{ suffix, want agentx.OID }{
		{nil, agentx.OID{0, 1}},
		{agentx.OID{500}, agentx.OID{500, 1}},
		{agentx.OID{500, 7, 9}, agentx.OID{500, 8}},
		{agentx.OID{0, 4094}, nil},
		{agentx.OID{0, 1<<32 - 1}, nil},
	} {
		if got, _ := space.after(nil, c.suffix); !slices.Equal(got, c.want) {
			t.Errorf("after(%v) = %v, want %v", c.suffix, got, c.want)
		}
	}
}
