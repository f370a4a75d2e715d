package bridge

import (
	"maps"
	"math/rand/v2"
	"testing"
)

func TestFDBSnapshotsKeepTheirEntriesAndCounts(t *testing.T) {
	type key struct {
		vid     VID
		address MAC
	}
	random := rand.New(rand.NewPCG(5, 6))
	fdb, model := &FDB{}, map[key]Entry{}
	snapshots := map[*FDB]map[key]Entry{}
	for i := range 20000 {
		k := key{VID(random.IntN(3)), MAC{2, 0, 0, 0, byte(random.IntN(2)), byte(random.IntN(256))}}
		if random.IntN(3) == 0 {
			fdb.Delete(k.vid, k.address)
			delete(model, k)
		} else {
			model[k] = Entry{k.vid, k.address, Destination{IfIndex: random.Int32N(3), Kind: EntryKind(random.IntN(4))}}
			fdb.Put(model[k])
		}
		if i%1000 == 0 {
			snapshots[fdb.Snapshot()] = maps.Clone(model)
		}
	}
	for snapshot, want := range snapshots {
		got, learned := map[key]Entry{}, map[VID]uint32{}
		for entry := range snapshot.All() {
			got[key{entry.VID, entry.Address}] = entry
			if entry.Kind == Learned {
				learned[entry.VID]++
			}
		}
		if !maps.Equal(got, want) {
			t.Fatalf("a snapshot has %d entries that differ from the %d it was taken with", len(got), len(want))
		}
		for vid := range VID(3) {
			if snapshot.LearnedCount(vid) != learned[vid] {
				t.Fatalf("VLAN %d: counted %d learned entries of %d", vid, snapshot.LearnedCount(vid), learned[vid])
			}
		}
	}
}
