package harm

import (
	"fmt"
	"strings"
	"testing"

	"bridgemibd/internal/test/e2e/write/rig"
	"bridgemibd/internal/test/lab"
)

// configure gives ports exactly these VLANs, written as lab.Memberships does.
func configure(l *lab.Lab, vlans map[string]string) {
	var commands []string
	for port, old := range l.VLANs() {
		if _, named := vlans[port]; !named {
			continue
		}
		for _, m := range old {
			commands = append(commands, fmt.Sprintf("bridge vlan del dev %s vid %d", port, m.VID))
		}
	}
	for port, list := range vlans {
		for word := range strings.FieldsSeq(list) {
			commands = append(commands, "bridge vlan add dev "+port+" vid "+strings.NewReplacer("p", " pvid", "u", " untagged").Replace(word))
		}
	}
	l.Run(commands...)
}

// restores have a port each. In a SET, # is the port's number, and a list is the present one with the port in (+) or out (-).
var restores = []struct{ name, first, sets, byHand, restored string }{
	{"an access port moved by hand", "1pu", "Pvid.#=99 Egress.1=-", "20pu", "99pu"},
	{"moved by hand without leaving", "1pu", "Pvid.#=99 Egress.1=-", "20pu 99u", "99pu"},
	{"moved by hand without a PVID", "1pu", "Pvid.#=99 Egress.1=-", "20u", "99pu"},
	{"moved back to the default VLAN", "10pu", "Pvid.#=99 Egress.10=-", "1pu", "99pu"},
	{"moved by its lists", "10pu", "Egress.10=- Egress.99=+ Untagged.99=+", "20pu", "99pu"},
	{"tagged VLANs of others stay", "1pu 10", "Pvid.#=99 Egress.1=-", "10 20pu 30", "10 30 99pu"},
	{"a second untagged VLAN that was there stays", "1pu 10u", "Pvid.#=99 Egress.1=-", "1pu 10u", "10u 99pu"},
	{"as does the one that a PVID alone leaves", "10pu", "Pvid.#=99", "10pu", "10u 99pu"},
	{"but not its successor", "10pu", "Pvid.#=99", "20pu", "99pu"},
	{"a local addition is no conflict", "1pu", "Pvid.#=99 Egress.1=-", "20u 99pu", "20u 99pu"},
	{"a port that was taken out of its only VLAN", "10pu", "Egress.10=-", "20pu", ""},
	{"a port whose VLAN is out of service", "40pu", "Row.40=notInService", "20pu", ""},
	{"a native VLAN that SNMP did not choose", "10pu", "Egress.99=+", "20pu", "20pu 99"},
	{"made an access port by its untagged list", "99p", "Untagged.99=+", "20pu", "99pu"},
	{"a port whose VLAN was destroyed is free", "44pu", "Row.44=destroy", "20pu", "20pu"},
	{"a tagged-only port keeps its VLANs", "10pu", "Frames.#=admitOnlyVlanTagged", "20pu", "20u"},
}

// p1 to p16 ── br0 ── trunk (20 and 99)
func TestARestoreGivesAStateThatSomebodyChose(t *testing.T) {
	t.Parallel()
	l := lab.New(t)
	l.AddBridge("br0", "vlan_filtering 1")
	first, byHand := map[string]string{"trunk": "20 99"}, map[string]string{}
	var ports []string
	for i, c := range restores {
		ports = append(ports, fmt.Sprint("p", i+1))
		first[ports[i]], byHand[ports[i]] = c.first, c.byHand
	}
	l.AddHosts("br0", append(ports, "trunk")...)
	configure(l, first)
	snmp := l.Start()
	for i, c := range restores {
		for _, set := range pdu(strings.ReplaceAll(c.sets, "#", fmt.Sprint(i+1))) {
			if name, value, _ := strings.Cut(set, "="); value == "+" || value == "-" {
				set = fmt.Sprintf("%s=0x%x", name, lab.WithPort(snmp.Get(name).Octets, i+1, value == "+"))
			}
			snmp.MustSet(set)
		}
	}
	l.Agent.Stop()
	configure(l, byHand)
	l.Agent.Restart()
	snmp.AwaitServed()
	vlans := l.VLANs()
	for i, c := range restores {
		if got := vlans[ports[i]].String(); got != c.restored {
			t.Errorf("%s: %s is in %q, want %q", c.name, ports[i], got, c.restored)
		}
	}
	l.Host("trunk").WantReach(lab.Frame{VID: 20}, "p10 p13 p15 p16")
}

// p1 (access 20) ── br0 ── p2 (native 10, tagged 30)
func TestAStoreOfFormatOneRestoresWhatItDid(t *testing.T) {
	t.Parallel()
	l := lab.New(t)
	l.AddBridge("br0", "vlan_filtering 1")
	l.AddHosts("br0", "p1", "p2")
	configure(l, map[string]string{"p1": "20pu", "p2": "10pu 30"})
	rig.WriteStore(l, `{"version": 1, "bridges": {"br0": {"ports": {
		"p1": {"untagged": "99", "excluded": "1", "pvid": 99}, "p2": {"untagged": "99", "excluded": "30", "pvid": 99}}}}}`)
	l.Start()
	if got := fmt.Sprint(l.VLANs()["p1"], " | ", l.VLANs()["p2"]); got != "99pu | 10u 99pu" {
		t.Errorf("the ports are in %q", got)
	}
}

// p1 to p4 ── br0 ── p5 (trunk)
func TestANewNativeVLANReplacesOneThatALocalCommandTookAway(t *testing.T) {
	t.Parallel()
	l := lab.New(t)
	l.AddBridge("br0", "vlan_filtering 1")
	l.AddHosts("br0", "p1", "p2", "p3", "p4", "p5")
	configure(l, map[string]string{"p5": "20 21 22 30 99"})
	snmp := l.Start()
	snmp.MustSet(pdu("Pvid.1=99 Pvid.2=99 Pvid.3=99 Pvid.4=99 Egress.1={}")...)
	configure(l, map[string]string{"p1": "20pu", "p2": "21pu", "p3": "22pu", "p4": "1pu"})
	for _, set := range []string{"Pvid.1=30 Egress.20={5}", "Pvid.2=21", "Egress.22={3,5} Untagged.22={3}", "Egress.1={4} Untagged.1={4}"} {
		snmp.MustSet(pdu(set)...)
	}
	before := l.Details()
	reload(l)
	rig.WantSame(t, before, l.Details())
}
