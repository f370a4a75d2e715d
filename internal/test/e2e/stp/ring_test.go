package stp_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"bridgemibd/internal/test/lab"
)

var versions = []lab.Version{lab.V1, lab.V2c, lab.V3}

// inbox compares what snmptrapd receives with what each phase of a test expects.
type inbox struct {
	t     *testing.T
	l     *lab.Lab
	trapd *lab.Trapd
	seen  int
}

// want takes notifications such as "newRoot sa", in any order. One too many fails this call or the next.
func (in *inbox) want(notifications ...string) {
	in.t.Helper()
	var want, got []string
	for _, notification := range notifications {
		name, bridge, _ := strings.Cut(notification, " ")
		for _, version := range versions {
			context := ""
			if version == lab.V3 && bridge != "sa" {
				context = bridge
			}
			want = append(want, fmt.Sprintf("%s v%s %q [%s]", name, version, context, sender(in.l, bridge)))
		}
	}
	for _, trap := range in.trapd.AwaitTraps(in.seen + len(want))[in.seen:][:len(want)] {
		got = append(got, fmt.Sprintf("%s v%s %q %v", trap.Name, trap.Version, trap.Context, trap.Varbinds.Lines()))
	}
	in.seen += len(want)
	slices.Sort(want)
	slices.Sort(got)
	if diff := cmp.Diff(want, got); diff != "" {
		in.t.Fatalf("notifications (-want +got):\n%s", diff)
	}
}

//	 sa (root)
//	╱  ╲
//
// sb ──┤ sc      sc blocks its port to sb
func TestRing(t *testing.T) {
	t.Parallel()
	l := lab.New(t)
	for _, bridge := range []string{"sa", "sb", "sc"} {
		l.AddBridge(bridge, quickSTP)
	}
	cable(l, "sa", "sb")
	cable(l, "sa", "sc")
	cable(l, "sb", "sc")
	followsSysfs := func() {
		t.Helper()
		awaitSysfsValues(t, l, "sa", "sa-sb", "sa-sc")
		awaitSysfsValues(t, l, "sb", "sb-sa", "sb-sc")
		awaitSysfsValues(t, l, "sc", "sc-sa", "sc-sb")
	}
	awaitState(l, forwarding, "sa-sb", "sa-sc", "sb-sa", "sb-sc", "sc-sa")
	awaitState(l, blocking, "sc-sb")
	in := &inbox{t: t, l: l, trapd: l.StartTrapd(versions...)}
	l.Start("--bridge", "sa")
	sc := l.Client(lab.V3, "sc")
	sc.AwaitServed()
	followsSysfs()
	sc.Want("dot1dStpProtocolSpecification.0=ieee8021d", "dot1dStpRootPort.0=1", "dot1dStpPortState.2=blocking",
		"dot1dStpPortForwardTransitions.1=1", "dot1dStpPortForwardTransitions.2=0")

	t.Log("cutting the link from sa to sc")
	l.Run("ip link set sa-sc down")
	in.want("topologyChange sc")
	followsSysfs()
	sc.Await("dot1dStpRootPort.0=2", "dot1dStpPortState.1=disabled", "dot1dStpPortForwardTransitions.2=1")

	t.Log("healing it")
	l.Run("ip link set sa-sc up")
	in.want("topologyChange sc")
	in.want("topologyChange sa", "topologyChange sc")
	followsSysfs()
	sc.Await("dot1dStpRootPort.0=1", "dot1dStpPortState.2=blocking", "dot1dStpPortForwardTransitions.1=2")

	t.Log("making sc the root, which opens its blocked port with no topologyChange, and blocks one of sb")
	sc.MustSet("dot1dStpPriority.0=4096")
	sc.Want("dot1dStpRootPort.0=0", "dot1dStpDesignatedRoot.0="+l.Sysfs("sc/bridge/bridge_id"))
	in.want("newRoot sc", "topologyChange sb")
	sc.Await("dot1dStpPortState.2=forwarding", "dot1dStpPortForwardTransitions.2=2")
	followsSysfs()

	t.Log("restarting snmpd and then the agent, which is no news")
	l.Snmpd.Restart()
	l.Client(lab.V2c, "").AwaitServed()
	l.Agent.Restart()
	sb := l.Client(lab.V3, "sb")
	sb.AwaitServed()
	sb.MustSet("dot1dStpPriority.0=0")
	in.want("newRoot sb", "topologyChange sa") // sc now has the better ID of the two
	followsSysfs()
	if extra := in.trapd.Traps()[in.seen:]; len(extra) > 0 {
		t.Errorf("unexpected notifications: %v", extra)
	}
}

// sa (root) ── sb. The kernel sends no event when sb takes over.
func TestLosingTheRoot(t *testing.T) {
	t.Parallel()
	l := newPair(t)
	in := &inbox{t: t, l: l, trapd: l.StartTrapd(versions...)}
	l.Start("--bridge", "sa", "--read-only")
	sb := l.Client(lab.V3, "sb")
	sb.Await("dot1dStpRootPort.0=1")

	// Its link stays up, so sb must wait for sa's last BPDU to age out.
	l.Run("ip link set sa-sb nomaster")
	in.want("newRoot sb")
	awaitSysfsValues(t, l, "sb", "sb-sa")
}

// sa (root) ── sb. A bridge that is shut has not been elected.
func TestShuttingABridgeIsNoElection(t *testing.T) {
	t.Parallel()
	l := newPair(t)
	in := &inbox{t: t, l: l, trapd: l.StartTrapd(versions...)}
	l.Start("--bridge", "sa")
	sb := l.Client(lab.V3, "sb")
	sb.Await("dot1dStpRootPort.0=1")

	l.Run("ip link set sb down")
	sb.Await("dot1dStpRootPort.0=0")
	l.AddHosts("sa", "p1")
	in.want("topologyChange sa")
}
