package rbridge

import (
	"fmt"
	"strings"
	"testing"

	"bridgemibd/internal/test/lab"
)

const noRoot = "0000.000000000000"

// defaults are those of RFC 6325, section 5.
var defaults = scalars(`BaseForwardDelay=15 BaseUniMultipathEnable=false BaseMultiMultipathEnable=false BaseAcceptEncapNonadj=false
	BaseNicknameNumber=1 ConfidenceNative=32 ConfidenceDecap=32 ConfidenceStatic=255 DtreePriority=32768
	TrillMinMtuDesired=1470 TrillMaxMtuProbes=3`)

// walkWithNoEngine is all that the module should hold, from iproute2 and sysfs.
func walkWithNoEngine(l *lab.Lab, ports ...string) []string {
	want := append(scalars(fmt.Sprintf(`BaseTrillVersion=0 BaseNumPorts=%d TrillSz=1470
		DtreeActiveTrees=0 DtreeMaxTrees=0 DtreeDesiredUseTrees=0`, len(ports))), defaults...)
	vlans, numbers, seen := l.VLANs(), map[string]int{}, map[int]bool{}
	for _, port := range ports {
		numbers[port] = l.PortNumber(port)
		state, up := "disabled", l.Sysfs(port+"/brport/state") == "3"
		if up {
			state = "uninhibited"
		}
		want = append(want, row("rbridgeBasePort", numbers[port], fmt.Sprintf(`IfIndex=%d Disable=%v State=%s DisableLearning=%v
			DesiredDesigVlan=%d DesigVlan=%[5]d TrunkPort=false AccessPort=false P2pHellos=false InhibitionTime=30
			StpRoot=%s StpRootChanges=0 StpWiringCloset=%[6]s`,
			l.IfIndex(port), l.SysfsInt(port+"/flags")&1 == 0, state, l.Sysfs(port+"/brport/learning") == "0", vlans[port][0].VID, noRoot))...)
		for _, m := range vlans[port] {
			want = append(want, row("rbridgeVlanPort", fmt.Sprintf("%d.%d", numbers[port], m.VID),
				fmt.Sprintf("Inhibited=false Forwarder=%v Announcing=true DetectedVlanMapping=false", up))...)
			if !seen[m.VID] {
				want = append(want, row("rbridgeVlan", m.VID, "ForwarderLosts=0 DisableLearning=false Snooping=ipv4v6")...)
			}
			seen[m.VID] = true
		}
	}
	kinds := map[string]string{"permanent": "Status=self Confidence=255", "static": "Status=mgmt Confidence=255", "": "Status=learned Confidence=32"}
	for _, entry := range l.FDB("br0") {
		if entry.VLAN != 0 {
			want = append(want, row("rbridgeUniFdb", fmt.Sprintf("%d.%s", entry.VLAN, entry.MAC),
				fmt.Sprintf("Port=%d Nickname=0 %s", numbers[entry.IfName], kinds[entry.State]))...)
		}
	}
	return want
}

func TestWithNoEngineTheWholeWalkIsTheKernelsBridge(t *testing.T) {
	t.Parallel()
	l := newSwitch(t)
	l.AddHosts("br0", "p4")
	l.Run("ip link set p4 down", "bridge link set dev p3 learning off", "bridge fdb add 02:00:00:00:99:01 dev p3 vlan 20 master static")
	l.Host("p1").Send(lab.Frame{})
	l.Host("p2").Send(lab.Frame{VID: 10})
	snmp := start(l)

	snmp.WantWalk(subtree, walkWithNoEngine(l, "p1", "p2", "p3", "p4")...)
	learned := "rbridgeUniFdbConfidence.10." + l.Host("p2").MAC
	snmp.Want(learned + "=32")
	snmp.MustSet("rbridgeConfidenceNative.0=40", "rbridgeConfidenceStatic.0=200", "rbridgeTrillMinMtuDesired.0=1500")
	snmp.Want(learned+"=40", "rbridgeUniFdbConfidence.20.02:00:00:00:99:01=200", "rbridgeTrillSz.0=1500")
	wantRules(t, l, false)
}

func TestABridgeWithNoVLANsIsInVLAN1(t *testing.T) {
	t.Parallel()
	l := lab.New(t)
	l.AddBridge("br0")
	p1 := l.AddHosts("br0", "p1", "p2")[0]
	l.Run("bridge mdb add dev br0 port p2 grp 239.1.2.3 permanent", "bridge link set dev p1 mcast_router 2")
	p1.Send(lab.Frame{})
	snmp := start(l)

	snmp.WantWalk("rbridgeVlanSnooping", "rbridgeVlanSnooping.1=ipv4v6")
	snmp.WantWalk("rbridgeVlanPortForwarder", "rbridgeVlanPortForwarder.1.1=true", "rbridgeVlanPortForwarder.2.1=true")
	snmp.Want("rbridgeUniFdbPort.1."+p1.MAC+"=1", "rbridgeSnoopingAddrPorts.1.1.4.239.1.2.3={2}", "rbridgeSnoopingPortAddrType.1.1=ipv4v6")
	snmp.WantRefused("inconsistentValue", 1, "rbridgeBasePortDesiredDesigVlan.1=2")
	snmp.MustSet("rbridgeBasePortDesiredDesigVlan.1=1", "rbridgeEsadiRowStatus.1=createAndGo")
}

func TestTheModuleCanBeTurnedOff(t *testing.T) {
	t.Parallel()
	l := newSwitch(t)
	snmp := l.Start("--no-rbridge")
	snmp.WantWalk(subtree)
	snmp.Want("dot1dBaseNumPorts.0=3", "rbridgeBaseNumPorts.0=noSuchObject")

	for complaint, flags := range map[string][]string{
		"--no-rbridge":          {"--no-rbridge", "--trill-socket", l.Dir + "/trill"},
		"directory that exists": {"--trill-socket", l.Dir + "/absent/trill"},
	} {
		result := l.Agent.Exec(append([]string{"run", "--state-dir", l.Dir + "/other"}, flags...)...)
		if result.Code == 0 || !strings.Contains(result.Stderr, complaint) {
			t.Errorf("run %v: %+v; want a failure that says %q", flags, result, complaint)
		}
	}
}

// p1 ── br0 ── uplink ┄┄ downlink ── br0 of the neighbour, the root
func TestTheRootHeardOnEachPortAndItsChanges(t *testing.T) {
	t.Parallel()
	l := lab.New(t)
	root := l.Neighbour()
	l.AddBridge("br0", "stp_state 1 forward_delay 3000")
	root.AddBridge("br0", "stp_state 1 forward_delay 3000 hello_time 100 priority 8192")
	l.AddHosts("br0", "p1")
	snmp := start(l)
	snmp.Want("rbridgeBasePortStpRoot.1="+noRoot, "rbridgeBasePortState.1=portInhibited")

	lab.Cable(lab.End{Lab: l, Bridge: "br0", Port: "uplink"}, lab.End{Lab: root, Bridge: "br0", Port: "downlink"})
	snmp.Await("rbridgeBasePortStpRoot.2="+root.Sysfs("br0/bridge/bridge_id"), "rbridgeBasePortStpRootChanges.2=0")
	root.Run("ip link set br0 type bridge priority 4096")
	snmp.Await("rbridgeBasePortStpRoot.2="+root.Sysfs("br0/bridge/bridge_id"), "rbridgeBasePortStpRootChanges.2=1")
	snmp.Want("rbridgeBasePortStpRoot.1="+noRoot, "rbridgeBasePortStpRootChanges.1=0")

	l.Run("ip link set uplink down")
	snmp.Await("rbridgeBasePortStpRoot.2="+noRoot, "rbridgeBasePortStpRootChanges.2=1")
}
