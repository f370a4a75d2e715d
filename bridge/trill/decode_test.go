package trill

import (
	"maps"
	"slices"
	"strings"
	"testing"

	"bridgemibd/bridge"
)

var testPorts = portNumbers{"p1": 1, "p2": 7}

func put(table, fields string) string { return `{"type":"put","table":"` + table + `",` + fields + `}` }

// extremes has a line for each table, with values at the ends of their ranges.
var extremes = []string{
	put("rbridge", `"trillVersion":4294967295,"campusMtu":1470`),
	put("nickname", `"nickname":65471,"priority":127,"treePriority":1`),
	put("mac", `"vlan":4094,"mac":"fe:ff:ff:ff:ff:ff","status":"esadi","nickname":0,"port":null,"confidence":255`),
	put("route", `"nickname":1,"port":"p2","nextHop":65471,"hops":0`),
	put("flood", `"nickname":1,"ports":["p2","p1","p2"]`),
	put("tree", `"number":65535,"nickname":1,"ingress":false`),
	put("neighbor", `"mac":"02:00:00:00:00:01","mtu":0,"failedMtuTest":true`),
	put("port", `"port":"p1","state":"broken","designatedVlan":1,"forwarderVlans":"1-4094","stpRoot":"ffff.02:00:00:00:00:01"`),
	put("counters", `"port":"p1","rpfFailures":0,"hopCountDrops":0,"optionDrops":0,"inFrames":18446744073709551615,"outFrames":0`),
	put("vlan", `"vlan":1,"esadiDrb":"02:00:00:00:00:01"`),
}

// refused maps bad lines to part of the complaint.
var refused = map[string]string{
	`null`:                           "not one JSON object",
	`[]`:                             "not one JSON object",
	`{"type":"event"} {}`:            "not one JSON object",
	`{}`:                             "type is missing",
	`{"type":7}`:                     "must be a string",
	`{"type":"config"}`:              "type: must be one of",
	`{"type":"hello"}`:               "version is missing",
	`{"type":"hello","version":2}`:   "speaks version 1",
	`{"type":"event","name":"x"}`:    "newDrb, topologyChange",
	`{"type":"accept"}`:              "id is missing",
	`{"type":"clear","table":"fib"}`: "table: must be one of",
	`{"type":"delete","table":"vlan","vlan":1,"forwarderLosses":1}`: "not a field",
	put("rbridge", `"campusMtu":1469`):                              "1470 to 65535",
	put("rbridge", `"maxTrees":4294967296`):                         "maxTrees",
	put("rbridge", `"maxTrees":-1`):                                 "maxTrees",
	put("rbridge", `"maxTrees":1.5`):                                "maxTrees",
	put("rbridge", `"maxTrees":"1"`):                                "maxTrees",
	put("nickname", `"nickname":0,"priority":1,"treePriority":1`):   "1 to 65471",
	put("nickname", `"nickname":1,"priority":128,"treePriority":1`): "0 to 127",
	put("nickname", `"nickname":1,"priority":1,"treePriority":0`):   "treePriority",
	put("mac", `"vlan":4095`):                                       "1 to 4094",
	put("mac", `"vlan":1,"mac":"01:00:5e:00:00:01"`):                "unicast",
	put("mac", `"vlan":1,"mac":"02:00:00:00:00:01","status":3`):     "status",
	put("route", `"nickname":1,"port":"p1","nextHop":2`):            "hops is missing",
	put("flood", `"nickname":1,"ports":["p1","p3"]`):                `no port "p3"`,
	put("flood", `"nickname":1,"ports":"p1"`):                       "list of port names",
	put("tree", `"number":65536`):                                   "0 to 65535",
	put("tree", `"number":1,"nickname":1,"ingress":1`):              "true or false",
	put("port", `"port":"p1","inhibitedVlans":"0-9"`):               "inhibitedVlans",
	put("port", `"port":"p1","stpRoot":"18000.02:00:00:00:00:01"`):  "not a bridge ID",
}

func apply(e *bridge.Engine, line string) error {
	m, err := decode([]byte(line), testPorts)
	if change, isEdit := m.(edit); isEdit {
		return change(e)
	}
	return err
}

func rowCounts(e *bridge.Engine) []int {
	return []int{
		e.Summary.Len(), e.Nicknames.Len(), e.Stations.Len(), e.Routes.Len(), e.FloodRoutes.Len(),
		e.Trees.Len(), e.Neighbours.Len(), e.Ports.Len(), e.Counters.Len(), e.VLANs.Len(),
	}
}

func TestEachLineFillsItsOwnTableAndNoEarlierSnapshot(t *testing.T) {
	var e bridge.Engine
	want := make([]int, len(tables))
	for i, line := range extremes {
		snapshot := e.Snapshot()
		if err := apply(&e, line); err != nil {
			t.Fatalf("%s: %v", line, err)
		}
		if got := rowCounts(snapshot); !slices.Equal(got, want) {
			t.Errorf("%s changed a snapshot: %v", line, got)
		}
		if want[i] = 1; !slices.Equal(rowCounts(&e), want) {
			t.Errorf("after %s the tables have %v rows", line, rowCounts(&e))
		}
	}
	if flood, _ := e.FloodRoutes.Get(bridge.FloodRoute{Root: 1}); !slices.Equal(flood.Ports, []bridge.PortNumber{1, 7}) {
		t.Errorf("the flood route has ports %v", flood.Ports)
	}
}

func TestBadLinesAreRefusedWithTheirFault(t *testing.T) {
	for line, complaint := range refused {
		if m, err := decode([]byte(line), testPorts); m != nil || err == nil || !strings.Contains(err.Error(), complaint) {
			t.Errorf("%s: got %v, %v; want an error with %q", line, m, err, complaint)
		}
	}
}

func TestAFullTableTakesReplacementsOnly(t *testing.T) {
	var e bridge.Engine
	for number := range uint16(maxTrees) {
		e.Trees.Put(bridge.DistributionTree{Number: number})
	}
	if err := apply(&e, put("tree", `"number":0,"nickname":9,"ingress":true`)); err != nil {
		t.Error(err)
	}
	if err := apply(&e, put("tree", `"number":1024,"nickname":9,"ingress":true`)); err == nil || e.Trees.Len() != 1024 {
		t.Errorf("one tree too many: %v, and %d rows", err, e.Trees.Len())
	}
}

// FuzzDecode holds whatever is accepted against the ranges of RFC 6850.
func FuzzDecode(f *testing.F) {
	for _, line := range slices.Concat(extremes, slices.Collect(maps.Keys(refused))) {
		f.Add(line)
	}
	f.Fuzz(func(t *testing.T, line string) {
		var e bridge.Engine
		if err := apply(&e, line); err != nil && (len(err.Error()) > 400 || slices.Max(rowCounts(&e)) > 0) {
			t.Fatalf("the refusal has %d bytes, and left %v rows", len(err.Error()), rowCounts(&e))
		}
		require := func(holds bool) {
			t.Helper()
			if !holds {
				t.Fatal("a value out of range was accepted")
			}
		}
		isNickname := func(n bridge.Nickname) bool { return 1 <= n && n <= 65471 }
		isPort := func(p bridge.PortNumber) bool { return p == 1 || p == 7 }
		for n := range e.Nicknames.All() {
			require(isNickname(n.Name) && n.Priority < 128 && n.TreePriority > 0)
		}
		for s := range e.Stations.All() {
			require(bridge.VID(s.Database).Valid() && s.Address[0]&1 == 0 && s.Egress <= 65471 && 1 <= s.Origin && s.Origin <= 6 && (s.Port == 0 || isPort(s.Port)))
		}
		for r := range e.Routes.All() {
			require(isNickname(r.To) && isNickname(r.NextHop) && isPort(r.Port))
		}
		for r := range e.FloodRoutes.All() {
			require(isNickname(r.Root) && len(r.Ports) <= 2 && slices.IsSorted(r.Ports))
		}
		for tree := range e.Trees.All() {
			require(isNickname(tree.Root))
		}
		for p := range e.Ports.All() {
			require(isPort(p.Port) && (p.State == nil || 1 <= *p.State && *p.State <= 5) && (p.DesignatedVLAN == nil || p.DesignatedVLAN.Valid()))
		}
	})
}
