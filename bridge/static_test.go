package bridge

import (
	"cmp"
	"encoding/json"
	"math/rand/v2"
	"slices"
	"testing"
)

func TestSeekStaticAgreesWithASortedList(t *testing.T) {
	type row struct {
		address MAC
		port    PortNumber
	}
	compare := func(a, b row) int {
		return cmp.Or(cmp.Compare(a.address.number(), b.address.number()), cmp.Compare(a.port, b.port))
	}
	addresses := []MAC{{1, 0, 0x5e}, {2, 0, 0, 0, 0, 0xff}, {2, 0, 0, 0, 1}, {3}, {0xfe, 0xff, 0xff, 0xff, 0xff, 0xff}, broadcast}
	// The names sort against the numbers, and "gone" is no port.
	numbers := map[string]PortNumber{"": 0, "b": 1, "a": 2}
	random := rand.New(rand.NewPCG(1, 2))
	for range 200 {
		b := &Bridge{FDB: &FDB{}, Settings: &Settings{}}
		b.SetPorts([]*Port{{Name: "b", IfIndex: 1, Number: 1}, {Name: "a", IfIndex: 2, Number: 2}})
		var want []row
		for _, address := range addresses {
			for _, name := range []string{"", "a", "b", "gone"} {
				if random.IntN(3) > 0 {
					continue
				}
				b.Settings.Static = append(b.Settings.Static, StaticEntry{StaticKey: StaticKey{Address: address, ReceivePort: name}})
				if number, present := numbers[name]; present {
					want = append(want, row{address, number})
				}
			}
		}
		b.SetFilters(&Filters{})
		slices.SortFunc(want, compare)
		from := row{addresses[random.IntN(len(addresses))], PortNumber(random.IntN(4))}
		check := func(table string, in func(MAC) bool, got StaticEntry, found bool) {
			at := slices.IndexFunc(want, func(r row) bool { return in(r.address) && compare(r, from) >= 0 })
			if found != (at >= 0) || found && want[at] != (row{got.Address, b.ReceivePortOf(got)}) {
				t.Fatalf("%s from %v in %v: %v, %v", table, from, want, got, found)
			}
		}
		got, found := b.SeekStatic(1, from.address, from.port)
		check("hosts", MAC.IsHost, got, found)
		got, found = b.SeekStaticGroup(1, from.address, from.port)
		check("groups", MAC.IsGroup, got, found)
		got, found = b.SeekStaticAddress(from.address, from.port)
		check("both", func(MAC) bool { return true }, got, found)
	}
}

func TestStoredFiltersAreValidated(t *testing.T) {
	for text, valid := range map[string]bool{
		`{"static": [{"address": "02:00:00:00:00:01", "ports": []}]}`:                                            true,
		`{"static": [{"address": "03:00:00:00:00:01", "receivePort": "a", "ports": ["b"], "forbidden": ["c"]}]}`: true,
		`{"filter": {"10": {"forwardAll": {"ports": ["a"]}, "forwardUnregistered": {"forbidden": ["a"]}}}}`:      true,
		`{"static": [{"address": "02:00:00:00:00:01"}]}`:                                                         false,
		`{"static": [{"address": "02:00:00:00:00:01", "ports": [], "forbidden": ["a"]}]}`:                        false,
		`{"static": [{"address": "03:00:00:00:00:01", "ports": ["a"], "forbidden": ["a"]}]}`:                     false,
		`{"static": [{"address": "01:80:c2:00:00:00", "ports": []}]}`:                                            false,
		`{"filter": {"10": {"forwardAll": {"ports": ["a"], "forbidden": ["a"]}}}}`:                               false,
		`{"filter": {"4095": {"forwardAll": {"ports": ["a"]}}}}`:                                                 false,
	} {
		var settings Settings
		if err := cmp.Or(json.Unmarshal([]byte(text), &settings), settings.Validate()); (err == nil) != valid {
			t.Errorf("%s: %v", text, err)
		}
	}
}
