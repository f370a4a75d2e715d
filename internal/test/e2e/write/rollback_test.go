package write

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"bridgemibd/bridge"
	"bridgemibd/internal/test/e2e/write/rig"
	"bridgemibd/internal/test/lab"
)

const station = "02:00:00:00:00:99"

// everything changes one of each kind of setting on the office switch.
var everything = pdu(`Row.30=createAndGo Name.30=guests Egress.30={1,4} Untagged.30={1} Egress.10={2,4} Forbidden.10={3} Row.20=destroy
	Frames.4=admitOnlyVlanTagged dot1dStpPortEnable.3=disabled dot1dStpPortPriority.1=32 dot1dStpPortPathCost32.2=777 dot1dTpAgingTime.0=77
	dot1dStpPriority.0=4096 dot1dStpBridgeMaxAge.0=1000 dot1dStpBridgeHelloTime.0=100 dot1dStpBridgeForwardDelay.0=700
	dot1qStaticUnicastAllowedToGoTo.30.` + station + `.0={1}`)

const everythingVLANs = "30pu | 10pu |  | 1u 10 30"

// Writing the store is the last step, so all the others are taken back.
func TestABadDiskRollsEverythingBack(t *testing.T) {
	l := office(t)
	disk := rig.MountDisk(l)
	l.Run("bridge fdb add 02:00:00:00:00:98 dev p3 vlan 20 master static")
	snmp := l.Start()
	snmp.MustSet(pdu("Name.20=old")...)
	before := rig.Observe(l, snmp)

	disk.Fill()
	snmp.WantRefused("commitFailed", 1, everything...)
	before.WantUnchanged(t)
	snmp.Want("dot1qVlanNumDeletes.0=0")
	l.Host("p3").WantReach(lab.Frame{}, "p4:20")

	disk.Empty()
	snmp.MustSet(everything...)
	wantVLANs(t, l, everythingVLANs)
}

func TestUndoSetPutsKernelAndStoreBack(t *testing.T) {
	l := office(t)
	failing := rig.AddFailingObject(l)
	snmp := l.Start()
	for _, store := range []string{"no store", "a store"} {
		t.Log("with", store)
		before := rig.Observe(l, snmp)
		if status := snmp.Set(append(slices.Clone(everything), failing)...); status.Index != len(everything)+1 {
			t.Errorf("got %v, want a failure of the last varbind", status)
		}
		before.WantUnchanged(t)
		snmp.MustSet(pdu("Name.20=old")...)
	}
	l.Agent.AwaitLog("SET undone", "dot1qVlanStaticName.30")
}

// A port that is unplugged between test and commit makes its own step fail, wherever in the commit that is.
func TestAFailingStepIsBlamedAndRolledBack(t *testing.T) {
	l := office(t)
	snmp, tap := rig.StartTapped(t, l)
	snmp.MustSet(pdu("Row.30=createAndGo")...)
	others := pdu("Egress.20={4} Pvid.1=30 dot1dStpPortEnable.2=disabled dot1dStpPortPathCost.4=9 dot1dTpAgingTime.0=77")
	before := rig.Observe(l, snmp)
	for _, varbind := range []string{
		"dot1dStpPortEnable.5=disabled", "Egress.1={4}", "dot1dStpPortPriority.5=16", "dot1dStpPortPathCost.5=9", "Egress.10={1,2,4,5}",
		"Frames.5=admitOnlyVlanTagged", "dot1qStaticUnicastAllowedToGoTo.1." + station + ".0={5}",
	} {
		snmp.Await("dot1dBaseNumPorts.0=4")
		l.Run("ip link add p5 up master br0 type veth peer name peer5")
		held, answer := tap.Interrupt(snmp, rig.CommitSet, slices.Concat(others[:2], pdu(varbind), others[2:])...)
		l.Run("ip link del p5")
		held.Pass()
		if got, want := answer(), (lab.Status{Name: "commitFailed", Index: 3}); got != want {
			t.Errorf("%s: got %v, want %v", varbind, got, want)
		}
		before.WantUnchanged(t)
	}
}

func TestAFailureAtEachStepRollsBack(t *testing.T) {
	l := office(t)
	l.Run("bridge fdb add 02:00:00:00:00:98 dev p3 vlan 20 master static", "ip link set p2 down")
	steps := rig.Plan(t, l, func(d *bridge.Draft) error {
		port := d.Before().PortByName
		d.SetEgress(30, bridge.PortNames{"p4": true})
		d.SetUntagged(10, bridge.PortNames{"p2": true})
		d.SetPVID(port("p1"), 30)
		d.SetTaggedOnly(port("p4"), true)
		d.SetPortEnabled(port("p2"), true)
		d.SetPortEnabled(port("p3"), false)
		d.SetAgeingTime(77)
		d.SetPriority(4096)
		d.SetMaxAge(1000)
		d.SetHelloTime(100)
		d.SetForwardDelay(700)
		return errors.Join(d.DestroyVLAN(20), d.SetPortPriority(port("p1"), 32), d.SetPathCost(port("p2"), 777))
	})
	if len(steps) < 13 {
		t.Fatalf("only %d steps were planned", len(steps))
	}
	before := rig.Kernel(l)
	injected := errors.New("injected")
	for at := range len(steps) + 1 {
		failing := append(slices.Clone(steps[:at]), bridge.Step{Do: func() error { return injected }})
		done, err := bridge.Apply(failing)
		if done != at || !errors.Is(err, injected) {
			t.Fatalf("step %d: %d were done: %v", at, done, err)
		}
		if err := errors.Join(bridge.Revert(failing[:done]), rig.CheckSame(before, rig.Kernel(l))); err != nil {
			t.Fatalf("after a failure at step %d: %v", at, err)
		}
	}
}

// Frames are sent after every step, and may arrive only as they would before or after the whole change.
func TestNoStepForwardsWhatNeitherStateWould(t *testing.T) {
	changes := map[string]func(d *bridge.Draft, port func(string) *bridge.Port){
		"two ports swap VLANs": func(d *bridge.Draft, _ func(string) *bridge.Port) {
			d.SetEgress(10, bridge.PortNames{"p2": true, "p3": true, "p4": true})
			d.SetUntagged(10, bridge.PortNames{"p2": true, "p3": true})
			d.SetEgress(20, bridge.PortNames{"p1": true, "p4": true})
			d.SetUntagged(20, bridge.PortNames{"p1": true})
		},
		"a port joins the VLAN that another's PVID leaves": func(d *bridge.Draft, port func(string) *bridge.Port) {
			d.SetPVID(port("p1"), 20)
			d.SetPVID(port("p3"), 1)
		},
		"a port joins the VLAN that another starts to tag": func(d *bridge.Draft, _ func(string) *bridge.Port) {
			d.SetEgress(20, bridge.PortNames{"p1": true, "p3": true, "p4": true})
			d.SetUntagged(20, bridge.PortNames{})
		},
		"a port joins the native VLAN of one that turns tagged-only": func(d *bridge.Draft, port func(string) *bridge.Port) {
			d.SetEgress(1, bridge.PortNames{"p1": true, "p4": true})
			d.SetTaggedOnly(port("p4"), true)
		},
	}
	for name, change := range changes {
		t.Run(name, func(t *testing.T) {
			l := office(t)
			steps := rig.Plan(t, l, func(d *bridge.Draft) error {
				change(d, d.Before().PortByName)
				return nil
			})
			states := [][]string{deliveries(l)}
			for _, step := range steps {
				if err := step.Do(); err != nil {
					t.Fatal(err)
				}
				states = append(states, deliveries(l))
			}
			first, last := states[0], states[len(steps)]
			if slices.Equal(first, last) {
				t.Fatal("nothing changed")
			}
			for i, step := range steps {
				for _, delivery := range states[i+1] {
					if !slices.Contains(first, delivery) && !slices.Contains(last, delivery) {
						t.Errorf("after %q: %s", step.What, delivery)
					}
				}
			}
		})
	}
}

// deliveries lists who gets a broadcast from each host, with each tag.
func deliveries(l *lab.Lab) (all []string) {
	ports := strings.Fields("p1 p2 p3 p4")
	for _, port := range ports {
		var frames []lab.Frame
		for _, vid := range []int{0, 1, 10, 20} {
			frames = append(frames, lab.Frame{VID: vid, Payload: fmt.Appendf(nil, "%s with tag %2d", port, vid)})
		}
		l.Host(port).Send(frames...)
	}
	for _, port := range ports {
		for _, frame := range l.Host(port).Received() {
			all = append(all, fmt.Sprintf("%.14s reaches %s with tag %d", frame.Payload, port, frame.VID))
		}
	}
	return all
}
