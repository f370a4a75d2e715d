package write

import (
	"encoding/json"
	"errors"
	"flag"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"bridgemibd/internal/test/e2e/write/rig"
	"bridgemibd/internal/test/lab"
)

var (
	modelSeed = flag.Uint64("model.seed", 1, "seed of the random SETs")
	modelSets = flag.Int("model.sets", 80, "number of random SETs")
)

var modelVIDs = []int{1, 10, 11, 4094}

func pick[T any](random *rand.Rand, choices ...T) T { return choices[random.IntN(len(choices))] }

// randomEdit leans towards what could succeed, since most blind choices are refused.
func randomEdit(random *rand.Rand, m model) edit {
	vid, port := pick(random, modelVIDs...), 1+random.IntN(modelPorts)
	v, exists := m.vlans[vid]
	blind := random.IntN(8) == 0
	ports := portSet(random.IntN(1<<modelPorts)) << 1
	narrowed := func(to portSet) portSet {
		if blind {
			return ports | pick[portSet](random, 0, 0, 0, 1<<(modelPorts+1))
		}
		return ports & to
	}
	if !exists && !blind {
		return edit{column: statusColumn, index: vid, word: pick(random, "createAndGo", "createAndGo", "createAndWait")}
	}
	status := pick(random, "active", "active", "notInService", "destroy")
	if blind {
		status = pick(random, status, "notReady", "createAndGo", "createAndWait")
	}
	return pick(random,
		edit{column: statusColumn, index: vid, word: status},
		edit{column: nameColumn, index: vid, word: pick(random, "", "a", "bé")},
		edit{column: egressColumn, index: vid, ports: narrowed(^v.forbidden)},
		edit{column: egressColumn, index: vid, ports: v.egress ^ 1<<port},
		edit{column: untaggedColumn, index: vid, ports: narrowed(v.egress)},
		edit{column: forbiddenColumn, index: vid, ports: narrowed(^v.egress & (1 << port))},
		edit{column: pvidColumn, index: port, number: vid},
		edit{column: framesColumn, index: port, word: pick(random, "admitAll", "admitAll", "admitOnlyVlanTagged")},
		edit{column: costColumn, index: port, number: pick(random, 1, 2, 19, 100, 65535, 65536)},
	)
}

func TestRandomSetsAgainstAModel(t *testing.T) {
	t.Parallel()
	l := lab.New(t)
	l.AddBridge("br0", "vlan_filtering 1")
	l.AddHosts("br0", "p1", "p2", "p3", "p4")
	snmp := l.Start()
	firstCost := l.SysfsInt("p1/brport/path_cost")
	m, random, refused := newModel(firstCost), rand.New(rand.NewPCG(*modelSeed, 0)), 0
	for n := range *modelSets {
		r, varbinds := make(request, 1+random.IntN(4)), []string{}
		for i := range r {
			r[i] = randomEdit(random, m)
			varbinds = append(varbinds, r[i].String())
		}
		next, valid := m.apply(r)
		storeBefore := rig.ReadStore(l)
		status := snmp.Set(varbinds...)
		store := rig.ReadStore(l)
		err := errors.Join(checkKernel(l, next), snmp.CheckWalk(rig.VLANStaticTable, next.vlanRows()...),
			snmp.Check(next.portCells()...), checkStore(store, next, firstCost))
		if !valid {
			refused++
		}
		if valid != (status == lab.OK) || !valid && store != storeBefore {
			err = errors.Join(err, fmt.Errorf("got %w, but the model says valid=%t", status, valid))
		}
		if err != nil {
			t.Fatalf("seed %d, SET %d, %q\non %+v:\n%v\n%s", *modelSeed, n, varbinds, m, err, store)
		}
		m = next
	}
	t.Logf("%d of %d SETs were refused", refused, *modelSets)
	if refused < *modelSets/5 || refused > *modelSets*4/5 {
		t.Error("that mix shows too little")
	}

	// The store alone must rebuild the last state.
	l.Agent.Kill()
	l.Run("ip link del br0")
	l.AddBridge("br0", "vlan_filtering 1")
	l.Run("ip link set p1 master br0", "ip link set p2 master br0", "ip link set p3 master br0", "ip link set p4 master br0")
	l.Agent.Restart()
	snmp.AwaitWalk(rig.VLANStaticTable, m.vlanRows()...)
	if err := errors.Join(checkKernel(l, m), snmp.Check(m.portCells()...)); err != nil {
		t.Error(err)
	}
}

func checkKernel(l *lab.Lab, m model) (err error) {
	var ports []string
	for port := 1; port <= modelPorts; port++ {
		ports = append(ports, m.kernelVLANs(port))
		if cost := l.SysfsInt(fmt.Sprintf("p%d/brport/path_cost", port)); cost != m.ports[port].cost {
			err = fmt.Errorf("p%d costs %d in the kernel", port, cost)
		}
	}
	return errors.Join(err, checkVLANs(l, strings.Join(ports, " | ")))
}

// storedVIDs is a list such as "1,10-11".
type storedVIDs string

func (list storedVIDs) has(vid int) bool {
	return slices.ContainsFunc(strings.Split(string(list), ","), func(word string) bool {
		var first, last int
		_, _ = fmt.Sscanf(word, "%d-%d", &first, &last) // a single VID leaves last at 0
		return first <= vid && vid <= max(first, last)
	})
}

type storedBridge struct {
	VLANs map[int]struct {
		Name         string
		NotInService bool
	}
	Ports map[string]struct {
		Tagged, Untagged, Excluded, Forbidden storedVIDs
		PVID                                  *int
		TaggedOnly                            bool
		STP                                   struct{ PathCost *int }
	}
}

// checkStore lays the store over a new bridge, and compares the result with the model.
func checkStore(text string, want model, firstCost int) error {
	var file struct{ Bridges map[string]storedBridge }
	if text != rig.NoStore {
		if err := json.Unmarshal([]byte(text), &file); err != nil {
			return err
		}
	}
	got, stored := newModel(firstCost), file.Bridges["br0"]
	for vid, retained := range stored.VLANs {
		v := got.vlans[vid]
		v.name, v.suspended = retained.Name, retained.NotInService
		got.vlans[vid] = v
	}
	for port := 1; port <= modelPorts; port++ {
		retained, bit := stored.Ports[fmt.Sprint("p", port)], portSet(1)<<port
		for _, vid := range modelVIDs {
			v := got.vlans[vid]
			switch {
			case retained.Tagged.has(vid):
				v.egress, v.untagged = v.egress|bit, v.untagged&^bit
			case retained.Untagged.has(vid):
				v.egress, v.untagged = v.egress|bit, v.untagged|bit
			case retained.Excluded.has(vid):
				v.egress, v.untagged = v.egress&^bit, v.untagged&^bit
			}
			if retained.Forbidden.has(vid) {
				v.forbidden |= bit
			}
			if v != got.vlans[vid] {
				got.vlans[vid] = v
			}
		}
		p := &got.ports[port]
		if retained.PVID != nil {
			p.pvid = *retained.PVID
		}
		if retained.STP.PathCost != nil {
			p.cost = *retained.STP.PathCost
		}
		if got.kernelVLANs(port) != want.kernelVLANs(port) || p.cost != want.ports[port].cost || retained.TaggedOnly != want.ports[port].taggedOnly {
			return fmt.Errorf("the store is wrong about p%d", port)
		}
	}
	return rig.CheckSame(slices.Sorted(slices.Values(want.vlanRows())), slices.Sorted(slices.Values(got.vlanRows())))
}
