package neighbour

import (
	"strings"
	"testing"

	"bridgemibd/internal/test/e2e/write/rig"
	"bridgemibd/internal/test/lab"
)

func TestANewMachineInheritsNothing(t *testing.T) {
	t.Parallel()
	l := lab.New(t)
	l.AddBridge("br0", "vlan_filtering 1")
	l.AddHosts("br0", "tap100i0", "swp2")
	snmp := start(l)
	snmp.MustSet(pdu("Row.99=createAndGo Pvid.1=99 Pvid.2=99")...)

	// The settings outlive the agent, and the device's leaving the bridge.
	l.Agent.Stop()
	l.Run("ip link set tap100i0 nomaster")
	l.Agent.Restart()
	snmp.AwaitServed()
	l.Run("ip link set tap100i0 master br0")
	awaitVLANs(t, l, "tap100i0", "99pu")

	for _, agentRuns := range []bool{true, false} {
		if !agentRuns {
			snmp.MustSet("dot1qPvid.1=99")
			l.Agent.Kill()
		}
		l.Run(`
			ip link del tap100i0
			ip link del swp2
			ip link add tap100i0 master br0 up type dummy
			bridge vlan del dev tap100i0 vid 1
			bridge vlan add dev tap100i0 vid 30 pvid untagged
			ip link add swp2 master br0 up type dummy`)
		if !agentRuns {
			l.Agent.Restart()
		}
		awaitVLANs(t, l, "swp2", "99pu")
		snmp.Await("dot1qPvid.1=30")
		if store := rig.ReadStore(l); strings.Contains(store, "tap100i0") || l.VLANs()["tap100i0"].String() != "30pu" {
			t.Errorf("the new machine is in %v, and the store has %s", l.VLANs()["tap100i0"], store)
		}
	}
}

func TestVLANCountsAndTimesOutliveARestart(t *testing.T) {
	t.Parallel()
	l := lab.New(t)
	l.AddBridge("br0", "vlan_filtering 1")
	host := l.AddHosts("br0", "p1")[0]
	snmp := start(l)
	snmp.MustSet(pdu("Row.10=createAndGo Row.20=createAndGo dot1qGvrpStatus.0=enabled dot1qPortRestrictedVlanRegistration.1=true")...)
	snmp.MustSet(pdu("Row.20=destroy")...)
	l.Run("bridge vlan add dev p1 vid 30")
	// A GVRP Join for VLAN 77, which is refused.
	join := []byte{0x42, 0x42, 0x03, 0, 1, 1, 4, 2, 0, 77, 0, 0}
	lab.Eventually(t, func() error {
		host.Send(lab.Frame{Dst: "01:80:c2:00:00:21", EtherType: uint16(len(join)), Payload: join})
		return snmp.Check("dot1qPortGvrpLastPduOrigin.1=" + host.MAC)
	})
	created, failures := snmp.Get("dot1qVlanCreationTime.0.10").Number, snmp.Get("dot1qPortGvrpFailedRegistrations.1").Number
	if created == 0 || failures == 0 {
		t.Fatalf("the VLAN was created at %d, and %d registrations have failed", created, failures)
	}

	l.Agent.Stop()
	l.Run("bridge vlan del dev p1 vid 30")
	l.Agent.Restart()
	snmp.AwaitServed()
	snmp.Want("dot1qVlanNumDeletes.0=2", "dot1qPortGvrpLastPduOrigin.1="+host.MAC)
	// The agent reads snmpd's clock anew, over a socket.
	if got := snmp.Get("dot1qVlanCreationTime.0.10").Number; got < created-50 || got > created+50 {
		t.Errorf("the creation time went from %d to %d", created, got)
	}
	if got := snmp.Get("dot1qPortGvrpFailedRegistrations.1").Number; got < failures {
		t.Errorf("the failed registrations went from %d to %d", failures, got)
	}
}
