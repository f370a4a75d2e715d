package bridge

import (
	"testing"
	"time"
)

func TestFollowKeepsVLANHistory(t *testing.T) {
	var current *Bridge
	step := func(second int64, vlans ...VLANRange) {
		next := &Bridge{VLANAware: true, Settings: &Settings{}}
		next.SetPorts([]*Port{
			{Name: "a", IfIndex: 5, Number: 1, Membership: Membership{Member: VLANsIn(VLANRange{1, 2})}},
			{Name: "b", IfIndex: 6, Number: 2, Membership: Membership{Member: VLANsIn(vlans...)}},
		})
		next.Follow(current, time.Unix(second, 0))
		current = next
	}
	step(10)
	step(20, VLANRange{2, 4})
	old := current
	step(30, VLANRange{2, 3})
	step(40, VLANRange{2, 4})

	for vid, want := range map[VID]VLANTimes{
		1: {Changed: time.Unix(10, 0)},
		2: {Changed: time.Unix(20, 0)},
		3: {Created: time.Unix(20, 0), Changed: time.Unix(20, 0)},
		4: {Created: time.Unix(40, 0), Changed: time.Unix(40, 0)},
	} {
		if got := current.VLANTimes(vid); got != want {
			t.Errorf("VLAN %d: %v, want %v", vid, got, want)
		}
	}
	if current.VLANDeletes() != 1 || old.VLANDeletes() != 0 || old.VLANTimes(4).Created.Unix() != 20 {
		t.Errorf("deletes: %d now and %d in the old snapshot, whose VLAN 4 has %v", current.VLANDeletes(), old.VLANDeletes(), old.VLANTimes(4))
	}
}

func TestAPortWithNoPVIDReportsAVLANThatExists(t *testing.T) {
	for _, c := range []struct {
		own, member VLANRange
		last, want  VID
	}{
		{VLANRange{1, 1}, VLANRange{10, 20}, 15, 15},
		{VLANRange{1, 1}, VLANRange{10, 20}, 0, 1},
		{VLANRange{1, 1}, VLANRange{10, 20}, 30, 1},
		{VLANRange{}, VLANRange{10, 20}, 0, 10},
		{VLANRange{}, VLANRange{}, 0, 1},
	} {
		port := &Port{Number: 1, Membership: Membership{Member: VLANsIn(c.member)}, LastPVID: c.last}
		b := &Bridge{VLANAware: true, OwnVLANs: VLANsIn(c.own), Settings: &Settings{}}
		b.SetPorts([]*Port{port})
		b.Follow(nil, time.Now())
		if got := b.NominalPVID(port); got != c.want {
			t.Errorf("%+v: %d", c, got)
		}
	}
}
