package plain_test

import (
	"fmt"
	"testing"

	"bridgemibd/internal/test/e2e/read/oracle"
	"bridgemibd/internal/test/lab"
)

//	   a (root)
//	ab ╱      ╲ ac
//
// ba ╱        ╲ ca
//
//	b ──────── c
//	  bc    cb (blocks)
func TestSpanningTreeLoopAgreesWithTheKernel(t *testing.T) {
	t.Parallel()
	l := lab.New(t)
	bridges := []string{"a", "b", "c"}
	for i, name := range bridges {
		l.AddBridge(name, fmt.Sprintf("stp_state 1 priority %d forward_delay 400 hello_time 100 max_age 600", 4096*(i+1)))
	}
	l.Snmpd.Contexts = bridges
	l.Start()
	for _, link := range [][2]string{{"a", "b"}, {"b", "c"}, {"c", "a"}} {
		lab.Cable(lab.End{Lab: l, Bridge: link[0], Port: link[0] + link[1]}, lab.End{Lab: l, Bridge: link[1], Port: link[1] + link[0]})
	}
	l.Run("bridge link set dev ba cost 19", "bridge link set dev ca cost 100 priority 4", "bridge link set dev cb cost 100")
	const forwarding, blocking = "3", "4"
	for _, port := range []string{"ab", "ac", "ba", "bc", "ca"} {
		l.AwaitSysfs(port+"/brport/state", forwarding)
	}
	l.AwaitSysfs("cb/brport/state", blocking)

	for _, name := range bridges {
		oracle.Bridge{Lab: l, Name: name}.Await(t, l.EveryVersion(name)...)
	}
	c := l.Client(lab.V2c, "c")
	// One GET of all the scalars, as LibreNMS sends it.
	c.Await("dot1dStpProtocolSpecification.0=ieee8021d", "dot1dStpPriority.0=12288",
		"dot1dStpDesignatedRoot.0="+l.Sysfs("a/bridge/bridge_id"), "dot1dStpRootCost.0=100", "dot1dStpRootPort.0=2",
		"dot1dStpMaxAge.0=600", "dot1dStpHelloTime.0=100", "dot1dStpHoldTime.0=100", "dot1dStpForwardDelay.0=400",
		"dot1dStpBridgeMaxAge.0=600", "dot1dStpBridgeHelloTime.0=100", "dot1dStpBridgeForwardDelay.0=400",
		"dot1dStpPortState.1=blocking", "dot1dStpPortDesignatedCost.1=19",
		"dot1dStpPortForwardTransitions.1=0", "dot1dStpPortForwardTransitions.2=1")

	// The kernel announces a new root to b and c by no event.
	l.Run("ip link set dev b type bridge priority 0")
	c.Await("dot1dStpDesignatedRoot.0="+l.Sysfs("b/bridge/bridge_id"), "dot1dStpRootPort.0=1")
	oracle.Bridge{Lab: l, Name: "a"}.Await(t, l.Client(lab.V2c, "a"))
}
