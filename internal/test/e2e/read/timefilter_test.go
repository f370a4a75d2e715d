package read_test

import (
	"fmt"
	"testing"

	"bridgemibd/internal/test/lab"
)

// clockSlack is how far, in centiseconds, the agent's idea of sysUpTime may be from snmpd's: it
// learns it from an answer that a busy machine may deliver late.
const clockSlack = 100

// laterUptime waits until snmpd's clock is clear of all that has happened, and returns it.
func laterUptime(t *testing.T, snmp *lab.Client) (now int64) {
	t.Helper()
	target := snmp.Get("sysUpTime.0").Number + clockSlack
	lab.Eventually(t, func() error {
		if now = snmp.Get("sysUpTime.0").Number; now <= target {
			return fmt.Errorf("sysUpTime is %d, not yet %d", now, target)
		}
		return nil
	})
	return now
}

func TestCurrentVLANTableIsATimeFilter(t *testing.T) {
	t.Parallel()
	l := newSwitch(t)
	l.Snmpd.Start()
	snmp := l.Client(lab.V2c, "")
	// With snmpd the older by far, a time on the agent's own clock would show.
	laterUptime(t, snmp)
	laterUptime(t, snmp)
	l.Agent.Start()
	snmp.AwaitServed()
	snmp.Want("dot1qVlanCurrentEgressPorts.0.10={1,3}", "dot1qVlanCreationTime.0.10=0")

	mark := laterUptime(t, snmp)
	before := laterUptime(t, snmp)
	l.Run("bridge vlan add dev p3 vid 30", "bridge vlan add dev p4 vid 10")
	snmp.Await("dot1qVlanFdbId.0.30=30", "dot1qVlanCurrentEgressPorts.0.10={1,3,4}")
	after := snmp.Get("sysUpTime.0").Number
	if created := snmp.Get("dot1qVlanCreationTime.0.30").Number; created < before-clockSlack || created > after+clockSlack {
		t.Errorf("VLAN 30 was created between sysUpTime %d and %d, but reads %d", before, after, created)
	}

	at := func(mark int64) string { return fmt.Sprintf("dot1qVlanFdbId.%d", mark) }
	snmp.WantWalk(at(mark), at(mark)+".10=10", at(mark)+".30=30")
	snmp.Want(at(mark)+".10=10", at(mark)+".20=noSuchInstance", "dot1qVlanCreationTime.0.10=0")
	snmp.WantWalk(at(after + 2*clockSlack))
	snmp.WantWalk("dot1qVlanFdbId", at(0)+".1=1", at(0)+".10=10", at(0)+".20=20", at(0)+".30=30")

	// A new snmpd counts from zero again, and all VLANs are older than it.
	l.Snmpd.Restart()
	snmp.Await("dot1qVlanCreationTime.0.30=0")
}

func TestVLANDeletionsAreCounted(t *testing.T) {
	t.Parallel()
	l := newSwitch(t)
	snmp := l.Start()
	l.Run("bridge vlan del dev p1 vid 10")
	snmp.Await("dot1qVlanStaticEgressPorts.10={3}", "dot1qVlanNumDeletes.0=0")
	l.Run("bridge vlan del dev p3 vid 10")
	snmp.Await("dot1qVlanStaticRowStatus.10=noSuchInstance", "dot1qVlanNumDeletes.0=1", "dot1qNumVlans.0=2")
	l.Run("bridge vlan add dev p3 vid 10-12")
	snmp.Await("dot1qNumVlans.0=5")
	l.Run("ip link del p3")
	snmp.Await("dot1qNumVlans.0=2", "dot1qVlanNumDeletes.0=4")
}
