//go:build recordstore

package mstpd_test

import (
	"fmt"
	"os"
	"reflect"
	"slices"
	"strings"
	"testing"

	"bridgemibd/bridge"
	"bridgemibd/internal/test/lab"
	"bridgemibd/persist"
)

// Between them, these SETs make every key of the store. Each string is one request.
var (
	underMstpd = []string{
		"dot1dStpVersion.0=stpCompatible", "dot1dStpTxHoldCount.0=4", "dot1dStpPortAdminEdgePort.3=true", "dot1dStpPortAdminPointToPoint.3=forceFalse",
	}
	withVLANs = []string{
		`dot1dTpAgingTime.0=600 dot1dStpPriority.0=0 dot1dStpBridgeMaxAge.0=1000 dot1dStpBridgeHelloTime.0=100 dot1dStpBridgeForwardDelay.0=700
		dot1dStpPortPriority.1=0 dot1dStpPortPathCost.1=19 dot1dStpPortEnable.4=disabled`,
		`dot1qVlanStaticRowStatus.10=createAndGo dot1qVlanStaticName.10=servers dot1qVlanStaticEgressPorts.10={1,2,3} dot1qVlanStaticUntaggedPorts.10={1}
		dot1qVlanStaticRowStatus.20=createAndGo dot1qVlanStaticEgressPorts.20={2,3} dot1qVlanForbiddenEgressPorts.20={1}
		dot1qVlanStaticRowStatus.4094=createAndWait dot1qPvid.1=10 dot1qVlanStaticEgressPorts.1={2,3,4}`,
		"dot1qPvid.2=20 dot1qPortAcceptableFrameTypes.2=admitOnlyVlanTagged",
		"dot1qStaticUnicastAllowedToGoTo.10.02:00:00:00:00:99.0={1} dot1qStaticUnicastAllowedToGoTo.10.02:00:00:00:00:97.2={}",
		"dot1qStaticMulticastStaticEgressPorts.10.01:00:5e:01:02:03.0={1} dot1qStaticMulticastForbiddenEgressPorts.10.01:00:5e:01:02:03.0={2}",
		`dot1qForwardAllStaticPorts.10={1} dot1qForwardAllForbiddenPorts.10={2}
		dot1qForwardUnregisteredStaticPorts.10={3} dot1qForwardUnregisteredForbiddenPorts.10={2}`,
		"dot1dPortDefaultUserPriority.1=5 dot1dRegenUserPriority.1.3=5",
		"dot1dPortNumTrafficClasses.1=2",
		"dot1dTrafficClassesEnabled.0=false",
		`dot1vProtocolGroupRowStatus.1.2.129.55=createAndGo dot1vProtocolGroupId.1.2.129.55=7 dot1vProtocolGroupRowStatus.1.2.134.221=createAndWait
		dot1vProtocolGroupId.1.2.134.221=8 dot1vProtocolPortRowStatus.3.7=createAndGo dot1vProtocolPortGroupVid.3.7=10
		dot1vProtocolPortRowStatus.3.8=createAndWait dot1vProtocolPortGroupVid.3.8=20`,
		"dot1qConstraintStatus.10.5=createAndGo dot1qConstraintStatus.20.0=createAndWait dot1qConstraintSetDefault.0=9",
		`dot1qGvrpStatus.0=enabled dot1dGmrpStatus.0=enabled dot1dPortGarpJoinTime.1=30 dot1dPortGarpLeaveTime.1=90 dot1dPortGarpLeaveAllTime.1=1500
		dot1qPortRestrictedVlanRegistration.1=true dot1dPortGmrpStatus.1=disabled dot1qPortGvrpStatus.2=disabled dot1dPortRestrictedGroupRegistration.2=true`,
		`rbridgeBaseForwardDelay.0=10 rbridgeBaseUniMultipathEnable.0=true rbridgeBaseMultiMultipathEnable.0=true rbridgeBaseAcceptEncapNonadj.0=true
		rbridgeBaseNicknameNumber.0=2 rbridgeConfidenceNative.0=40 rbridgeConfidenceDecap.0=30 rbridgeConfidenceStatic.0=200 rbridgeDtreePriority.0=100
		rbridgeTrillMinMtuDesired.0=1500 rbridgeTrillMaxMtuProbes.0=5 rbridgeVlanDisableLearning.20=true
		rbridgeBaseNicknameRowStatus.4660=createAndWait rbridgeBaseNicknamePriority.4660=200 rbridgeBaseNicknameDtrPriority.4660=7
		rbridgeEsadiRowStatus.10=createAndWait rbridgeEsadiConfidence.10=17 rbridgeEsadiDrbPriority.10=65 rbridgeEsadiDrbHoldingTime.10=31`,
		`rbridgeBasePortAccessPort.1=true rbridgeBasePortTrunkPort.2=true rbridgeBasePortP2pHellos.2=true rbridgeBasePortInhibitionTime.2=10
		rbridgeBasePortDisableLearning.2=true rbridgeBasePortDesiredDesigVlan.2=10 rbridgeBasePortStpWiringCloset.2=8000.020000000001
		rbridgeVlanPortAnnouncing.2.20=false`,
	}
)

// scripts/record-store runs this, and names the file in RECORD_STORE. It is in this package because some keys need mstpd.
//
// The network gains vlan1 to vlan4 ── br2, which is VLAN-aware.
func TestRecordAStoreWithEveryKey(t *testing.T) {
	lab.LoadTrafficControl(t)
	n := newStandInNetwork(t)
	n.Run("ip link add br2 group 1 up type bridge vlan_filtering 1")
	for _, port := range []string{"vlan1", "vlan2", "vlan3", "vlan4"} {
		n.Runf("ip link add %s group 1 master br2 up type veth peer name %[1]s-peer", port)
	}
	t.Cleanup(func() { n.Output("nft", "flush ruleset") })
	n.Snmpd.Contexts = []string{"br2"}
	br0, br2 := n.serve(), manager{n.Client(lab.V2c, "br2"), t}
	br2.AwaitServed()
	br2.Await("rbridgeDtreeMaxTrees.0=0")
	for _, request := range withVLANs {
		br2.WantRefused(lab.OK.Name, 0, strings.Fields(request)...)
	}
	br0.MustSet(underMstpd...)

	// A release from before the switch profile has no description to record.
	if strings.Contains(n.Agent.Exec("run", "--help").Stdout, "--profile") {
		n.Agent.Stop()
		n.Agent.Start("--profile", "switch", "--port-numbering", "kernel", "--bridge", "br0")
		br2.AwaitServed()
		br2.MustSet(fmt.Sprintf("ifAlias.%d=uplink", n.IfIndex("vlan1")))
	}
	n.Agent.Restart()
	br2.AwaitServed()
	br0.Await(underMstpd...)
	asRead := strings.NewReplacer("=createAndGo", "=active", "=createAndWait", "=notInService")
	for _, request := range withVLANs {
		br2.Await(strings.Fields(asRead.Replace(request))...)
	}
	record(t, n.Agent.StateDir, os.Getenv("RECORD_STORE"))
}

func record(t *testing.T, stateDir, fixture string) {
	t.Helper()
	bridges, err := persist.Read(stateDir)
	must(t, err)
	if keys := unsetKeys("", reflect.TypeFor[map[string]*bridge.Settings](), []reflect.Value{reflect.ValueOf(bridges)}); len(keys) > 0 {
		t.Fatalf("add SETs that make these keys: %v", keys)
	}
	contents, err := os.ReadFile(persist.Path(stateDir))
	must(t, err)
	must(t, os.WriteFile(fixture, contents, 0o644))
}

// unsetKeys returns the keys at or below a path that are zero in all of its values.
func unsetKeys(path string, kind reflect.Type, values []reflect.Value) (keys []string) {
	if values = slices.DeleteFunc(values, reflect.Value.IsZero); len(values) == 0 {
		return []string{path}
	}
	within := func(parts func(reflect.Value) []reflect.Value) (all []reflect.Value) {
		for _, value := range values {
			all = append(all, parts(value)...)
		}
		return all
	}
	switch kind.Kind() {
	case reflect.Pointer:
		if kind.Elem().Kind() == reflect.Struct {
			return unsetKeys(path, kind.Elem(), within(func(v reflect.Value) []reflect.Value { return []reflect.Value{v.Elem()} }))
		}
	case reflect.Map, reflect.Slice:
		return unsetKeys(path, kind.Elem(), within(elementsOf))
	case reflect.Struct:
		for field := range kind.Fields() {
			if key, _, _ := strings.Cut(field.Tag.Get("json"), ","); field.Anonymous || key != "" && key != "-" {
				fields := within(func(v reflect.Value) []reflect.Value { return []reflect.Value{v.FieldByIndex(field.Index)} })
				keys = append(keys, unsetKeys(path+"/"+key, field.Type, fields)...)
			}
		}
	}
	return keys
}

func elementsOf(container reflect.Value) (elements []reflect.Value) {
	for _, element := range container.Seq2() {
		elements = append(elements, element)
	}
	return elements
}
