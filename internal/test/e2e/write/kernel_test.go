package write

import (
	"testing"

	"bridgemibd/internal/test/lab"
)

// Linux 5.10 has no layer-2 groups in its multicast database. iproute2 tells which kind of kernel this is.
func TestALayer2GroupTakesEffectOrIsRefusedAtTheTest(t *testing.T) {
	l := office(t)
	const group = "01:02:03:04:05:06"
	lacks := l.TryRun("bridge mdb add dev br0 port p3 grp 01:02:03:04:05:07 permanent vid 20") != nil
	snmp, set := l.Start(), "dot1qStaticMulticastStaticEgressPorts.10."+group+".0={2}"
	if lacks {
		snmp.WantRefused("inconsistentValue", 1, set)
		l.Agent.AwaitLog("SET refused", "this kernel")
		l.Host("p1").WantReach(lab.Frame{Dst: group}, "p2 p4:10")
	} else {
		snmp.MustSet(set)
		l.Host("p1").WantReach(lab.Frame{Dst: group}, "p2")
	}
}
