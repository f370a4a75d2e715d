package rbridge

import (
	"slices"
	"strings"
	"testing"

	"bridgemibd/internal/test/lab"
)

// everySetting gives each writable object a value that is not its default.
func everySetting(p1, p2 string) []string {
	return slices.Concat(
		scalars(`BaseForwardDelay=4 BaseUniMultipathEnable=true BaseMultiMultipathEnable=true BaseAcceptEncapNonadj=true
			BaseNicknameNumber=3 ConfidenceNative=0 ConfidenceDecap=33 ConfidenceStatic=254 DtreePriority=65535
			TrillMinMtuDesired=9000 TrillMaxMtuProbes=255`),
		row("rbridgeBaseNickname", 65471, "Priority=128 DtrPriority=1 RowStatus=active"),
		row("rbridgeBasePort", p1, "Disable=true AccessPort=true"),
		row("rbridgeBasePort", p2, "TrunkPort=true P2pHellos=true InhibitionTime=0 DisableLearning=true DesiredDesigVlan=10 StpWiringCloset=1000.020000000009"),
		row("rbridgeVlan", 20, "DisableLearning=true"),
		row("rbridgeVlanPort", p2+".10", "Announcing=false"),
		row("rbridgeEsadi", 10, "Enable=false Confidence=0 DrbPriority=127 DrbHoldingTime=9 RowStatus=active"),
	)
}

func setEverything(snmp *lab.Client) {
	settings := everySetting("1", "2")
	for i := range settings {
		settings[i] = strings.Replace(settings[i], "=active", "=createAndGo", 1)
	}
	snmp.MustSet(settings...)
}

func TestEverySettingIsBackAfterARestartOnARebuiltBridge(t *testing.T) {
	t.Parallel()
	l := newSwitch(t)
	snmp := start(l)
	wantObjects(t, everySetting("1", "2"), 29, "read-write", "read-create")
	setEverything(snmp)
	snmp.Want(everySetting("1", "2")...)

	l.Agent.Kill()
	l.Run("ip link del br0", "ip link del p1", "ip link del p2", "ip link del p3")
	l.Output("nft", "flush ruleset")
	buildSwitch(l, "p3", "p1", "p2")
	l.Agent.Start()
	snmp.Await(everySetting("2", "3")...)
	snmp.Want(row("rbridgeBasePort", 1, "Disable=false TrunkPort=false DisableLearning=false")...)
	if learning, flags := l.Sysfs("p2/brport/learning"), l.SysfsInt("p1/flags"); learning != "0" || flags&1 != 0 {
		t.Errorf("p2 has learning %s and p1 flags %#x; want no learning, and down", learning, flags)
	}
	l.Host("p3").WantReach(lab.Frame{VID: 10}, "")
	l.Host("p3").WantReach(lab.Frame{VID: 10, EtherType: trillData}, "p2:10")
}

// wantObjects checks that the lines name this many different objects, each with one of these kinds of access.
func wantObjects(t *testing.T, lines []string, count int, access ...string) {
	t.Helper()
	names := map[string]bool{}
	for _, line := range lines {
		name, _, _ := strings.Cut(line, ".")
		if object, _ := lab.Object(name); slices.Contains(access, object.Access) {
			names[name] = true
		}
	}
	if len(names) != count {
		t.Errorf("the test covers %d objects, want %d: %v", len(names), count, names)
	}
}

func TestValuesOutOfRangeAreRefusedAndChangeNothing(t *testing.T) {
	t.Parallel()
	l := newSwitch(t)
	snmp := start(l)
	setEverything(snmp)
	before := snmp.Walk(subtree).Lines()

	refusals := map[string][]string{
		"wrongValue": slices.Concat(
			scalars(`BaseForwardDelay=3 BaseForwardDelay=31 BaseUniMultipathEnable=0 BaseMultiMultipathEnable=3 BaseAcceptEncapNonadj=3
				BaseNicknameNumber=0 BaseNicknameNumber=257 ConfidenceNative=256 ConfidenceDecap=256 ConfidenceStatic=256
				DtreePriority=0 DtreePriority=65536 TrillMinMtuDesired=1469 TrillMinMtuDesired=67006 TrillMaxMtuProbes=0 TrillMaxMtuProbes=256`),
			row("rbridgeBaseNickname", 65471, "Priority=127 Priority=384 DtrPriority=0 DtrPriority=65536 RowStatus=notReady RowStatus=7"),
			row("rbridgeBasePort", 2, `Disable=3 TrunkPort=0 AccessPort=3 P2pHellos=3 InhibitionTime=31 InhibitionTime=256 DisableLearning=3
				DesiredDesigVlan=0 DesiredDesigVlan=4095`),
			row("rbridgeVlan", 20, "DisableLearning=3"),
			row("rbridgeVlanPort", "2.10", "Announcing=3"),
			row("rbridgeEsadi", 10, "Enable=3 Confidence=256 DrbPriority=128 DrbHoldingTime=128 RowStatus=notReady")),
		"wrongLength": row("rbridgeBasePort", 2, "StpWiringCloset=OCTETS:0x020000000009"),
		"wrongType":   scalars("BaseForwardDelay=INTEGER:10"),
		"notWritable": {"rbridgeTrillSz.0=1500", "rbridgeBaseNicknameType.65471=dynamic", "rbridgeBasePortDesigVlan.2=1"},
		"noCreation": {
			"rbridgeBaseNicknameRowStatus.0=createAndGo", "rbridgeBaseNicknameRowStatus.65472=createAndGo", "rbridgeBaseNicknameRowStatus.65535=createAndWait",
			"rbridgeEsadiRowStatus.4095=createAndGo", "rbridgeBasePortTrunkPort.9=true", "rbridgeVlanDisableLearning.30=true", "rbridgeVlanPortAnnouncing.1.10=false",
		},
		"inconsistentName":  {"rbridgeBaseNicknamePriority.5=200", "rbridgeEsadiEnable.20=true"},
		"inconsistentValue": {"rbridgeBasePortDesiredDesigVlan.2=20", "rbridgeEsadiRowStatus.30=createAndGo", "rbridgeEsadiRowStatus.10=createAndGo", "rbridgeEsadiRowStatus.20=active"},
	}
	wantObjects(t, slices.Concat(refusals["wrongValue"], refusals["wrongLength"]), 29, "read-write", "read-create")
	for status, assignments := range refusals {
		for _, assignment := range assignments {
			snmp.WantRefused(status, 2, "rbridgeBasePortTrunkPort.3=true", assignment)
		}
	}
	snmp.WantRefused("inconsistentValue", 1, "rbridgeBasePortDisable.3=true", "dot1dStpPortEnable.3=enabled")
	snmp.WantRefused("inconsistentValue", 1, "dot1dStpPortEnable.3=enabled", "rbridgeBasePortDisable.3=true")
	snmp.WantWalk(subtree, before...)
}

func TestNicknameRowsAndTheirLimit(t *testing.T) {
	t.Parallel()
	snmp := start(newSwitch(t))
	snmp.MustSet("rbridgeBaseNicknameRowStatus.7=createAndWait")
	snmp.Want(row("rbridgeBaseNickname", 7, "Priority=192 DtrPriority=32768 Type=static RowStatus=notInService")...)
	snmp.MustSet("rbridgeBaseNicknameRowStatus.7=active")

	snmp.WantRefused("inconsistentValue", 1, "rbridgeBaseNicknameRowStatus.8=createAndGo")
	snmp.MustSet("rbridgeBaseNicknameRowStatus.8=createAndGo", "rbridgeBaseNicknameRowStatus.7=destroy")
	snmp.MustSet("rbridgeBaseNicknameRowStatus.1=createAndGo", "rbridgeBaseNicknameNumber.0=2")
	snmp.WantRefused("inconsistentValue", 1, "rbridgeBaseNicknameNumber.0=1")
	snmp.WantWalk("rbridgeBaseNicknameRowStatus", "rbridgeBaseNicknameRowStatus.1=active", "rbridgeBaseNicknameRowStatus.8=active")
}

func TestSettingsOfAVLANComeAndGoWithIt(t *testing.T) {
	t.Parallel()
	l := newSwitch(t)
	snmp := start(l)
	snmp.MustSet("rbridgeBasePortDesiredDesigVlan.2=30", "rbridgeEsadiRowStatus.30=createAndWait",
		"dot1qVlanStaticRowStatus.30=createAndGo", "dot1qVlanStaticEgressPorts.30={2}")
	snmp.MustSet("rbridgeVlanDisableLearning.30=true", "rbridgeVlanPortAnnouncing.2.30=false", "rbridgeEsadiRowStatus.20=createAndGo")
	snmp.Want(row("rbridgeEsadi", 30, "Enable=true Confidence=16 DrbPriority=64 DrbHoldingTime=30 Drb=noSuchInstance RowStatus=notInService")...)
	snmp.Want("rbridgeBasePortDesigVlan.2=30")

	l.Run("bridge vlan del dev p2 vid 30")
	snmp.Await("rbridgeBasePortDesiredDesigVlan.2=1")
	l.Run("bridge vlan add dev p2 vid 30")
	snmp.Await("rbridgeBasePortDesiredDesigVlan.2=30")

	snmp.MustSet("dot1qVlanStaticRowStatus.30=destroy", "rbridgeEsadiRowStatus.20=destroy")
	snmp.MustSet("dot1qVlanStaticRowStatus.30=createAndGo", "dot1qVlanStaticEgressPorts.30={2}")
	snmp.Want("rbridgeBasePortDesiredDesigVlan.2=1", "rbridgeVlanDisableLearning.30=false", "rbridgeVlanPortAnnouncing.2.30=true")
	snmp.WantWalk("rbridgeEsadiRowStatus")
}
