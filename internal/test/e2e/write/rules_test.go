package write

import (
	"slices"
	"testing"

	"bridgemibd/internal/test/lab"
)

// rule is SETs that succeed on the office switch, and what they must leave.
type rule struct {
	name   string
	sets   []string
	kernel string
	reads  string
}

var rules = []rule{
	{"a SET that changes nothing", []string{"Egress.10={1,2,4} Untagged.10={1,2} Pvid.1=10 Row.10=active Frames.1=admitAll Name.10=VLAN10"},
		officeVLANs, "Name.10=VLAN10"},
	{"one value twice", []string{"Pvid.1=20 Pvid.1=20"}, "10u 20pu | 10pu | 20pu | 1pu 10 20", "Pvid.1=20"},
	{"a new member is tagged", []string{"Egress.20={1,3,4}"}, "10pu 20 | 10pu | 20pu | 1pu 10 20", "Untagged.20={3}"},
	{"untagged in two VLANs", []string{"Egress.20={1,3,4} Untagged.20={1,3}"}, "10pu 20u | 10pu | 20pu | 1pu 10 20", "Pvid.1=10"},
	{"leaving clears untagged", []string{"Egress.10={2,4}", "Egress.10={1,2,4}"},
		"10 | 10pu | 20pu | 1pu 10 20", "Untagged.10={2} Pvid.1=10 Frames.1=admitOnlyVlanTagged"},
	{"a PVID keeps a member tagged", []string{"Pvid.4=10"}, "10pu | 10pu | 20pu | 1u 10p 20", "Untagged.10={1,2}"},
	{"a PVID makes the member that untagged names", []string{"Untagged.20={1,3} Pvid.1=20"}, "10u 20pu | 10pu | 20pu | 1pu 10 20", "Egress.20={1,3,4}"},
	{"a PVID in a VLAN of the same SET", []string{"Pvid.1=30 Name.30=x Row.30=createAndGo"}, "10u 30pu | 10pu | 20pu | 1pu 10 20", "Egress.30={1}"},
	{"the one untagged VLAN becomes the PVID", []string{"Egress.10={2,4}", "Egress.20={1,3,4}", "Untagged.20={1,3}"},
		"20pu | 10pu | 20pu | 1pu 10 20", "Pvid.1=20 Frames.1=admitAll"},
	{"but not one of two", []string{"Egress.20={1,3,4} Untagged.20={1,3} Egress.1={1,4} Untagged.1={1,4} Egress.10={2,4}"},
		"1u 20u | 10pu | 20pu | 1pu 10 20", "Pvid.1=10 Frames.1=admitOnlyVlanTagged"},
	{"nor on a tagged-only port", []string{"Frames.1=admitOnlyVlanTagged", "Egress.20={1,3,4} Untagged.20={1,3} Egress.10={2,4}"},
		"20u | 10pu | 20pu | 1pu 10 20", "Pvid.1=10 Frames.1=admitOnlyVlanTagged"},
	{"a tagged-only port remembers its PVID", []string{"Frames.4=admitOnlyVlanTagged", "Pvid.4=20"},
		"10pu | 10pu | 20pu | 1u 10 20", "Pvid.4=20 Frames.4=admitOnlyVlanTagged"},
	{"and uses it once it admits all", []string{"Frames.4=admitOnlyVlanTagged Pvid.4=20", "Frames.4=admitAll"},
		"10pu | 10pu | 20pu | 1u 10 20p", "Pvid.4=20 Frames.4=admitAll"},
	{"destroying a port's only VLAN", []string{"Row.20=destroy"}, "10pu | 10pu |  | 1pu 10", "Pvid.3=1 Frames.3=admitOnlyVlanTagged Row.20=noSuchInstance"},
	{"an emptied VLAN stays", []string{"Egress.20={}"}, "10pu | 10pu |  | 1pu 10", "Row.20=active Pvid.3=20"},
	{"the bridge's VLAN may lose its ports", []string{"Egress.1=0x"}, "10pu | 10pu | 20pu | 10 20", "Row.1=active Egress.1={}"},
	{"a long zero-padded list", []string{"Egress.20=0xb0000000000000000000"}, "10pu 20 | 10pu | 20pu | 1pu 10 20", "Egress.20={1,3,4}"},
	{"from egress to forbidden", []string{"Forbidden.10={1} Egress.10={2,4}"}, " | 10pu | 20pu | 1pu 10 20", "Forbidden.10={1}"},
	{"from forbidden to egress", []string{"Forbidden.20={1}", "Egress.20={1,3,4} Forbidden.20={}"}, "10pu 20 | 10pu | 20pu | 1pu 10 20", "Forbidden.20={}"},
	{"the empty name", []string{"Name.10=x", "Name.10="}, officeVLANs, "Name.10=VLAN10"},
	{"the highest VID", []string{"Row.4094=createAndGo Egress.4094={4}"}, "10pu | 10pu | 20pu | 1pu 10 20 4094", "Name.4094=VLAN4094"},
	{"a VLAN made again is new", []string{"Name.20=x Forbidden.20={1}", "Row.20=destroy", "Row.20=createAndGo"},
		"10pu | 10pu |  | 1pu 10", "Name.20=VLAN20 Egress.20={} Forbidden.20={} Untagged.20={}"},
	{"ingress filtering on", []string{"dot1qPortIngressFiltering.1=true"}, officeVLANs, "dot1qPortIngressFiltering.1=true"},
}

// Each rule is tried with its varbinds in both orders, on one switch that is put back in between.
func TestVLANRules(t *testing.T) {
	l := office(t)
	snmp := l.Start()
	for _, r := range rules {
		t.Run(r.name, func(t *testing.T) {
			snmp := snmp.For(t)
			for _, backwards := range []bool{false, true} {
				resetOffice(snmp)
				for _, set := range r.sets {
					varbinds := pdu(set)
					if backwards {
						slices.Reverse(varbinds)
					}
					snmp.MustSet(varbinds...)
				}
				snmp.Want(pdu(r.reads)...)
				wantVLANs(t, l, r.kernel)
			}
		})
	}
}

func resetOffice(snmp *lab.Client) {
	snmp.MustSet(pdu("Row.10=destroy Row.20=destroy Row.30=destroy Row.4094=destroy")...)
	snmp.MustSet(pdu(`Row.10=createAndGo Egress.10={1,2,4} Untagged.10={1,2} Row.20=createAndGo Egress.20={3,4} Untagged.20={3}
		Egress.1={4} Untagged.1={4} Pvid.1=10 Pvid.2=10 Pvid.3=20 Pvid.4=1 Frames.1=admitAll Frames.4=admitAll`)...)
}

func TestAcceptableFrameTypes(t *testing.T) {
	l := office(t)
	snmp := l.Start()
	trunk := l.Host("p4")
	snmp.MustSet(pdu("Pvid.4=20 Frames.4=admitOnlyVlanTagged")...)
	trunk.WantReach(lab.Frame{}, "")
	trunk.WantReach(lab.Frame{Priority: 3}, "")
	trunk.WantReach(lab.Frame{VID: 20}, "p3")
	snmp.MustSet(pdu("Frames.4=admitAll")...)
	trunk.WantReach(lab.Frame{}, "p3")
}

func TestRowsComeFromPortsAndTheBridgeDevice(t *testing.T) {
	l := office(t)
	l.Run("bridge vlan add dev br0 vid 99 self", "bridge vlan add dev p4 vid 1 untagged")
	snmp := l.Start()
	snmp.WantWalk(nameColumn, pdu("Name.1=VLAN1 Name.10=VLAN10 Name.20=VLAN20 Name.99=VLAN99")...)
	snmp.Want(pdu("Pvid.4=1 Frames.4=admitOnlyVlanTagged")...)
	snmp.WantRefused("inconsistentValue", 1, pdu("Row.99=destroy")...)

	// A VLAN that SNMP never wrote goes with its last member.
	l.Run("bridge vlan del dev br0 vid 99 self")
	snmp.Await(pdu("Row.99=noSuchInstance")...)

	snmp.MustSet(pdu("Row.30=createAndGo")...)
	snmp.WantWalk("dot1qVlanStatus", "dot1qVlanStatus.0.1=permanent", "dot1qVlanStatus.0.10=permanent",
		"dot1qVlanStatus.0.20=permanent", "dot1qVlanStatus.0.30=permanent")
}
