// Package harm tests that no SET, undo or restore changes what nobody asked for, on bridges that iproute2 built.
package harm

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"testing"

	"bridgemibd/internal/test/e2e/write/rig"
	"bridgemibd/internal/test/lab"
)

func TestMain(m *testing.M) { lab.Main(m) }

var (
	firstSeed = flag.Uint64("harm.seed", 1, "seed of the first random bridge")
	bridges   = flag.Uint64("harm.bridges", 2, "number of random bridges for each property")

	pdu = rig.PDU
	// ports are numbered 1 to 5.
	ports = []string{"p1", "p2", "p3", "p4", "vx0"}
	vids  = []int{1, 10, 11, 12, 50}
)

type dice struct{ *rand.Rand }

func (d dice) oneIn(n int) bool { return d.IntN(n) == 0 }

func pick[T any](d dice, choices ...T) T { return choices[d.IntN(len(choices))] }

func onRandomBridges(t *testing.T, test func(*testing.T, *lab.Lab, dice)) {
	for seed := *firstSeed; seed < *firstSeed+*bridges; seed++ {
		t.Run(fmt.Sprint("seed ", seed), func(t *testing.T) {
			t.Parallel()
			d := dice{rand.New(rand.NewPCG(seed, 0))}
			test(t, randomBridge(t, d), d)
		})
	}
}

// randomBridge has states that SNMP could never make, and options that no MIB knows.
// p4 has nothing that ages, so that it can be shut.
//
//	p1 p2 p3 p4 ── br0 ── vx0 (VXLAN, with a tunnel for each VLAN or none)
func randomBridge(t *testing.T, d dice) *lab.Lab {
	l := lab.New(t)
	l.AddBridge("br0", fmt.Sprintf("vlan_filtering 1 mcast_vlan_snooping %d forward_delay %d max_age %d hello_time %d ageing_time %d priority %d",
		d.IntN(2), pick(d, 0, 200, 1550, 3100), pick(d, 650, 2000), pick(d, 150, 200), pick(d, 9_000_000, 9_000_050, 200_000_000), d.IntN(65536)))
	l.AddHosts("br0", ports[:4]...)
	commands := []string{
		"ip link add vx0 master br0 up type vxlan external dstport 4789",
		"bridge link set dev vx0 vlan_tunnel on neigh_suppress on",
		fmt.Sprintf("bridge vlan add dev br0 vid %d self", pick(d, 1, 10)),
		pick(d, "tc qdisc add dev p1 root prio bands 4", "tc qdisc add dev p2 root pfifo"),
	}
	add := func(format string, args ...any) { commands = append(commands, fmt.Sprintf(format, args...)) }
	for number, port := range ports {
		add("bridge link set dev %s cost %d priority %d learning %s flood %s isolated %s", port,
			pick(d, 2, 19, 65535), d.IntN(64), pick(d, "on", "off"), pick(d, "on", "off"), pick(d, "on", "off"))
		add("bridge vlan del dev %s vid 1", port)
		for _, vid := range vids {
			if d.oneIn(3) {
				continue
			}
			on, mac := fmt.Sprintf("dev %s vid %d", port, vid), fmt.Sprintf("02:00:00:aa:%02x:%02x", number, vid)
			add("bridge vlan add %s %s", on, pick(d, "", "", "untagged", "pvid", "pvid untagged"))
			kinds := []string{"static", "static sticky", "extern_learn dynamic", "permanent", "dynamic", "dynamic sticky"}
			groups := []string{"239.1.1.1 permanent", "01:02:03:04:05:06 permanent", "ff0e::1 permanent"}
			if port == "p4" {
				kinds = kinds[:4]
			}
			add("bridge fdb add %s dev %s vlan %d master %s", mac, port, vid, pick(d, kinds...))
			add("bridge mdb add dev br0 port %s grp %s vid %d", port, pick(d, groups...), vid)
			if port == "vx0" && !d.oneIn(4) {
				add("bridge vlan add %s tunnel_info id %d", on, 1000+vid)
			}
			if d.oneIn(2) {
				add("bridge vlan set %s %s", on, pick(d, "state blocking", "state disabled", "mcast_router 0", "state learning mcast_router 2"))
			}
			if d.oneIn(4) {
				add("bridge vlan global set dev br0 vid %d %s", vid, pick(d, "mcast_igmp_version 3", "mcast_query_interval 7700", "mcast_last_member_count 5"))
			}
			if d.oneIn(6) {
				add("bridge vlan del %s", on) // which strands its static entry
			}
		}
	}
	l.Run(commands...)
	t.Cleanup(func() {
		if t.Failed() {
			t.Logf("built with %q, and now has %v", commands, l.FDB("br0"))
		}
	})
	return l
}

// randomSet may well be refused.
func randomSet(d dice) (varbinds []string) {
	for range 1 + d.IntN(3) {
		vid, port := pick(d, vids...), 1+d.IntN(len(ports))
		var some []int
		for number := range ports {
			if d.oneIn(2) {
				some = append(some, number+1)
			}
		}
		entry := fmt.Sprintf("%d.02:00:00:aa:%02x:%02x.0", vid, d.IntN(len(ports)), vid)
		varbinds = append(varbinds, pdu(pick(d,
			fmt.Sprintf("Row.%d=destroy", vid), fmt.Sprintf("Row.%d=notInService", vid),
			fmt.Sprintf("Egress.%d=%s", vid, lab.Ports(some...)), fmt.Sprintf("Egress.%d={%d}", vid, port), fmt.Sprintf("Untagged.%d={}", vid),
			fmt.Sprintf("Pvid.%d=%d", port, vid), fmt.Sprintf("Frames.%d=admitOnlyVlanTagged", port),
			fmt.Sprintf("dot1qStaticUnicastAllowedToGoTo.%s={%d}", entry, port), "dot1qStaticUnicastStatus."+entry+"=invalid",
			pick(d, "dot1dStpPortEnable.4=disabled", "dot1dTpAgingTime.0=77777", "dot1dStpPriority.0=4096",
				"dot1dStpBridgeForwardDelay.0=2500", "dot1dStpPortPathCost.2=7", "dot1dStpPortPriority.3=16", "rbridgeBasePortDisableLearning.1=true"),
		))...)
	}
	return varbinds
}

// awaitDetails waits, because a link that was shut returns a moment later.
func awaitDetails(t *testing.T, l *lab.Lab, want []string, after string) {
	t.Helper()
	lab.Eventually(t, func() error {
		if err := rig.CheckSame(want, l.Details()); err != nil {
			return fmt.Errorf("after %s: %w", after, err)
		}
		return nil
	})
}
