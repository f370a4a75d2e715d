package priority

import (
	"fmt"
	"testing"

	"bridgemibd/internal/test/lab"
)

const (
	ipx, appleTalk, pppoe = 0x8137, 0x809b, 0x8864
	// Indexes of dot1vProtocolGroupTable: ethernet(1), then the two octets.
	ipxRow, appleTalkRow, pppoeRow = "1.2.129.55", "1.2.128.155", "1.2.136.100"
)

func TestProtocolVLANs(t *testing.T) {
	l := newSwitch(t, inOrder...)
	snmp := l.Start()
	snmp.MustSet("dot1vProtocolGroupRowStatus."+ipxRow+"=createAndGo", "dot1vProtocolGroupId."+ipxRow+"=7",
		"dot1vProtocolGroupRowStatus."+pppoeRow+"=createAndGo", "dot1vProtocolGroupId."+pppoeRow+"=7",
		"dot1vProtocolGroupRowStatus."+appleTalkRow+"=createAndWait")
	snmp.Want("dot1vProtocolGroupRowStatus."+appleTalkRow+"=notReady", "dot1vProtocolGroupId."+appleTalkRow+"=noSuchInstance")
	wantQdiscs(t, l, "")
	snmp.MustSet("dot1vProtocolPortRowStatus.1.7=createAndGo", "dot1vProtocolPortGroupVid.1.7=10",
		"dot1vProtocolPortRowStatus.1.8=createAndGo", "dot1vProtocolPortGroupVid.1.8=20", "dot1vProtocolGroupId."+appleTalkRow+"=8")
	l.Host("access").WantReach(lab.Frame{EtherType: appleTalk}, "plain trunk:1")
	snmp.MustSet("dot1vProtocolGroupRowStatus." + appleTalkRow + "=active")
	inEffect := func() {
		t.Helper()
		access := l.Host("access")
		access.WantReach(lab.Frame{EtherType: ipx}, "trunk:10")
		access.WantReach(lab.Frame{EtherType: pppoe, Payload: []byte{0x11, 0, 0, 1, 0, 22, 0, 0x21, 0x45}}, "trunk:10")
		access.WantReach(lab.Frame{EtherType: appleTalk}, "trunk:20")
		access.WantReach(lab.Frame{EtherType: ipx, Priority: 4}, "trunk:10/4")
		access.WantReach(lab.Frame{EtherType: ipx, VID: 20}, "trunk:20")
		access.WantReach(lab.Frame{}, "plain trunk:1")
		l.Host("plain").WantReach(lab.Frame{EtherType: ipx}, "access trunk:1")
	}
	inEffect()
	reboot(l, snmp)
	inEffect()
	snmp.WantWalk("dot1vProtocolPortGroupVid", "dot1vProtocolPortGroupVid.3.7=10", "dot1vProtocolPortGroupVid.3.8=20")

	snmp.MustSet("dot1qPortAcceptableFrameTypes.3=admitOnlyVlanTagged")
	l.Host("access").WantReach(lab.Frame{EtherType: ipx}, "")
	l.Run("bridge vlan add dev access vid 1 pvid untagged")
	lab.Eventually(t, func() error {
		if got := l.Host("access").Reach(lab.Frame{EtherType: ipx}); got != "trunk:10" {
			return fmt.Errorf("with its PVID back, the port sends IPX to %q", got)
		}
		return nil
	})

	snmp.MustSet("dot1qVlanStaticRowStatus.20=destroy")
	snmp.WantWalk("dot1vProtocolPortGroupVid", "dot1vProtocolPortGroupVid.3.7=10")
	l.Host("access").WantReach(lab.Frame{EtherType: appleTalk}, "plain trunk:1")
	l.Run("ip link set access nomaster")
	lab.Eventually(t, func() error { return checkQdiscs(l, "") })
}

func TestProtocolRowsThatCannotWorkAreRefused(t *testing.T) {
	snmp := newSwitch(t, inOrder...).Start()
	for _, index := range []string{"2.2.129.55", "4.5.8.0.7.128.155", "5.2.224.224", "1.5.1.2.3.4.5", "1.2.0.64", "1.2.129.0"} {
		snmp.WantRefused("noCreation", 1, "dot1vProtocolGroupRowStatus."+index+"=createAndGo", "dot1vProtocolGroupId."+index+"=1")
	}
	snmp.WantRefused("inconsistentValue", 1, "dot1vProtocolGroupRowStatus."+ipxRow+"=createAndGo")
	snmp.WantRefused("inconsistentValue", 2, "dot1vProtocolPortRowStatus.1.7=createAndGo", "dot1vProtocolPortGroupVid.1.7=99")
	snmp.WantRefused("noCreation", 1, "dot1vProtocolPortRowStatus.9.7=createAndWait")
	var tooMany []string
	for i := range 65 {
		tooMany = append(tooMany, fmt.Sprintf("dot1vProtocolGroupRowStatus.1.2.144.%d=createAndWait", i))
	}
	snmp.WantRefused("resourceUnavailable", 1, tooMany...)
	snmp.WantWalk("dot1vProtocolGroupRowStatus")
}

func TestLearningConstraints(t *testing.T) {
	l := newSwitch(t, inOrder...)
	snmp := l.Start()
	snmp.WantRefused("wrongValue", 2, "dot1qConstraintStatus.10.5=createAndGo", "dot1qConstraintType.10.5=shared")
	snmp.WantRefused("wrongValue", 1, "dot1qConstraintTypeDefault.0=shared")
	snmp.WantRefused("inconsistentName", 1, "dot1qConstraintStatus.99.5=createAndGo")
	snmp.MustSet("dot1qConstraintStatus.10.5=createAndGo", "dot1qConstraintType.10.5=independent", "dot1qConstraintStatus.20.5=createAndGo",
		"dot1qConstraintStatus.20.0=createAndWait", "dot1qConstraintSetDefault.0=9", "dot1qConstraintTypeDefault.0=independent")
	reboot(l, snmp)
	snmp.Want("dot1qConstraintSetDefault.0=9", "dot1qConstraintType.20.5=independent")
	snmp.WantWalk("dot1qConstraintStatus", "dot1qConstraintStatus.10.5=active", "dot1qConstraintStatus.20.0=notInService", "dot1qConstraintStatus.20.5=active")

	const twin = "06:00:00:00:00:01"
	l.Host("access").Send(lab.Frame{Src: twin, VID: 10})
	l.Host("trunk").Send(lab.Frame{Src: twin, VID: 20})
	snmp.Await("dot1qTpFdbPort.10."+twin+"=3", "dot1qTpFdbPort.20."+twin+"=2")

	snmp.MustSet("dot1qVlanStaticRowStatus.20=destroy", "dot1qConstraintStatus.10.5=destroy")
	snmp.WantWalk("dot1qConstraintStatus")
}
