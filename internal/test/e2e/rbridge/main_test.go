// Package rbridge tests RBRIDGE-MIB through snmpd, with and without a TRILL engine.
package rbridge

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"bridgemibd/internal/test/lab"
)

const subtree = "1.3.6.1.2.1.214"

func TestMain(m *testing.M) { lab.Main(m) }

// newSwitch builds
//
//	p1 (1pu) ──┐
//	p2 (1pu 10) ── br0
//	p3 (10 20) ─┘
func newSwitch(t *testing.T) *lab.Lab {
	t.Helper()
	l := lab.New(t)
	buildSwitch(l, "p1", "p2", "p3")
	return l
}

// buildSwitch numbers the ports in the given order.
func buildSwitch(l *lab.Lab, ports ...string) {
	l.AddBridge("br0", "vlan_filtering 1")
	l.AddHosts("br0", ports...)
	l.Run("bridge vlan add dev p2 vid 10", "bridge vlan add dev p3 vid 10", "bridge vlan add dev p3 vid 20", "bridge vlan del dev p3 vid 1")
}

func start(l *lab.Lab, flags ...string) *lab.Client {
	snmp := l.Start(flags...)
	awaitModule(snmp)
	return snmp
}

// awaitModule waits for the subtree, which is registered a moment after dot1dBridge.
func awaitModule(snmp *lab.Client) { snmp.Await("rbridgeDtreeMaxTrees.0=0") }

// row spells the cells of one row: row("rbridgeDtree", 1, "Nickname=7 Ingress=true").
func row[I int | string](prefix string, index I, cells string) (lines []string) {
	for cell := range strings.FieldsSeq(cells) {
		name, value, _ := strings.Cut(cell, "=")
		lines = append(lines, fmt.Sprintf("%s%s.%v=%s", prefix, name, index, value))
	}
	return lines
}

func scalars(cells string) []string { return row("rbridge", 0, cells) }

func wantRules(t *testing.T, l *lab.Lab, want bool) {
	t.Helper()
	if err := checkRules(l, want); err != nil {
		t.Error(err)
	}
}

func checkRules(l *lab.Lab, want bool) error {
	tables := strings.Fields(l.Output("nft", "list tables"))
	if got := slices.Contains(tables, "bridgemibd-trill-trunks"); got != want {
		return fmt.Errorf("nftables has %v; want ours among them: %v", tables, want)
	}
	return nil
}
