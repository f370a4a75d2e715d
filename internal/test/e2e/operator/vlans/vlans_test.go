// Package vlans_test tries what of the operator's tools and pages needs VLAN filtering.
package vlans_test

import (
	"os"
	"regexp"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"bridgemibd/internal/test/e2e/operator/installed"
	"bridgemibd/internal/test/lab"
)

func TestMain(m *testing.M) { lab.Main(m) }

func TestDoctorTurnsOnFilteringAndThenStatistics(t *testing.T) {
	t.Parallel()
	h := installed.New(t, installed.Working)
	h.AddBridge("br0")
	h.AddHosts("br0", "p1", "p2")
	h.Restart("snmpd", "bridgemibd")
	h.Mend([]string{"vlan-statistics"}, "warning vlan-filtering")

	h.Run("bridge vlan add dev p1 vid 10 pvid", "bridge vlan add dev p1 vid 20-22", "bridge vlan add dev p2 vid 10-11 untagged")
	before := h.VLANs()
	h.Mend(nil, "warning vlan-statistics")
	if diff := cmp.Diff(before, h.VLANs()); diff != "" {
		t.Errorf("the remedy changed the VLANs:\n%s", diff)
	}
	h.Host("p1").WantReach(lab.Frame{}, "p2")
	h.Client(lab.V2c, "").Await("dot1qTpVlanPortInFrames.1.10=1")

	h.Run("ip link set br0 type bridge vlan_stats_enabled 0")
	h.Mend(nil, "warning vlan-statistics")
}

// p1 (blocked in 50) ── br0 ── vx0 (50 and 51 are VNIs 1050 and 1051)
func TestTheRemedyForStatisticsKeepsTheOptionsOfVLANs(t *testing.T) {
	t.Parallel()
	h := installed.New(t, installed.Working)
	h.AddBridge("br0", "vlan_filtering 1")
	h.AddHosts("br0", "p1")
	h.Run(`ip link add vx0 master br0 up type vxlan external dstport 4789
		bridge link set dev vx0 vlan_tunnel on
		bridge vlan add dev vx0 vid 50-51
		bridge vlan add dev vx0 vid 50-51 tunnel_info id 1050-1051
		bridge vlan add dev p1 vid 50 pvid untagged
		bridge vlan set dev p1 vid 50 state blocking mcast_router 2
		bridge vlan global set dev br0 vid 51 mcast_snooping 0`)
	h.Restart("snmpd", "bridgemibd")
	want := h.Details()
	for i := range want {
		want[i] = strings.Replace(want[i], "vlan_stats_enabled 0 vlan_stats_per_port 0", "vlan_stats_enabled 1 vlan_stats_per_port 1", 1)
	}
	h.Mend(nil, "warning vlan-statistics")
	if diff := cmp.Diff(want, h.Details()); diff != "" {
		t.Errorf("the remedy changed more than the statistics:\n%s", diff)
	}
}

// p1 ─┬─ br0 ── p3, which becomes a trunk
// p2 ─┘
func TestTheRecipes(t *testing.T) {
	t.Parallel()
	page, err := os.ReadFile("../../../../../docs/recipes.md")
	if err != nil {
		t.Fatal(err)
	}
	blocks := regexp.MustCompile("(?s)```sh\n(.*?)```").FindAllStringSubmatch(string(page), -1)
	if len(blocks) != 6 {
		t.Fatalf("the page has %d blocks, and this test knows 6", len(blocks))
	}
	const password = "recipe-password"
	h := installed.New(t, installed.Debian)
	h.AddBridge("br0", "vlan_filtering 1")
	h.AddHosts("br0", "p1", "p2", "p3")
	h.Shell("echo " + password + " | bridgemibd snmpd-config --user admin --write --password-file - --output " + installed.DropIn)
	h.Write(installed.SnmpdConf, installed.Working)
	h.Restart("snmpd", "bridgemibd")
	h.Shell("mkdir -p " + h.Dir + "/snmp; echo timeout 30 > " + h.Dir + "/snmp/snmp.conf") // for a slow guest
	run := func(numbers ...int) string {
		script := "password=" + password + "\n" + blocks[0][1]
		for _, number := range numbers {
			script += blocks[number][1]
		}
		return h.Shell(script)
	}

	p1 := h.Host("p1")
	p1.Send(lab.Frame{})
	h.Client(lab.V2c, "").Await("dot1dTpFdbPort." + p1.MAC + "=1")
	if got, want := run(1, 2), "\"p1\"\nMAC                BRIDGE  PORT  VLAN  KIND\n"+p1.MAC+"  br0     p1    1     learned\n"; got != want {
		t.Errorf("finding a MAC address printed %q, want %q", got, want)
	}
	run(3)
	p1.WantReach(lab.Frame{}, "")
	run(4)
	p1.WantReach(lab.Frame{}, "p3:20")
	h.Host("p3").WantReach(lab.Frame{}, "p2")
	if got := run(5); !strings.HasSuffix(got, ".1 = {2}\ndot1qVlanStaticEgressPorts.20 = {1,3}\ndot1qVlanStaticEgressPorts.30 = {3}\n") {
		t.Errorf("the last recipe printed:\n%s", got)
	}
	h.Host("p3").WantReach(lab.Frame{}, "")
	h.Host("p3").WantReach(lab.Frame{VID: 20}, "p1")
}
