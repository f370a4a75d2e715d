package hardware

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"bridgemibd/internal/test/e2e/write/rig"
	"bridgemibd/internal/test/lab"
)

func unicastFrom(source string) lab.Frame { return lab.Frame{Src: source, Dst: "02:00:00:00:00:ee"} }

func (s chipSwitch) findsHosts(t *testing.T) {
	// The CPU sees only the broadcast, so its entry for the wanderer goes stale.
	const wanderer, filtered = "02:00:00:00:00:77", "02:00:00:00:00:78"
	s.Host("swp1").Send(lab.Frame{Src: wanderer})
	s.Host("swp2").Send(unicastFrom(wanderer))
	s.Host("swp3").WantReach(lab.Frame{Dst: wanderer}, "swp2")
	s.Host("swp5").Send(unicastFrom(""))
	s.Run("bridge fdb add " + filtered + " dev soft self")
	hosts := map[string]int{wanderer: 2, s.Host("swp3").MAC: 3, s.Host("swp5").MAC: 4}
	var want []string
	for address, port := range hosts {
		want = append(want, fmt.Sprintf("dot1dTpFdbPort.%s=%d", address, port), fmt.Sprintf("dot1qTpFdbPort.1.%s=%d", address, port),
			"dot1qTpFdbStatus.1."+address+"=learned")
	}
	s.snmp.Await(append(want, "dot1qFdbDynamicCount.1=3", "dot1dTpFdbPort."+filtered+"=noSuchInstance")...)
	walk := s.Agent.Exec("walk", "--state-dir", s.Agent.StateDir, "dot1qTpFdbPort")
	if strings.Count(walk.Stdout, wanderer) != 1 || !strings.Contains(walk.Stdout, wanderer+" = 2\n") {
		t.Errorf("walk printed %+v", walk)
	}
}

func (s chipSwitch) countsFrames(*testing.T) {
	count := func(name string) int64 { return s.snmp.Get(name).Number }
	in, out, bonded := count("dot1dTpHCPortInFrames.3"), count("dot1dTpHCPortOutFrames.2"), count("dot1dTpHCPortInFrames.4")
	s.Host("swp3").Send(slices.Repeat([]lab.Frame{{Dst: "02:00:00:00:00:77"}}, 7)...)
	s.Host("swp4").Send(lab.Frame{Dst: "02:00:00:00:00:77"})
	s.Host("swp5").Send(lab.Frame{Dst: "02:00:00:00:00:77"})
	s.snmp.Await(fmt.Sprint("dot1dTpHCPortInFrames.3=", in+7), fmt.Sprint("dot1dTpHCPortOutFrames.2=", out+9),
		fmt.Sprint("dot1dTpPortInFrames.4=", bonded+2))
	// The kernel's counters for each VLAN miss the chip's frames, so only the veth has any.
	s.snmp.WantWalk("dot1qTpVlanPortInFrames", "dot1qTpVlanPortInFrames.5.1=0")
}

func (s chipSwitch) readsOnlyForAReader(t *testing.T) {
	if s.tells {
		return // such a driver has no dumps to count
	}
	before := s.chip.Get("dumps")
	s.snmp.Walk("dot1dBase")
	s.snmp.Walk(rig.VLANStaticTable)
	s.snmp.MustSet(pdu("Name.1=office")...)
	s.Host("soft").Send(lab.Frame{})
	s.snmp.Walk("dot1dTpPortInFrames")
	if got := s.chip.Get("dumps") - before; got != 0 {
		t.Errorf("the chip was read %d times with nobody asking for hosts", got)
	}
}
