package write

import (
	"testing"

	"bridgemibd/internal/test/lab"
)

func TestAVLANOutOfServiceKeepsItsHostsToItself(t *testing.T) {
	t.Parallel()
	l := lab.New(t)
	l.AddBridge("br0", "vlan_filtering 1")
	l.AddHosts("br0", "p1", "p2", "p3", "p4")
	snmp := l.Start()
	snmp.MustSet("dot1qVlanStaticRowStatus.10=createAndGo", "dot1qPvid.1=10", "dot1qPvid.2=10")
	snmp.MustSet("dot1qVlanStaticRowStatus.10=notInService")
	l.Host("p1").WantReach(lab.Frame{}, "")

	// The row reads active now, so writing that changes nothing. Taking it out and in again brings the other ports back.
	l.Run("bridge vlan add dev p4 vid 10")
	snmp.MustSet("dot1qVlanStaticRowStatus.10=active")
	l.Host("p1").WantReach(lab.Frame{}, "")
	snmp.MustSet("dot1qVlanStaticRowStatus.10=notInService")
	snmp.MustSet("dot1qVlanStaticRowStatus.10=active")
	l.Host("p1").WantReach(lab.Frame{}, "p2 p4:10")
}
