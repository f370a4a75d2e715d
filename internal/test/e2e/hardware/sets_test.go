package hardware

import (
	"fmt"
	"reflect"
	"strings"
	"syscall"
	"testing"

	"bridgemibd/internal/test/e2e/write/rig"
	"bridgemibd/internal/test/lab"
)

const (
	station = "02:00:00:00:00:99"
	pin     = "dot1qStaticUnicastAllowedToGoTo.1."
)

func (s chipSwitch) actsOnFrames(t *testing.T) {
	one := s.Host("swp1")
	s.snmp.MustSet(pdu("Row.10=createAndGo Egress.10={1,2,4} Untagged.10={1} Pvid.1=10")...)
	one.WantReach(lab.Frame{}, "swp2:10 swp4:10")
	s.snmp.MustSet(pdu("Frames.1=admitOnlyVlanTagged")...)
	one.WantReach(lab.Frame{}, "")
	s.snmp.MustSet(pdu("Row.10=destroy Pvid.1=1 Frames.1=admitAll")...)

	for port, reached := range map[string]string{"{3}": "swp3", "{4}": "swp4"} {
		s.snmp.MustSet(pin + station + ".0=" + port)
		s.Host("swp2").Send(unicastFrom(station))
		one.WantReach(lab.Frame{Dst: station}, reached)
	}
	s.snmp.MustSet("dot1qStaticUnicastStatus.1."+station+".0=invalid", "dot1dTpAgingTime.0=600", "rbridgeBasePortDisableLearning.2=true")
	lab.Eventually(t, func() error { // the kernel tells the driver a moment later
		if got := s.chip.Get("ageing"); got != 600 {
			return fmt.Errorf("the chip ages in %d s", got)
		}
		return nil
	})
	s.Host("swp2").Send(unicastFrom(station))
	one.WantReach(lab.Frame{Dst: station}, "swp2 swp3 swp4")
}

func (s chipSwitch) takesBackWhatTheChipRefuses(t *testing.T) {
	vlans, store := s.VLANs(), rig.ReadStore(s.Lab)
	s.chip.Set("max_vlans", 2)
	s.snmp.WantRefused("commitFailed", 4, pdu("Row.20=createAndGo Egress.20={1,2} Row.21=createAndGo Egress.21={2}")...)
	s.Agent.AwaitLog("SET failed", "the VLAN table is full")
	s.Host("swp1").WantReach(lab.Frame{VID: 20}, "")

	s.chip.Set("max_static", 0)
	s.snmp.WantRefused("commitFailed", 1, pin+station+".0={3}")
	s.Agent.AwaitLog("SET failed", "did not take "+station)
	s.snmp.Want("dot1qStaticUnicastStatus.1." + station + ".0=noSuchInstance")
	if !reflect.DeepEqual(vlans, s.VLANs()) || rig.ReadStore(s.Lab) != store {
		t.Errorf("the VLANs are %v, and the store is:\n%s", s.VLANs(), rig.ReadStore(s.Lab))
	}
}

// bypassed has a SET of each kind that is refused on a chip.
var bypassed = []string{
	pin + station + ".0={}", pin + station + ".0={1,2}", pin + station + ".2={1}", pin + station + ".0={5}",
	pin + station + ".0={1} dot1qStaticUnicastStatus.1." + station + ".0=deleteOnTimeout",
	"dot1qStaticMulticastStaticEgressPorts.1.01:00:5e:01:02:03.0={1}", "dot1qStaticMulticastForbiddenEgressPorts.1.01:00:5e:01:02:03.0={1}",
	"dot1qStaticMulticastStatus.1.01:02:03:04:05:06.0=permanent",
	"dot1qForwardAllStaticPorts.1={1}", "dot1qForwardAllForbiddenPorts.1={1}",
	"dot1qForwardUnregisteredStaticPorts.1={1}", "dot1qForwardUnregisteredForbiddenPorts.1={1}",
	"dot1qGvrpStatus.0=enabled", "dot1qPortGvrpStatus.1=disabled", "dot1qPortRestrictedVlanRegistration.1=true",
	"dot1dGmrpStatus.0=enabled", "dot1dPortGmrpStatus.4=disabled", "dot1dPortRestrictedGroupRegistration.1=true",
	"dot1dPortGarpJoinTime.1=25", "dot1dPortGarpLeaveTime.1=70", "dot1dPortGarpLeaveAllTime.1=1100",
	"dot1dTrafficClassesEnabled.0=false", "dot1dPortDefaultUserPriority.1=5", "dot1dRegenUserPriority.1.3=5", "dot1dPortNumTrafficClasses.1=4",
	"dot1vProtocolPortRowStatus.1.7=createAndGo dot1vProtocolPortGroupVid.1.7=1",
	"rbridgeBasePortTrunkPort.1=true",
}

func (s chipSwitch) refusesWhatTheChipBypasses(t *testing.T) {
	store := rig.ReadStore(s.Lab)
	for _, set := range bypassed {
		earlier := len(s.Agent.Log())
		if status := s.snmp.Set(pdu(set)...); status.Name != "inconsistentValue" || !strings.Contains(s.Agent.Log()[earlier:], "switch chip") {
			t.Errorf("%s: got %v, and in the log:\n%s", set, status, s.Agent.Log()[earlier:])
		}
	}
	if got := rig.ReadStore(s.Lab); got != store {
		t.Errorf("the store became:\n%s", got)
	}
	// The veth beside the chip still has classes, and takes what concerns it alone.
	s.snmp.Want("dot1dDeviceCapabilities.0={dot1dTrafficClasses,dot1qIVLCapable,dot1qConfigurablePvidTagging}")
	s.snmp.MustSet("dot1qPortGvrpStatus.5=disabled")
	s.Run("ip link set soft nomaster")
	s.snmp.Await("dot1dDeviceCapabilities.0={dot1qIVLCapable,dot1qConfigurablePvidTagging}")
	s.Run("ip link set soft master br0")
}

func (s chipSwitch) keepsWhatItCannotEnforce(t *testing.T) {
	rig.WriteStore(s.Lab, `{"version": 1, "bridges": {"br0": {"garp": {"gvrp": true}, "ports": {"swp2": {"garp": {"gmrp": {"disabled": true},
		"timers": {"joinCentiseconds": 25, "leaveAllCentiseconds": 1100}}}}}}}`)
	s.Agent.Signal(syscall.SIGHUP)
	s.Agent.AwaitLog("level=WARN", "not enforced", "GMRP disabled on swp2")
	s.snmp.MustSet(pdu("Name.1=kept")...)
	if store := rig.ReadStore(s.Lab); !strings.Contains(store, `"gvrp": true`) || !strings.Contains(store, `"disabled": true`) {
		t.Errorf("the store became:\n%s", store)
	}
	s.snmp.MustSet("dot1dPortGmrpStatus.2=enabled", "dot1dPortGarpJoinTime.2=20")

	counters := "counts the frames that its switch chip forwards"
	if s.tells {
		s.chip.Set("mac_stats", 0)
		counters = "the driver of swp1, swp2, swp3, bond0 has no standard ethtool statistics"
	}
	doctor := s.Agent.Exec("doctor", "--state-dir", s.Agent.StateDir, "--agentx", s.Snmpd.AgentX)
	if !strings.Contains(doctor.Stdout, "warning  br0: GVRP enabled is retained but not enforced") || !strings.Contains(doctor.Stdout, counters) {
		t.Errorf("doctor printed:\n%s", doctor.Stdout)
	}
}

func (s chipSwitch) cannotKnowOfARefusedAgeingTime(t *testing.T) {
	s.chip.Set("max_ageing", 700)
	s.snmp.MustSet("dot1dTpAgingTime.0=800")
	s.AwaitSysfs("br0/bridge/ageing_time", "80000")
	lab.Eventually(t, func() error {
		if log := s.Output("dmesg"); !strings.Contains(log, "to set attribute") {
			return fmt.Errorf("the kernel has logged no refusal:\n%s", log[max(0, len(log)-500):])
		}
		return nil
	})
	if got := s.chip.Get("ageing"); got != 600 {
		t.Errorf("the chip ages in %d s", got)
	}
	s.Output("dmesg", "--clear")
}

func (s chipSwitch) shutsAPort(*testing.T) {
	s.snmp.MustSet("dot1dStpPortEnable.3=disabled")
	s.Host("swp1").WantReach(unicastFrom(""), "swp2 swp4")
}
