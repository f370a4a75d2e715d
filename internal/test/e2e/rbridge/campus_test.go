package rbridge

import (
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"bridgemibd/internal/test/lab"
)

// publishCampus describes
//
//	p1 ── RBridge 100 ─p2─┬─ RBridge 200 ── RBridge 300
//	      (br0)       ─p3─┘
func (e *engine) publishCampus() {
	e.t.Helper()
	campus, err := os.ReadFile("testdata/campus.jsonl")
	if err != nil {
		e.t.Fatal(err)
	}
	e.send(string(campus))
}

var published = slices.Concat(
	scalars("BaseTrillVersion=1 DtreeActiveTrees=2 DtreeMaxTrees=8 DtreeDesiredUseTrees=3 TrillSz=1500"),
	row("rbridgeBaseNickname", 100, "Priority=64 DtrPriority=40000 Type=dynamic RowStatus=active"),
	row("rbridgeTrillNbr", "02:00:00:00:02:01", "Mtu=9000 FailedMtuTest=false"),
	row("rbridgeTrillNbr", "02:00:00:00:02:02", "Mtu=1400 FailedMtuTest=true"),
	row("rbridgeDtree", 1, "Nickname=200 Ingress=true"),
	row("rbridgeDtree", 2, "Nickname=300 Ingress=false"),
	row("rbridgeUniFdb", "10.02:00:00:00:aa:01", "Port=0 Nickname=200 Confidence=32 Status=learned"),
	row("rbridgeUniFdb", "20.02:00:00:00:aa:02", "Port=3 Nickname=300 Confidence=77 Status=esadi"),
	row("rbridgeBasePort", 3, "State=vlanInhibited DesigVlan=20 DesiredDesigVlan=10 StpRoot=1000.020000000009 StpRootChanges=6"),
	row("rbridgeVlanPort", "3.10", "Inhibited=true Forwarder=false DetectedVlanMapping=false"),
	row("rbridgeVlanPort", "3.20", "Inhibited=false Forwarder=true DetectedVlanMapping=true"),
	row("rbridgePort", 3, "RpfCheckFails=1 HopCountExceeds=2 OptionDrops=3 TrillInFrames=5000000000 TrillOutFrames=7"),
	[]string{
		"rbridgeUniFibHopCount.200.2.200=1", "rbridgeUniFibHopCount.200.3.200=1", "rbridgeUniFibHopCount.300.2.200=2", "rbridgeUniFibHopCount.300.3.200=2",
		"rbridgeMultiFibPorts.200={2,3}", "rbridgeMultiFibPorts.300={3}", "rbridgeVlanForwarderLosts.10=4", "rbridgeEsadiDrb.10=02:00:00:00:03:00",
		"rbridgeBasePortState.2=broken", "rbridgeVlanPortForwarder.2.1=false", "rbridgeVlanPortForwarder.2.10=false",
	},
)

func TestACampusFillsEveryObjectAndGoesWithItsEngine(t *testing.T) {
	t.Parallel()
	l := newSwitch(t)
	trapd := l.StartTrapd(lab.V1, lab.V2c)
	l.Run("bridge mdb add dev br0 port p1 grp 239.1.2.3 vid 1 permanent", "bridge link set dev p2 mcast_router 2")
	snmp := startWithSocket(l)
	snmp.MustSet("rbridgeEsadiRowStatus.10=createAndGo")
	alone := snmp.Walk(subtree).Lines()
	if info, err := os.Stat(socketOf(l)); err != nil || info.Mode().Perm() != 0o600 {
		t.Errorf("the socket is %v (%v), want it for root alone", info, err)
	}

	e := attach(t, l, hello)
	snmp.WantWalk(subtree, alone...)
	e.publishCampus()
	e.send(`{"type":"event","name":"newDrb"}`, `{"type":"event","name":"topologyChange"}`)
	var got, want []string
	for _, trap := range trapd.AwaitTraps(4) {
		got = append(got, string(trap.Version)+" "+trap.Name+" "+trap.Varbinds[0].String())
	}
	for _, kind := range []string{"1 rbridgeBaseNewDrb", "1 rbridgeBaseTopologyChange", "2c rbridgeBaseNewDrb", "2c rbridgeBaseTopologyChange"} {
		want = append(want, kind+" dot1dBaseBridgeAddress.0="+l.Sysfs("br0/address"))
	}
	if slices.Sort(got); !slices.Equal(got, want) {
		t.Errorf("notifications: %q, want %q", got, want)
	}

	// No waiting: the rows before an event can be read by the time that it arrives.
	merged := map[string]string{}
	for _, line := range slices.Concat(alone, published) {
		name, _, _ := strings.Cut(line, "=")
		merged[name] = line
	}
	everything := slices.Collect(maps.Values(merged))
	snmp.WantWalk(subtree, everything...)
	wantObjects(t, everything, 64, "read-only", "read-write", "read-create")

	snmp.WantRefused("inconsistentValue", 1, "rbridgeBaseNicknameRowStatus.100=destroy")
	snmp.WantRefused("inconsistentValue", 1, "rbridgeBaseNicknamePriority.100=200")
	e.Close()
	snmp.AwaitWalk(subtree, alone...)
}

func TestRowsAreReplacedDeletedAndDroppedWithTheirPort(t *testing.T) {
	t.Parallel()
	l := newSwitch(t)
	snmp := startWithSocket(l)
	e := attach(t, l, hello)
	e.publishCampus()
	e.send(put("route", `"nickname":200,"port":"p2","nextHop":200,"hops":5`),
		`{"type":"delete","table":"route","nickname":300,"port":"p2","nextHop":200}`, `{"type":"clear","table":"tree"}`)
	snmp.AwaitWalk("rbridgeUniFibHopCount", "rbridgeUniFibHopCount.200.2.200=5", "rbridgeUniFibHopCount.200.3.200=1", "rbridgeUniFibHopCount.300.3.200=2")
	snmp.AwaitWalk("rbridgeDtreeNickname")

	l.Run("ip link del p3")
	l.AddHosts("br0", "p4") // it gets p3's number
	snmp.Await("rbridgeBaseNumPorts.0=3", "rbridgeBasePortDesiredDesigVlan.3=1", "rbridgeBasePortDesigVlan.3=1", "rbridgeMultiFibPorts.200={2}",
		"rbridgePortOptionDrops.3=noSuchInstance", "rbridgeUniFdbPort.20.02:00:00:00:aa:02=noSuchInstance")
	snmp.WantWalk("rbridgeUniFibHopCount", "rbridgeUniFibHopCount.200.2.200=5")
}

func TestTheMoreConfidentOfKernelAndEngineIsShown(t *testing.T) {
	t.Parallel()
	l := newSwitch(t)
	snmp := startWithSocket(l)
	p1 := l.Host("p1")
	p1.Send(lab.Frame{})
	snmp.Await("rbridgeUniFdbPort.1." + p1.MAC + "=1")
	attach(t, l, hello).send(put("mac", `"vlan":1,"mac":"`+p1.MAC+`","status":"learned","nickname":200`))
	snmp.Await(row("rbridgeUniFdb", "1."+p1.MAC, "Port=0 Nickname=200 Confidence=32")...)
	snmp.MustSet("rbridgeConfidenceNative.0=33")
	snmp.Want(row("rbridgeUniFdb", "1."+p1.MAC, "Port=1 Nickname=0 Confidence=33")...)
	snmp.MustSet("rbridgeConfidenceDecap.0=34")
	snmp.Want(row("rbridgeUniFdb", "1."+p1.MAC, "Port=0 Nickname=200 Confidence=34")...)
}

func TestTheEngineGetsTheConfigurationOnConnectingAndAtEachChange(t *testing.T) {
	t.Parallel()
	l := newSwitch(t)
	snmp := startWithSocket(l)
	e := dial(t, l, hello)
	e.expect("config", `"bridge":"br0"`, `"forwardDelaySeconds":15`, `"nicknames":{}`)
	setEverything(snmp)

	const port = `{"ifIndex":%d,"disabled":%v,"access":%[2]v,"trunk":%v,"p2pHellos":%[3]v,"learning":%v,"inhibitionSeconds":%d,
		"desiredVlan":%d,"wiringCloset":%q,"silentVlans":%q}`
	const zeros = "0000.00:00:00:00:00:00"
	want := fmt.Sprintf(`{"bridge":"br0","forwardDelaySeconds":4,"unicastMultipath":true,"multicastMultipath":true,"acceptNonAdjacent":true,
		"nicknameCount":3,"nativeConfidence":0,"decapConfidence":33,"staticConfidence":254,"treePriority":65535,"desiredMtu":9000,"mtuProbes":255,
		"noLearningVlans":"20","nicknames":{"65471":{"priority":128,"treePriority":1}},
		"esadi":{"10":{"enabled":false,"confidence":0,"priority":127,"holdingSeconds":9}},"ports":{"p1":%s,"p2":%s,"p3":%s}}`,
		fmt.Sprintf(port, l.IfIndex("p1"), true, false, true, 30, 1, zeros, ""),
		fmt.Sprintf(port, l.IfIndex("p2"), false, true, false, 0, 10, "1000.02:00:00:00:00:09", "10"),
		fmt.Sprintf(port, l.IfIndex("p3"), false, false, true, 30, 10, zeros, ""))
	var gotTree, wantTree map[string]any
	if err := errors.Join(json.Unmarshal(e.expect("config").Config, &gotTree), json.Unmarshal([]byte(want), &wantTree)); err != nil {
		t.Fatal(err)
	}
	if diff := cmp.Diff(wantTree, gotTree); diff != "" {
		t.Errorf("the configuration (-want +got):\n%s", diff)
	}

	snmp.MustSet("dot1dTpAgingTime.0=100") // no concern of the engine's
	snmp.MustSet("rbridgeBaseNicknameRowStatus.65471=notInService", "rbridgeEsadiRowStatus.10=notInService")
	e.expect("config", `"nicknames":{}`, `"esadi":{}`)
	l.AddHosts("br0", "p4")
	e.expect("config", `"p4":`)
}
