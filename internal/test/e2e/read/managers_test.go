package read_test

import (
	"fmt"
	"slices"
	"testing"

	"bridgemibd/internal/test/e2e/read/oracle"
	"bridgemibd/internal/test/lab"
)

// The tests in this file are faults that have been reported against other agents.

func TestPortListsCoverAHighestPortThatIsInNoVLAN(t *testing.T) {
	t.Parallel()
	l := newSwitch(t)
	snmp := l.Start()
	var commands []string
	for port := 5; port <= 9; port++ {
		commands = append(commands, fmt.Sprintf("ip link add name p%d master br0 type dummy", port))
	}
	l.Run(append(commands, "bridge vlan del dev p9 vid 1", "bridge mdb add dev br0 port p1 grp 239.1.1.1 permanent vid 10")...)
	oracle.Bridge{Lab: l, Name: "br0"}.Await(t, snmp)
	if got := snmp.Get("dot1qVlanStaticEgressPorts.10").Octets; string(got) != "\xa0\x00" {
		t.Errorf("ports 1 and 3 of 9 are a000, got %x", got)
	}
}

func TestOneMACInTwoVLANs(t *testing.T) {
	t.Parallel()
	l := newSwitch(t)
	snmp := l.Start("--hide-own-addresses")
	const mac = "02:aa:00:00:00:01"
	l.Host("p2").Send(lab.Frame{Src: mac})
	l.Host("p1").Send(lab.Frame{Src: mac})
	snmp.AwaitWalk("dot1qTpFdbPort", "dot1qTpFdbPort.10."+mac+"=1", "dot1qTpFdbPort.20."+mac+"=2")
	snmp.WantWalk("dot1dTpFdbPort", "dot1dTpFdbPort."+mac+"=1")

	l.Run("bridge fdb del " + mac + " dev p1 master vlan 10")
	snmp.AwaitWalk("dot1dTpFdbPort", "dot1dTpFdbPort."+mac+"=2")
}

func TestATrunkWithNoPVID(t *testing.T) {
	t.Parallel()
	l := newSwitch(t)
	snmp := l.Start()
	snmp.Want("dot1qPortAcceptableFrameTypes.3=admitOnlyVlanTagged", "dot1qPvid.3=1")
	l.Run("bridge vlan add dev p2 vid 20")
	snmp.Await("dot1qPortAcceptableFrameTypes.2=admitOnlyVlanTagged", "dot1qPvid.2=20")
}

// Such a list is too long for one link message.
func TestATrunkWhoseVLANsFormNoRangeIsReadWhole(t *testing.T) {
	t.Parallel()
	l := lab.New(t)
	l.AddBridge("br0", "vlan_filtering 1")
	l.AddHosts("br0", "p1", "p2")
	commands := []string{"bridge vlan add dev p2 vid 2 untagged", "bridge vlan add dev p1 vid 2-4094"}
	for vid := 3; vid <= 4094; vid += 3 {
		commands = append(commands, fmt.Sprintf("bridge vlan add dev p1 vid %d untagged", vid))
	}
	l.Run(commands...)
	l.Start().Want("dot1qVlanStaticEgressPorts.2={1,2}", "dot1qVlanStaticUntaggedPorts.4092={1}", "dot1qVlanStaticEgressPorts.4094={1}")
}

func TestGetNextGivesTheTrueSuccessorOfAnyOID(t *testing.T) {
	t.Parallel()
	l := newSwitch(t)
	speak(l)
	l.Host("p1").Send(lab.Frame{Src: "02:ff:ff:ff:ff:ff"}, lab.Frame{Src: "fe:00:00:00:00:00"})
	snmp := l.Start()
	walk := snmp.Walk("dot1dBridge")

	// Around each instance: every prefix, as it is, and followed by what no index holds.
	starts := map[string]lab.OID{}
	for _, v := range walk {
		object, index, _ := v.OID.Object()
		if slices.Contains(object.Index, "dot1qVlanTimeMark") {
			continue // other marks than 0 have rows that a walk does not show
		}
		for length := len(object.OID); length <= len(object.OID)+len(index); length++ {
			for _, tail := range []lab.OID{{}, {0}, {300}, {4294967295, 1}} {
				start := slices.Concat(v.OID[:length], tail)
				starts[start.String()] = start
			}
		}
	}
	var names, want []string
	for name, start := range starts {
		if next := slices.IndexFunc(walk, func(v lab.Varbind) bool { return slices.Compare(v.OID, start) > 0 }); next >= 0 {
			names, want = append(names, name), append(want, walk[next].OID.Name())
		}
	}
	if len(names) < 1000 {
		t.Fatalf("only %d start points", len(names))
	}
	for batch := range slices.Chunk(names, 50) {
		got, err := snmp.TryGetNext(batch...)
		if err != nil {
			t.Fatal(err)
		}
		for i, v := range got {
			if v.OID.Name() != want[i] {
				t.Errorf("after %s: got %s, want %s", starts[batch[i]].Name(), v, want[i])
			}
		}
		want = want[len(batch):]
	}
}

func TestGetTellsAMissingObjectFromAMissingInstance(t *testing.T) {
	t.Parallel()
	newSwitch(t).Start().Want(
		"dot1dBase.99.0=noSuchObject",
		"dot1qVlanIndex.0.10=noSuchObject", // not-accessible
		"dot1dBaseNumPorts.1=noSuchInstance",
		"dot1dBaseNumPorts.0.0=noSuchInstance",
		"dot1qPvid.5=noSuchInstance",
		"dot1qPvid.1.1=noSuchInstance",
		"dot1qPvid.4294967295=noSuchInstance",
		"dot1qVlanStaticName.65546=noSuchInstance", // 10, if cut to 16 bits
		"dot1dTpFdbPort.2.0.0.3.0=noSuchInstance",
		"dot1dTpFdbPort.2.0.0.3.0.1=0",
		"dot1dTpFdbPort.2.0.0.3.0.257=noSuchInstance", // the same, if cut to 8 bits
	)
}

func TestAWalkGoesOnWhenItsRowVanishes(t *testing.T) {
	t.Parallel()
	l := newSwitch(t)
	snmp := l.Start()
	l.Run("ip link del p2", "bridge vlan del dev p1 vid 10", "bridge vlan del dev p3 vid 10")
	snmp.Await("dot1dBaseNumPorts.0=3", "dot1qNumVlans.0=2")
	for vanished, want := range map[string]string{
		"dot1dStpPortState.2":    "dot1dStpPortState.3",
		"dot1qVlanStaticName.10": "dot1qVlanStaticName.20",
		"dot1qVlanFdbId.0.10":    "dot1qVlanFdbId.0.20",
	} {
		if got := snmp.GetNext(vanished); got.OID.Name() != want {
			t.Errorf("after %s: got %s, want %s", vanished, got, want)
		}
	}

	// And in earnest: Walk fails on an error, or an OID out of order.
	churned := make(chan error, 1)
	go func() {
		churned <- l.TryRun(slices.Repeat([]string{
			"ip link add name brief master br0 up type dummy", "bridge vlan add dev brief vid 5-15", "ip link del brief",
		}, 5)...)
	}()
	for len(churned) == 0 {
		if !slices.Contains(snmp.Walk("dot1dBridge").Lines(), "dot1qPvid.4=1") {
			t.Error("a walk lost a row that never went away")
		}
	}
	if err := <-churned; err != nil {
		t.Fatal(err)
	}
}

func TestAll4094VLANsWalkWithGetBulk(t *testing.T) {
	t.Parallel()
	l := newSwitch(t)
	snmp := l.Start()
	l.Run("bridge vlan add dev p3 vid 1-4094")
	snmp.Await("dot1qNumVlans.0=4094")
	snmp.Want("dot1dStpPortForwardTransitions.3=0") // the kernel's answer lists every VLAN first
	walk := snmp.ToolVarbinds("snmpbulkwalk -Cr50", "dot1qVlanCurrentEgressPorts")
	if len(walk) != 4094 {
		t.Fatalf("got %d rows", len(walk))
	}
	if last := walk[4093]; last.String() != "dot1qVlanCurrentEgressPorts.0.4094={3}" {
		t.Errorf("the last row is %s", last)
	}
}
