package campus

import (
	"bytes"
	"fmt"
	"slices"

	"bridgemibd/internal/test/e2e/campus/rig"
	"bridgemibd/internal/test/lab"
)

// rbridgeBasePortDesiredDesigVlan. b is the DRB of its link to a.
func (r *ring) movesTheDesignatedVLAN() {
	toB := lab.Frame{Dst: r.Host("hb").MAC, Priority: 3}
	for _, vid := range []int{5, 1} {
		r.B.SNMP.MustSet(r.B.At("rbridgeBasePortDesiredDesigVlan", "ba", fmt.Sprint("=", vid)))
		r.A.SNMP.Await(r.A.At("rbridgeBasePortDesigVlan", "ab", fmt.Sprint("=", vid)))
		lab.Eventually(r.T, func() error {
			carried := r.ab.Carried(r.Send("ha", toB)-1, 2) // the one before has surely arrived
			if len(carried) == 0 || max(carried[0].VID, 1) != vid {
				return fmt.Errorf("the link carried %v, want a frame in VLAN %d", carried, vid)
			}
			return nil
		})
		r.Await("ha", toB, "hb")
	}
}

// rbridgeVlanPortAnnouncing.
func (r *ring) announcesOnlyWhereAsked() {
	fromB := func(vid int) func(rig.Seen) bool {
		return func(s rig.Seen) bool { return !s.Out && s.PDU() == rig.LANHello && s.VID == vid }
	}
	r.ab.Await(1, "Hellos in VLAN 5", fromB(5))
	r.B.SNMP.MustSet(r.B.At("rbridgeVlanPortAnnouncing", "ba", ".5=false"))
	lab.Eventually(r.T, func() error {
		tagged, untagged := len(r.ab.Seen(fromB(5))), len(r.ab.Seen(fromB(0)))
		r.ab.Await(untagged+2, "Hellos in VLAN 1", fromB(0))
		if len(r.ab.Seen(fromB(5))) != tagged {
			return fmt.Errorf("b still sends Hellos in VLAN 5")
		}
		return nil
	})
	r.B.SNMP.MustSet(r.B.At("rbridgeVlanPortAnnouncing", "ba", ".5=true"))
}

// appointsAndNotifies gives a's end of a link a VLAN that the DRB lacks.
func (r *ring) appointsAndNotifies() {
	count := func(name string) int {
		return len(slices.DeleteFunc(r.trapd.Traps(), func(t lab.Trap) bool { return t.Name != name }))
	}
	if count("rbridgeBaseNewDrb") == 0 {
		r.T.Errorf("a is the DRB of its hosts' links, and snmptrapd has only %v", r.trapd.Traps())
	}
	changes := count("rbridgeBaseTopologyChange")
	r.A.Run("bridge vlan add dev ab vid 10")
	r.A.SNMP.Await(r.A.At("rbridgeVlanPortForwarder", "ab", ".10=true"), r.A.At("rbridgeVlanPortForwarder", "ab", ".5=false"),
		r.A.At("rbridgeVlanPortInhibited", "ab", ".10=true"), r.A.At("rbridgeBasePortState", "ab", "=vlanInhibited"))
	lab.Eventually(r.T, func() error {
		mark := rig.Mark(r.Want("c10", lab.Frame{}, "a10 btrunk:10"))
		if len(r.ab.Seen(func(s rig.Seen) bool { return s.Out && s.VID == 10 && bytes.Contains(s.Bytes, mark) })) != 1 {
			return fmt.Errorf("a sends no native frame on the link")
		}
		if count("rbridgeBaseTopologyChange") == changes {
			return fmt.Errorf("snmptrapd has only %v", r.trapd.Traps())
		}
		return nil
	})
	r.A.Run("bridge vlan del dev ab vid 10")
	r.A.SNMP.Await("rbridgeVlanForwarderLosts.10=2")
}

// seesVLANsMapped plays one of a's Hellos of VLAN 1 into a port of c's that is in VLAN 20.
func (r *ring) seesVLANsMapped() {
	hello := r.ab.Seen(func(s rig.Seen) bool { return s.Out && s.PDU() == rig.LANHello && s.VID == 0 })
	r.Host("c20").Send(lab.Frame{Dst: "01:80:c2:00:00:41", EtherType: rig.TypeISIS, Payload: hello[len(hello)-1].Bytes[14:]})
	r.C.SNMP.Await(r.C.At("rbridgeVlanPortDetectedVlanMapping", "c20", ".20=true"), r.C.At("rbridgeVlanPortDetectedVlanMapping", "c10", ".10=false"))
}
