package filtering

import (
	"fmt"
	"os"
	"strings"
	"testing"

	"bridgemibd/internal/test/lab"
)

func TestRulesFollowTheBridge(t *testing.T) {
	t.Parallel()
	n := start(t, "")
	n.snmp.MustSet(allowed+"1."+station+".0={2,3}", egress+"1."+ipGroup+".0={2}")

	n.AddHosts("br0", "p5")
	n.awaitReach(n.p1, to(station), "p2 p3")
	n.Output("nft", "flush ruleset")
	n.awaitReach(n.p1, to(station), "p2 p3")

	n.Run("ip link set br0 type bridge mcast_snooping 0", "ip link set br0 down", "ip link set br0 up", "ip link set br0 type bridge mcast_snooping 1")
	n.startQuerier()
	n.awaitReach(n.p1, udp("239.1.2.3"), "p2")

	// The settings go by the bridge's name.
	n.Run("ip link set br0 down", "ip link set br0 name br1")
	n.Run("ip link set br1 up")
	lab.Eventually(t, func() error {
		if found := n.leftovers(); len(found) > 0 {
			return fmt.Errorf("still installed: %q", found)
		}
		return nil
	})
}

func TestStateCommandsWithNoDaemon(t *testing.T) {
	t.Parallel()
	n := start(t, "")
	n.snmp.MustSet(allowed+"1."+station+".0={}", egress+"1."+ipGroup+".0={2}", "dot1qForwardAllStaticPorts.1={3}")
	n.Agent.Stop()
	n.p1.WantReach(to(station), "")
	if result := n.state("diff"); result.Code != 0 || strings.Contains(result.Stdout, "br0") {
		t.Errorf("all is in effect, but: %+v", result)
	}
	n.Output("nft", "flush set bridge "+table+" confined")
	if result := n.state("diff"); !strings.Contains(result.Stdout, table) {
		t.Errorf("the table was changed, but: %+v", result)
	}

	n.Agent.Start("--read-only")
	n.snmp.AwaitServed()
	n.p1.WantReach(to(station), "p2 p3 p4")
	n.Agent.Stop()

	if result := n.state("forget", "all"); result.Code != 0 {
		t.Fatalf("%+v", result)
	}
	n.wantNothingInstalled()
}

func TestADamagedStoreUnblocksNobody(t *testing.T) {
	t.Parallel()
	n := start(t, "")
	n.snmp.MustSet(allowed + "1." + station + ".0={}")
	n.Agent.Stop()
	if err := os.WriteFile(n.Agent.StateDir+"/settings.json", []byte("{"), 0o600); err != nil {
		t.Fatal(err)
	}
	n.restart()
	n.Agent.Stop()
	n.p1.WantReach(to(station), "")
}

func TestAFailedSetInstallsNothing(t *testing.T) {
	t.Parallel()
	n := start(t, "")
	n.snmp.MustSet("dot1dTpAgingTime.0=100")
	// A mount point cannot be replaced, so the SET fails in its last step.
	store := n.Agent.StateDir + "/settings.json"
	n.Output("mount", "--bind", store, store)
	t.Cleanup(func() { n.Output("umount", store) })
	n.snmp.WantRefused("commitFailed", 1, allowed+"1."+station+".0={}", egress+"1."+ipGroup+".0={2}", "dot1qForwardAllStaticPorts.1={3}")
	n.wantNothingInstalled()
	n.snmp.WantWalk("dot1dStatic")
	n.p1.WantReach(to(station), "p2 p3 p4")
}
