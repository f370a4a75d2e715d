package mstpd

import (
	"errors"
	"os"
	"reflect"
	"strings"
	"testing"
	"time"

	"bridgemibd/bridge"
	"bridgemibd/internal/support/mstpderr"
)

func recorded(t testing.TB, name string) string {
	t.Helper()
	data, err := os.ReadFile("../../testdata/mstpd/" + name)
	if err != nil {
		t.Fatal(err)
	}
	return string(data)
}

// edited parses the recording of br0 after replacing, in both its parts, the first of each old text with the new.
func edited(t *testing.T, oldAndNew ...string) (*status, error) {
	t.Helper()
	tree, ports := recorded(t, "showbridge-br0.json"), recorded(t, "showportdetail-br0.json")
	for i := 0; i < len(oldAndNew); i += 2 {
		if !strings.Contains(tree+ports, oldAndNew[i]) {
			t.Fatalf("the recording has no %s", oldAndNew[i])
		}
		tree, ports = strings.Replace(tree, oldAndNew[i], oldAndNew[i+1], 1), strings.Replace(ports, oldAndNew[i], oldAndNew[i+1], 1)
	}
	return parseStatus("br0", []byte(tree), []byte(ports))
}

func reading(t *testing.T, oldAndNew ...string) *status {
	t.Helper()
	s, err := edited(t, oldAndNew...)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func TestParsesTheRecordings(t *testing.T) {
	s := reading(t)
	root := bridge.ID{0x80, 0, 2, 0, 0, 0, 0, 1}
	timers := bridge.Timers{MaxAge: 2000, HelloTime: 200, ForwardDelay: 1500}
	wantTree := bridge.SpanningTree{
		Mode: bridge.STPUserSpace, Priority: 32768, Root: root, RootCost: 2000, InUse: timers, Own: timers, Changes: 1,
		Rapid: bridge.RapidTree{Known: true, Version: bridge.VersionRSTP, TxHoldCount: 6},
	}
	if s.tree != wantTree || s.rootPort != "swp1" || s.sinceChange != 3*time.Second || s.ageingTime != 30000 || len(s.ports) != 4 {
		t.Errorf("br0 reads %+v", s)
	}
	wantPort := bridge.PortSTP{
		Priority: 128, PathCost: 2000, DesignatedRoot: root, DesignatedBridge: root, DesignatedPort: 0x8002,
		Rapid: bridge.RapidPort{Known: true, State: bridge.Blocking, AdminPointToPoint: bridge.PointToPointAuto, OperPointToPoint: true},
	}
	if got := s.ports["swp2"].stp; got != wantPort {
		t.Errorf("swp2 reads %+v", got)
	}
	if s, err := parseStatus("br1", []byte(recorded(t, "showbridge-br1-root.json")), []byte("[]")); err != nil || s.rootPort != "" {
		t.Errorf("br1 reads %+v, %v", s, err)
	}
}

func TestToleratesOtherVersionsAndRenamedPorts(t *testing.T) {
	s := reading(t, `"stp-enabled":"yes",`, `"later":{"key":[1]},`, `swp1 (#1)`, `old (#2)`, `"bridge-id":"8.000`, `"bridge-id":"F.00A`)
	if s.rootPort != "swp2" || s.tree.Priority != 0xf00a {
		t.Errorf("root port %s, priority %#x", s.rootPort, s.tree.Priority)
	}
	if _, err := edited(t, `"stp-enabled":"yes"`, `"stp-enabled":"no"`); !errors.Is(err, mstpderr.ErrUnmanaged) {
		t.Errorf("a bridge that mstpd only watches: %v", err)
	}
}

func TestRefusesNonsense(t *testing.T) {
	for _, c := range [][3]string{
		{`[{`, `[`, "showbridge printed"},
		{`"bridge":"br0"`, `"bridge":"br9"`, "bridge is"},
		{`"path-cost":"2000",`, ``, "path-cost is missing"},
		{`"path-cost":"2000"`, `"path-cost":2000`, "path-cost is"},
		{`"path-cost":"2000"`, `"path-cost":null`, "path-cost is"},
		{`"path-cost":"2000"`, `"path-cost":"-1"`, "path-cost is"},
		{`"tx-hold-count":"6"`, `"tx-hold-count":"11"`, "tx-hold-count is"},
		{`"rstp"`, `"pvst"`, "force-protocol-version is"},
		{`8.000.02:00:00:00:00:10`, `8.000.02:00:00:00:00:10:11:12`, "bridge-id is"},
		{`8.000.02:00:00:00:00:10`, `18.000.02:00:00:00:00:10`, "bridge-id is"},
		{`(#1)`, `(#7)`, "not among the ports"},
		{`"port":"swp2"`, `"port":"swp1"`, "port is"},
		{`"discarding"`, `"unknown"`, "state is"},
		{`"oper-edge-port":"no"`, `"oper-edge-port":"maybe"`, "oper-edge-port is"},
		{`"admin-point-to-point":"auto"`, `"admin-point-to-point":"unkn"`, "admin-point-to-point is"},
	} {
		if _, err := edited(t, c[0], c[1]); !errors.Is(err, mstpderr.ErrNonsense) || !strings.Contains(err.Error(), c[2]) {
			t.Errorf("with %s for %s: %v, want %q", c[1], c[0], err, c[2])
		}
	}
}

// FuzzParseStatus holds that an error fits one log line, and that what passes fits the MIBs.
func FuzzParseStatus(f *testing.F) {
	f.Add(recorded(f, "showbridge-br0.json"), recorded(f, "showportdetail-br0.json"))
	f.Add(strings.Replace(recorded(f, "showbridge-br1-root.json"), "br1", "br0", 1), "[]")
	f.Add(recorded(f, "commands.txt"), "[null]")
	f.Add(recorded(f, "showbridge-br0.json"), strings.ReplaceAll(recorded(f, "showportdetail-br0.json"), "swp3", "\"},{\\\xff"))
	f.Fuzz(func(t *testing.T, tree, ports string) {
		s, err := parseStatus("br0", []byte(tree), []byte(ports))
		if err != nil {
			if strings.ContainsAny(err.Error(), "\n\x1b") || len(err.Error()) > 5000 {
				t.Errorf("the error is %q", err)
			}
			return
		}
		if _, listed := s.ports[s.rootPort]; listed == (s.rootPort == "") || s.tree.Rapid.TxHoldCount-1 > 9 {
			t.Errorf("accepted %+v", s)
		}
		for _, port := range s.ports {
			if stp := port.stp; stp.PathCost-1 >= 200_000_000 || stp.Priority%16 != 0 || !stp.Rapid.AdminPointToPoint.Valid() {
				t.Errorf("accepted %+v", port)
			}
		}
	})
}

// FuzzNames holds that any names which Linux allows read as themselves, and change nothing else.
func FuzzNames(f *testing.F) {
	for _, name := range []string{`a"b`, `"`, `a\`, `\"`, `\u0041`, `%41`, `","port`, `"},{"port"`, `"}]`, `",`, "\x01\x1b", "\xff\xfe", "é", "(#2)"} {
		f.Add("br0", name, "swp2")
		f.Add(name, name+"1", "2"+name)
	}
	tree, ports := recorded(f, "showbridge-br0.json"), recorded(f, "showportdetail-br0.json")
	f.Fuzz(func(t *testing.T, bridgeName, root, blocked string) {
		taken := map[string]bool{"": true, "swp3": true, "swp4": true}
		for _, name := range []string{bridgeName, root, blocked} {
			if taken[name] || len(name) > 15 || strings.ContainsAny(name, "\x00/: \t\n\v\f\r") {
				return
			}
			taken[name] = true
		}
		rename := strings.NewReplacer("br0", bridgeName, "swp1", root, "swp2", blocked).Replace
		got, err := parseStatus(bridgeName, []byte(rename(tree)), []byte(rename(ports)))
		want := reading(t)
		was := want.ports
		want.rootPort, want.ports = root, map[string]portStatus{root: was["swp1"], blocked: was["swp2"], "swp3": was["swp3"], "swp4": was["swp4"]}
		if err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("got %+v, %v, want %+v", got, err, want)
		}
	})
}
