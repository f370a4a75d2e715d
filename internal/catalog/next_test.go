package catalog_test

import (
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"net/netip"
	"slices"
	"testing"
	"time"

	"bridgemibd/agentx"
	"bridgemibd/bridge"
	"bridgemibd/internal/catalog"
)

// patchyCounters has no values for some rows, so that some cells are missing.
type patchyCounters struct{}

func (patchyCounters) PortFrames(ifIndex int32) (bridge.Frames, bool) {
	return bridge.Frames{In: 5<<32 | 7}, ifIndex%3 != 0
}

func (patchyCounters) VLANFrames(_ int32, vid bridge.VID) (bridge.Frames, bool) {
	return bridge.Frames{}, vid != 64
}

func (patchyCounters) ForwardTransitions(int32) (uint64, bool) { return 0, true }

func pick[T any](random *rand.Rand, choices ...T) T { return choices[random.IntN(len(choices))] }

// randomBridge favours the values at which an index carries.
func randomBridge(random *rand.Rand) (*bridge.Bridge, []bridge.Entry) {
	vlans := []bridge.VID{1, 2, 63, 64, 4094}
	b := &bridge.Bridge{
		Name: "br0", IfIndex: 1, VLANAware: random.IntN(3) > 0, CountsVLANs: true, Snooping: true, HideOwnAddresses: random.IntN(3) == 0,
		FDB: &bridge.FDB{}, Groups: bridge.NewGroups(), Counters: patchyCounters{}, Settings: &bridge.Settings{},
	}
	ports := []*bridge.Port{}
	for i, number := range []bridge.PortNumber{1, 2, 8, 9, 1023, math.MaxUint16} {
		if random.IntN(2) == 0 {
			port := &bridge.Port{Name: fmt.Sprint("p", number), IfIndex: int32(20 - i), Number: number}
			for range random.IntN(4) {
				port.Member = port.Member.With(pick(random, vlans...), true)
			}
			ports = append(ports, port)
		}
	}
	b.SetPorts(ports)
	octet := func() byte { return pick[byte](random, 0, 1, 255) }
	for range random.IntN(30) {
		vid, ifIndex := pick(random, append(vlans, 0, 0, 0)...), int32(15+random.IntN(6))
		address := bridge.MAC{pick[byte](random, 2, 254), 255, 255, 255, octet(), octet()}
		b.FDB.Put(bridge.Entry{VID: vid, Address: address, Destination: bridge.Destination{IfIndex: ifIndex, Kind: bridge.EntryKind(random.IntN(4))}})
		group := pick(random, netip.AddrFrom4([4]byte{239, octet(), 255, octet()}), netip.AddrFrom16([16]byte{0: 255, 1: 2, 15: octet()}))
		b.Groups.Put(bridge.Listener{VID: vid, Address: bridge.GroupMAC(group), IP: group, IfIndex: ifIndex})
	}
	b.Follow(nil, time.Now())
	return b, slices.Collect(b.FDB.All())
}

func walk(t *testing.T, reader *catalog.Reader) []agentx.OID {
	t.Helper()
	var names []agentx.OID
	for next, found := reader.Next(nil); found; next, found = reader.Next(names[len(names)-1]) {
		if len(names) > 0 && next.Name.Compare(names[len(names)-1]) <= 0 {
			t.Fatalf("%v follows %v", next.Name, names[len(names)-1])
		}
		names = append(names, slices.Clone(next.Name))
	}
	return names
}

// near returns an OID that is cut short, too long, or out of range at some place.
func near(random *rand.Rand, name agentx.OID) agentx.OID {
	name = slices.Clone(name)
	for range random.IntN(3) {
		at := max(0, len(name)-1-random.IntN(9))
		switch edge := pick[uint32](random, 0, 1, 255, 256, 300, 4094, 4095, 65535, 65536, math.MaxUint32); random.IntN(4) {
		case 0:
			name = name[:at+1]
		case 1:
			name = append(name, edge)
		case 2:
			name[at] = edge
		default:
			name[at] += pick[uint32](random, 1, math.MaxUint32)
		}
	}
	return name
}

func TestNextAndGetAgreeWithASortedList(t *testing.T) {
	tree := catalog.NewTree(catalog.Options{})
	random := rand.New(rand.NewPCG(7, 8))
	for range 60 {
		b, _ := randomBridge(random)
		reader := tree.Reader(b)
		names := walk(t, reader)
		for range 1500 {
			start := near(random, pick(random, names...))
			at, exists := slices.BinarySearchFunc(names, start, agentx.OID.Compare)
			value := reader.Get(start)
			if exists == (value.Type == agentx.NoSuchInstance || value.Type == agentx.NoSuchObject) {
				t.Fatalf("Get(%v) has type %v, and a walk disagrees", start, value.Type)
			}
			if tree.Object(start) == nil && value.Type != agentx.NoSuchObject {
				t.Fatalf("Get(%v) has type %v outside any object", start, value.Type)
			}
			if exists {
				at++
			}
			if next, found := reader.Next(start); found != (at < len(names)) || found && !slices.Equal(next.Name, names[at]) {
				t.Fatalf("Next(%v) = %v, %v; want the first of %v", start, next.Name, found, names[at:min(at+1, len(names))])
			}
		}
	}
}

// The list above comes from a walk, so this holds the walk to the state itself.
func TestAWalkHasEveryForwardingEntryOnce(t *testing.T) {
	dot1dPort, dot1qPort := agentx.OID{1, 3, 6, 1, 2, 1, 17, 4, 3, 1, 2}, agentx.OID{1, 3, 6, 1, 2, 1, 17, 7, 1, 2, 2, 1, 2}
	tree := catalog.NewTree(catalog.Options{})
	random := rand.New(rand.NewPCG(9, 10))
	for range 100 {
		b, entries := randomBridge(random)
		want, got := map[string]bool{}, map[string]bool{}
		for _, e := range entries {
			a := e.Address
			address := []uint32{uint32(a[0]), uint32(a[1]), uint32(a[2]), uint32(a[3]), uint32(a[4]), uint32(a[5])}
			if e.Kind == bridge.Own && b.HideOwnAddresses {
				continue
			}
			if b.VLANAware || e.VID == 0 {
				want[dot1dPort.Sub(address...).String()] = true
			}
			if b.VLANAware == (e.VID != 0) {
				want[dot1qPort.Sub(max(uint32(e.VID), 1)).Sub(address...).String()] = true
			}
		}
		for _, name := range walk(t, tree.Reader(b)) {
			if name.HasPrefix(dot1dPort) || name.HasPrefix(dot1qPort) {
				got[name.String()] = true
			}
		}
		if !maps.Equal(got, want) {
			t.Fatalf("walked %v, want %v", slices.Sorted(maps.Keys(got)), slices.Sorted(maps.Keys(want)))
		}
	}
}

func TestWalkingTheFDBAllocatesNothing(t *testing.T) {
	b := &bridge.Bridge{VLANAware: true, FDB: &bridge.FDB{}, Groups: bridge.NewGroups(), Settings: &bridge.Settings{}}
	for i := range 1000 {
		b.FDB.Put(bridge.Entry{VID: 1, Address: bridge.MAC{2, 0, 0, 0, byte(i >> 8), byte(i)}})
	}
	b.Follow(nil, time.Now())
	reader := catalog.NewTree(catalog.Options{}).Reader(b)
	for _, column := range []agentx.OID{
		{1, 3, 6, 1, 2, 1, 17, 4, 3, 1, 1}, {1, 3, 6, 1, 2, 1, 17, 4, 3, 1, 2}, {1, 3, 6, 1, 2, 1, 17, 7, 1, 2, 2, 1, 3},
	} {
		next := agentx.VarBind{Name: column}
		if allocations := testing.AllocsPerRun(500, func() { next, _ = reader.Next(next.Name) }); allocations > 0 || !next.Name.HasPrefix(column) {
			t.Errorf("%v: %v allocations a row, ending at %v", column, allocations, next.Name)
		}
	}
}
