package bridge

import (
	"math/rand/v2"
	"slices"
	"testing"
)

func randomVLANs(random *rand.Rand) (VLANSet, map[VID]bool) {
	edges := []VID{1, 2, 62, 63, 64, 65, 127, 128, 4031, 4032, 4093, 4094}
	var set VLANSet
	model := map[VID]bool{}
	for range random.IntN(12) {
		vid, in := edges[random.IntN(len(edges))], random.IntN(4) > 0
		set, model[vid] = set.With(vid, in), in
	}
	return set, model
}

func TestVLANSetAgreesWithAMap(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	for range 200 {
		a, inA := randomVLANs(random)
		b, inB := randomVLANs(random)
		for name, c := range map[string]struct {
			got VLANSet
			in  func(VID) bool
		}{
			"union":       {a.Union(b), func(v VID) bool { return inA[v] || inB[v] }},
			"intersect":   {a.Intersect(b), func(v VID) bool { return inA[v] && inB[v] }},
			"minus":       {a.Minus(b), func(v VID) bool { return inA[v] && !inB[v] }},
			"differences": {a.Differences(b), func(v VID) bool { return inA[v] != inB[v] }},
		} {
			var want []VID
			for vid := range VID(4096) {
				if c.in(vid) {
					want = append(want, vid)
				}
			}
			var reread VLANSet
			err := reread.UnmarshalText([]byte(c.got.String()))
			if !slices.Equal(slices.Collect(c.got.All()), want) || c.got.Len() != len(want) || c.got.IsZero() != (len(want) == 0) ||
				err != nil || !reread.Equal(c.got) {
				t.Fatalf("%s of %v and %v = %v (read back as %v, %v), want %v", name, a, b, c.got, reread, err, want)
			}
		}
	}
}

func TestVLANSetText(t *testing.T) {
	for text, want := range map[string]string{"": "", "5, 1 - 3,4": "1-5", "4094,10": "10,4094", "1-4094": "1-4094"} {
		var set VLANSet
		if err := set.UnmarshalText([]byte(text)); err != nil || set.String() != want {
			t.Errorf("%q reads as %q, %v; want %q", text, set, err, want)
		}
	}
	for _, text := range []string{"0", "4095", "65537", "9-3", "1-", "-1", "ten", "1-2-3", "1 2"} {
		if err := new(VLANSet).UnmarshalText([]byte(text)); err == nil {
			t.Errorf("%q was accepted", text)
		}
	}
}
