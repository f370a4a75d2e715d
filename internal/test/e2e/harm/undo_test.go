package harm

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"bridgemibd/agentx"
	"bridgemibd/bridge"
	"bridgemibd/internal/catalog"
	"bridgemibd/internal/test/e2e/write/rig"
	"bridgemibd/internal/test/lab"
)

// The steps are those of the kernel, run by the test itself, and the failure after each is simulated.
func TestAFailureAtAnyStepLosesNothing(t *testing.T) {
	onRandomBridges(t, func(t *testing.T, l *lab.Lab, d dice) {
		mirror, current := rig.Mirror(t, l)
		tree, before := catalog.NewTree(catalog.Options{}), l.Details()
		for failures, tries := 0, 0; failures < 16; tries++ {
			if tries == 200 {
				t.Fatalf("%d random SETs had only %d steps", tries, failures)
			}
			set := randomSet(d)
			for at := 1; ; at++ {
				draft, err := tree.Edit(current(), varBindsOf(t, set))
				if err != nil {
					break
				}
				steps := mirror.Plan(draft.Change())
				if at > len(steps) {
					break
				}
				l.Do(func() error {
					done, err := bridge.Apply(steps[:at])
					if err == nil {
						err = bridge.Revert(steps[:done])
					}
					return err
				})
				awaitDetails(t, l, before, fmt.Sprintf("%q was undone from %q", set, steps[at-1].What))
				failures++
			}
		}
	})
}

func varBindsOf(t *testing.T, assignments []string) (varBinds []agentx.VarBind) {
	types := map[string]agentx.Type{lab.Integer: agentx.Integer, lab.Gauge32: agentx.Gauge32, lab.Octets: agentx.OctetString}
	for _, assignment := range assignments {
		v, err := lab.ParseVarbind(assignment)
		if err != nil {
			t.Fatal(err)
		}
		varBinds = append(varBinds, agentx.VarBind{Name: agentx.OID(v.OID), Value: agentx.Value{Type: types[v.Type], Number: v.Number, Octets: v.Octets}})
	}
	return varBinds
}

// Another agent of snmpd's fails its part of each SET, after ours is done.
func TestAnUndoneSetLosesNothing(t *testing.T) {
	onRandomBridges(t, func(t *testing.T, l *lab.Lab, d dice) {
		failing := rig.AddFailingObject(l)
		lab.LoadTrafficControl(t)
		snmp, before := l.Start(), l.Details()
		others := []string{
			"dot1qStaticMulticastStaticEgressPorts.10.01:00:5e:01:01:02.0={1,2,3}", "dot1qForwardAllStaticPorts.11={2}",
			"dot1dPortDefaultUserPriority.3=5", "dot1dPortNumTrafficClasses.3=4", "dot1qGvrpStatus.0=enabled",
		}
		for tries := 0; strings.Count(l.Agent.Log(), "SET undone") < 14; tries++ {
			if tries == 200 {
				t.Fatal("hardly any random SET was accepted")
			}
			set := append(randomSet(d), pick(d, others...), failing)
			if status := snmp.Set(set...); status.Index == len(set) {
				awaitDetails(t, l, before, fmt.Sprint(set))
			}
		}
		if store := rig.ReadStore(l); store != rig.NoStore {
			t.Errorf("the store is:\n%s", store)
		}
	})
}

// evpn has a VLAN with all kinds of options. The bridge's own go with the VLAN's last port.
//
//	p1 (access 50) ──┬─ br0 ── vx0 (50 is VNI 1050)
//	p2 (50 blocked) ─┘
func evpn(t *testing.T) *lab.Lab {
	t.Parallel()
	l := lab.New(t)
	l.AddBridge("br0", "vlan_filtering 1")
	l.AddHosts("br0", "p1", "p2")
	l.Run(`ip link add vx0 master br0 up type vxlan external dstport 4789
		bridge link set dev vx0 vlan_tunnel on
		bridge vlan add dev vx0 vid 50
		bridge vlan add dev vx0 vid 50 tunnel_info id 1050
		bridge vlan del dev p1 vid 1
		bridge vlan add dev p1 vid 50 pvid untagged
		bridge vlan add dev p2 vid 50
		bridge vlan set dev p2 vid 50 state blocking
		bridge vlan global set dev br0 vid 50 mcast_igmp_version 3`)
	return l
}

func TestABadDiskIsFoundBeforeTheKernelIsTouched(t *testing.T) {
	l := evpn(t)
	disk := rig.MountDisk(l)
	snmp, before, flaps := l.Start(), l.Details(), l.Sysfs("p1/carrier_changes")
	disk.Protect()
	snmp.WantRefused("commitFailed", 1, pdu("Row.50=destroy dot1dStpPortEnable.1=disabled")...)
	rig.WantSame(t, before, l.Details())
	l.Host("p1").WantReach(lab.Frame{}, "")
	if got := l.Sysfs("p1/carrier_changes"); got != flaps {
		t.Errorf("the link of p1 changed %s times, and before the SET %s times", got, flaps)
	}
}

func TestAnUndoPutsListenersBack(t *testing.T) {
	l := evpn(t)
	failing := rig.AddFailingObject(l)
	l.Run("ip link set br0 type bridge mcast_vlan_snooping 1",
		"bridge mdb add dev br0 port p1 grp 239.1.1.2 temp vid 50", "bridge mdb add dev br0 port p1 grp ff0e::1 temp vid 50")
	snmp, before := l.Start(), l.Details()
	for _, varbind := range pdu("Row.50=destroy dot1qStaticMulticastStaticEgressPorts.50.01:00:5e:01:01:02.0={1}") {
		if status := snmp.Set(varbind, failing); status.Index != 2 {
			t.Errorf("%s: got %v, want a failure of the other varbind", varbind, status)
		}
		rig.WantSame(t, before, l.Details())
	}
}

func TestASetThatIsReversedLosesNothing(t *testing.T) {
	l := evpn(t)
	snmp, before := l.Start(), l.Details()
	for _, sets := range [][2]string{
		{"Row.50=notInService", "Row.50=active"},
		{"Egress.50={1}", "Egress.50={1,2,3}"},
		{"Egress.50={}", "Egress.50={1,2,3} Untagged.50={1}"},
	} {
		snmp.MustSet(pdu(sets[0])...)
		l.Agent.Kill()
		l.Agent.Restart()
		snmp.Await(pdu(sets[0])...)
		snmp.MustSet(pdu(sets[1])...)
		rig.WantSame(t, before, l.Details())
	}
	l.Host("p1").WantReach(lab.Frame{}, "")
}

// The kernel's dump of VLANs leaves out those that follow a PVID and are like it.
func TestVLANsThatFollowAPVIDAreKnownWithTheirOptions(t *testing.T) {
	l := evpn(t)
	l.Run("bridge vlan add dev p2 vid 49 pvid", "bridge vlan set dev p2 vid 49 state blocking")
	snmp := l.Start()
	snmp.Want(pdu("Egress.50={1,2,3}")...)
	snmp.MustSet(pdu("Egress.50={1}")...)
	snmp.MustSet(pdu("Egress.50={1,2}")...)
	l.Host("p1").WantReach(lab.Frame{}, "")
	l.Run("bridge vlan set dev p2 vid 50 state forwarding")
	l.Host("p1").WantReach(lab.Frame{}, "p2:50")
}

func TestOptionsThatARestoreTakesAwayReturnWithTheVLAN(t *testing.T) {
	l := evpn(t)
	before := l.Details()
	rig.WriteStore(l, `{"version": 1, "bridges": {"br0": {"vlans": {"50": {"notInService": true}},
		"ports": {"p1": {"untagged": "50", "pvid": 50}, "p2": {"tagged": "50"}, "vx0": {"tagged": "50"}}}}}`)
	snmp := l.Start()
	if got := l.VLANs()["vx0"].String(); got != "1pu" {
		t.Fatalf("vx0 is in %q", got)
	}
	snmp.MustSet(pdu("Row.50=active")...)
	rig.WantSame(t, before, l.Details())
}

func TestOptionsThatNoLongerApplyStayAway(t *testing.T) {
	l := evpn(t)
	snmp := l.Start()
	snmp.MustSet(pdu("Row.50=notInService")...)
	l.Run("bridge vlan add dev vx0 vid 1 tunnel_info id 1050")
	snmp.MustSet(pdu("Row.50=active")...)
	l.Agent.AwaitLog("without its tunnel ID", "port=vx0", "vlan=50")
	l.Host("p1").WantReach(lab.Frame{}, "")

	// A VLAN that is made again is new.
	snmp.MustSet(pdu("Row.50=destroy")...)
	snmp.MustSet(pdu("Row.50=createAndGo Egress.50={1,2} Untagged.50={1}")...)
	l.Host("p1").WantReach(lab.Frame{}, "p2:50")
}

func TestAStateThatCouldNotBePutBackIsNotTakenAway(t *testing.T) {
	l := evpn(t)
	l.Run("ip link set br0 type bridge stp_state 1")
	snmp, before := l.Start(), l.Details()
	snmp.WantRefused("commitFailed", 1, pdu("Row.50=notInService")...)
	l.Agent.AwaitLog("SET failed", "cannot be put back")
	rig.WantSame(t, before, l.Details())
}

func TestAPinOnAnExternalEntryGoesWithItsRow(t *testing.T) {
	l := evpn(t)
	l.Run("bridge fdb add " + station + " dev vx0 vlan 50 master extern_learn dynamic")
	snmp, row := l.Start(), ".50."+station+".0"
	entries := func() string {
		return fmt.Sprint(slices.DeleteFunc(l.FDB("br0"), func(e lab.FDBEntry) bool { return e.MAC != station }))
	}
	snmp.MustSet("dot1qStaticUnicastAllowedToGoTo" + row + "={1}")
	snmp.Want("dot1qStaticUnicastStatus"+row+"=permanent", "dot1qTpFdbStatus.50."+station+"=mgmt")
	if got, want := entries(), "[{"+station+" p1 50 br0 static [sticky]}]"; got != want {
		t.Errorf("the kernel has %s, want %s", got, want)
	}
	// Its owner announces it again, which the kernel adds to the pin's flags.
	l.Run("bridge fdb replace " + station + " dev p1 vlan 50 master extern_learn dynamic")
	snmp.MustSet("dot1qStaticUnicastStatus" + row + "=invalid")
	if got := entries(); got != "[]" {
		t.Errorf("the kernel still has %s", got)
	}
}
