package write

import (
	"fmt"
	"os"
	"strings"
	"testing"

	"bridgemibd/internal/test/lab"
)

// flipped reads a PortList, changes one port's bit, and returns the varbind that writes it to target, as managers do.
func flipped(snmp *lab.Client, source, target string, port int, member bool) string {
	return fmt.Sprintf("%s=0x%x", target, lab.WithPort(snmp.Get(source).Octets, port, member))
}

// underBothProfiles keeps the kernel's port numbers, in which the tests are written.
func underBothProfiles(t *testing.T, test func(t *testing.T, l *lab.Lab, snmp *lab.Client, isSwitch bool)) {
	t.Parallel()
	for _, profile := range []string{"classic", "switch"} {
		t.Run(profile, func(t *testing.T) {
			l := office(t)
			test(t, l, l.Start("--profile", profile, "--port-numbering", "kernel"), profile == "switch")
		})
	}
}

func TestManagersMoveAnAccessPort(t *testing.T) { underBothProfiles(t, managersMoveAnAccessPort) }

func managersMoveAnAccessPort(t *testing.T, l *lab.Lab, snmp *lab.Client, isSwitch bool) {
	flip := func(column string, vid int, member bool) string {
		name := fmt.Sprint(column, ".", vid)
		return flipped(snmp, name, name, 1, member)
	}
	type sequence struct {
		manager string
		move    func(from, to int)
	}
	sequences := []sequence{
		{"NAV and OpenL2M", func(from, to int) {
			snmp.MustSet(fmt.Sprint("dot1qPvid.1=", to))
			snmp.MustSet(flip(egressColumn, from, false))
		}},
		{"PacketFence for HP", func(from, to int) {
			snmp.MustSet(flip(egressColumn, to, true), flip(untaggedColumn, to, true), flip(untaggedColumn, from, false), flip(egressColumn, from, false))
		}},
		{"PacketFence for D-Link", func(from, to int) {
			snmp.MustSet(flip(untaggedColumn, from, false), flip(egressColumn, from, false), flip(egressColumn, to, true), flip(untaggedColumn, to, true))
		}},
		{"PacketFence for Accton", func(from, to int) {
			snmp.MustSet(flip(egressColumn, to, true), flip(untaggedColumn, to, true), fmt.Sprint("dot1qPvid.1=", to))
			snmp.MustSet(flip(untaggedColumn, from, false), flip(egressColumn, from, false))
		}},
		{"SNMP::Info", func(from, to int) {
			fromEarlierRead := flip(egressColumn, from, false)
			snmp.MustSet(fmt.Sprint("dot1qPvid.1=", to))
			snmp.MustSet(fromEarlierRead)
		}},
	}
	if isSwitch {
		sequences = append(sequences, sequence{"a script", func(_, to int) { snmp.MustSet(fmt.Sprint("dot1qPvid.1=", to)) }})
	}
	for _, s := range sequences {
		t.Log(s.manager)
		s.move(10, 20)
		snmp.Want(pdu("Pvid.1=20 Frames.1=admitAll Egress.10={2,4} Untagged.10={2} Egress.20={1,3,4} Untagged.20={1,3}")...)
		wantVLANs(t, l, "20pu | 10pu | 20pu | 1pu 10 20")
		l.Host("p1").WantReach(lab.Frame{}, "p3 p4:20")
		l.Host("p1").WantReach(lab.Frame{VID: 10}, "")
		l.Host("p4").WantReach(lab.Frame{VID: 20}, "p1 p3")
		l.Host("p4").WantReach(lab.Frame{VID: 10}, "p2")

		s.move(20, 10)
		wantVLANs(t, l, officeVLANs)
		l.Host("p1").WantReach(lab.Frame{}, "p2 p4:10")
	}
}

// SNMP::Info indexes dot1qPvid by ifIndex.
func TestManagerThatTakesIfIndexForPortNumber(t *testing.T) {
	l := office(t)
	snmp := l.Start("--port-numbering", "ifindex")
	port := l.IfIndex("p1")
	if port == l.PortNumber("p1") {
		t.Fatal("p1's two numbers are equal, so the test would show nothing")
	}
	fromEarlierRead := flipped(snmp, egressColumn+".10", egressColumn+".10", port, false)
	snmp.MustSet(fmt.Sprintf("dot1qPvid.%d=20", port))
	snmp.MustSet(fromEarlierRead)
	wantVLANs(t, l, "20pu | 10pu | 20pu | 1pu 10 20")
	l.Host("p1").WantReach(lab.Frame{}, "p3 p4:20")
}

func TestManagerMakesATrunk(t *testing.T) { underBothProfiles(t, managerMakesATrunk) }

func managerMakesATrunk(t *testing.T, l *lab.Lab, snmp *lab.Client, _ bool) {
	snmp.MustSet("dot1qPvid.1=1")
	snmp.MustSet(flipped(snmp, egressColumn+".10", egressColumn+".10", 1, false))
	snmp.MustSet(flipped(snmp, "dot1qVlanCurrentEgressPorts.0.10", egressColumn+".10", 1, true))
	snmp.MustSet(flipped(snmp, egressColumn+".20", egressColumn+".20", 1, true))

	wantVLANs(t, l, "1pu 10 20 | 10pu | 20pu | 1pu 10 20")
	l.Host("p1").WantReach(lab.Frame{}, "p4")
	l.Host("p1").WantReach(lab.Frame{VID: 10}, "p2 p4:10")
	l.Host("p3").WantReach(lab.Frame{}, "p1:20 p4:20")
}

func TestManagerCreatesRenamesAndDeletesAVLAN(t *testing.T) {
	underBothProfiles(t, managerCreatesRenamesAndDeletesAVLAN)
}

func managerCreatesRenamesAndDeletesAVLAN(t *testing.T, l *lab.Lab, snmp *lab.Client, _ bool) {
	snmp.MustSet(pdu("Row.30=createAndGo Name.30=guests")...)
	snmp.Want(pdu("Row.30=active Name.30=guests Egress.30={} dot1qNumVlans.0=4 dot1qVlanCurrentEgressPorts.0.30={}")...)
	snmp.MustSet(pdu("Name.30=visitors")...)
	snmp.Want(pdu("Name.30=visitors")...)
	wantVLANs(t, l, officeVLANs)

	snmp.MustSet(pdu("Egress.30={1,4}")...)
	l.Host("p1").WantReach(lab.Frame{VID: 30}, "p4:30")
	snmp.MustSet(pdu("Row.30=destroy")...)
	snmp.Want(pdu("Row.30=noSuchInstance dot1qNumVlans.0=3 dot1qVlanNumDeletes.0=1")...)
	l.Host("p1").WantReach(lab.Frame{VID: 30}, "")
	wantVLANs(t, l, officeVLANs)
}

// The example is run as it stands in the manual, with the lab's address and community.
func TestTheManualsExample(t *testing.T) {
	t.Parallel()
	page, err := os.ReadFile("../../../../docs/writing.md")
	if err != nil {
		t.Fatal(err)
	}
	_, example, _ := strings.Cut(string(page), "```sh\n")
	example, _, _ = strings.Cut(example, "```")
	l := lab.New(t)
	l.AddBridge("br0", "vlan_filtering 1")
	l.AddHosts("br0", "p1", "p2", "p3", "p4")
	snmp := l.Start()
	l.Output("sh", "-ec", strings.ReplaceAll(example, "$v3", "-v2c -c "+lab.Community+" "+lab.Address))
	snmp.Want(pdu("Name.30=guests")...)
	wantVLANs(t, l, "30pu | 1pu | 1pu | 1pu 30")
}
