package write

import (
	"slices"
	"strings"
	"testing"

	"bridgemibd/internal/test/e2e/write/rig"
	"bridgemibd/internal/test/lab"
)

// refusals has, for each error of the first phase of RFC 3416 4.2.5, PDUs whose last varbind is at fault.
var refusals = map[string][]string{
	"notWritable": {
		"dot1dBaseNumPorts.0=4", "dot1dBaseNumPorts.0=OCTETS:x", "dot1qVlanCurrentEgressPorts.0.10={1}", "dot1dStpPortState.9=blocking",
		"dot1dBridge.99.0=INTEGER:1", rig.VLANStaticTable + ".1.9.10=INTEGER:1", rig.VLANStaticTable + "=INTEGER:1",
	},
	"wrongType": {
		"Pvid.1=INTEGER:10", "Pvid.99=INTEGER:10", "Name.10=INTEGER:1", "Egress.10=Gauge32:1", "Row.10=Gauge32:1", "Row.5000=OCTETS:x",
		"dot1dStpPriority.0=NULL:", "dot1dTpAgingTime.0=TimeTicks:300", "dot1dTpAgingTime.1=OID:1.3",
	},
	"wrongLength": {"Name.10=" + strings.Repeat("x", 33), "Name.5000=" + strings.Repeat("x", 33)},
	"wrongValue": {
		"Pvid.1=0", "Pvid.1=4095", "Pvid.99=0", "Frames.1=3", "Row.10=notReady", "Row.30=notReady", "Row.10=0", "Row.10=7", "Name.10=OCTETS:0xff",
		"dot1qPortIngressFiltering.1=false", "dot1qPortIngressFiltering.1=3",
		"dot1dStpPriority.0=65536", "dot1dStpPriority.0=-1", "dot1dTpAgingTime.0=9", "dot1dTpAgingTime.0=1000001",
		"dot1dStpBridgeMaxAge.0=500", "dot1dStpBridgeMaxAge.0=2050", "dot1dStpBridgeHelloTime.0=1100", "dot1dStpBridgeForwardDelay.0=3100",
		"dot1dStpPortPriority.1=256", "dot1dStpPortPriority.1=130", "dot1dStpPortEnable.1=0",
		"dot1dStpPortPathCost.1=0", "dot1dStpPortPathCost.1=65536", "dot1dStpPortPathCost32.1=200000001",
		"dot1qStaticUnicastStatus.10.02:00:00:00:00:99.0=6",
	},
	"noCreation": {
		"Row.0=createAndGo", "Row.4095=createAndGo", "Row.4096=createAndGo", "Row.4294967295=createAndWait", "Row.30.1=createAndGo", "Name.4095=x",
		"dot1dStpPriority.1=4096", "dot1dStpPriority=4096", "dot1dStpPriority.0.0=4096", "Pvid.0=10", "Pvid.99=10", "Pvid.1.1=10",
		"dot1qStaticUnicastAllowedToGoTo.10.01:00:5e:00:00:01.0={1}", "dot1qStaticUnicastAllowedToGoTo.10.2.0.0.0.0.300.0={1}",
	},
	"inconsistentName": {"Name.30=x", "Egress.30={1}", "dot1qStaticUnicastAllowedToGoTo.30.02:00:00:00:00:99.0={1}"},
	"inconsistentValue": {
		"Pvid.1=30", "Row.20=destroy Pvid.1=20", "Row.30=createAndWait Pvid.1=30", "Pvid.1=20 Pvid.1=1", "Egress.20={3,4} Pvid.1=20",
		"Untagged.20={1,3}", "Egress.10={2,4} Untagged.10={1,2}", "Egress.10={1,5}", "Forbidden.10={900}",
		"Forbidden.10={1}", "Row.1=destroy", "Row.1=notInService", "Row.10=createAndGo", "Row.30=active",
		"dot1dStpPortPathCost32.1=65536", "dot1dStpBridgeMaxAge.0=4000", "dot1dStpBridgeForwardDelay.0=400", "dot1dStpBridgeHelloTime.0=1000",
		"dot1dStpPortPathCost.1=5 dot1dStpPortPathCost32.1=6", "dot1qStaticUnicastAllowedToGoTo.10.02:00:00:00:00:99.0={9}",
	},
}

func TestEachErrorOnItsVarbind(t *testing.T) {
	l := office(t)
	snmp := l.Start()
	snmp.MustSet(pdu("Name.10=staff")...)
	before := rig.Observe(l, snmp)
	ahead, behind := pdu("Name.1=changed dot1dStpPortPathCost.2=77"), pdu("dot1dStpPortPriority.3=16 Frames.4=admitOnlyVlanTagged")
	for status, pdus := range refusals {
		for _, text := range pdus {
			bad := pdu(text)
			snmp.WantRefused(status, len(ahead)+len(bad), slices.Concat(ahead, bad, behind)...)
		}
	}
	// Where two varbinds clash, the first is the first to fail.
	for _, clash := range []string{"Forbidden.20={1} Pvid.1=20", "Pvid.1=20 Forbidden.20={1}", "Egress.10={1,2,3,4} Forbidden.10={3}"} {
		snmp.WantRefused("inconsistentValue", len(ahead)+1, slices.Concat(ahead, pdu(clash))...)
	}
	before.WantUnchanged(t)

	// RFC 3584 4.4 maps the errors for SNMPv1.
	v1 := l.Client(lab.V1, "")
	v1.WantRefused("badValue", 2, pdu("Name.10=x Pvid.1=30")...)
	v1.WantRefused("noSuchName", 1, pdu("Name.30=x")...)
}

// The state table of RFC 2579. Every column has a default, so a row is never notReady.
func TestRowStatusTable(t *testing.T) {
	l := office(t)
	snmp := l.Start()
	const absent, refused = "noSuchInstance", "inconsistentValue"
	states := []string{absent, "notInService", "active"}
	table := map[string][3]string{
		"Row.30=createAndGo":   {"active", refused, refused},
		"Row.30=createAndWait": {"notInService", refused, refused},
		"Row.30=active":        {refused, "active", "active"},
		"Row.30=notInService":  {refused, "notInService", "notInService"},
		"Row.30=destroy":       {absent, absent, absent},
		"Row.30=notReady":      {"wrongValue", "wrongValue", "wrongValue"},
		"Name.30=x":            {"inconsistentName", "notInService", "active"},
	}
	for action, outcomes := range table {
		for i, state := range states {
			snmp.MustSet(pdu("Row.30=destroy")...)
			if state != absent {
				snmp.MustSet(pdu("Row.30=createAndWait Egress.30={1,4}")...)
				snmp.MustSet(pdu("Row.30=" + state)...)
			}
			after := outcomes[i]
			if slices.Contains(states, after) {
				snmp.MustSet(pdu(action)...)
			} else {
				snmp.WantRefused(after, 1, pdu(action)...)
				after = state
			}
			reach := ""
			if after == "active" && state != absent {
				reach = "p4:30"
			}
			snmp.Want(pdu("Row.30=" + after)...)
			l.Host("p1").WantReach(lab.Frame{VID: 30}, reach)
		}
	}
}

func TestAVLANOutOfServiceKeepsItsPorts(t *testing.T) {
	l := office(t)
	snmp := l.Start()
	snmp.MustSet(pdu("Row.10=notInService")...)
	wantVLANs(t, l, " |  | 20pu | 1pu 20")
	l.Agent.Restart()
	snmp.Await(pdu("Row.10=notInService Egress.10={1,2,4} Untagged.10={1,2} dot1qVlanStatus.0.10=noSuchInstance dot1qNumVlans.0=2")...)
	snmp.MustSet(pdu("Row.10=active")...)
	wantVLANs(t, l, officeVLANs)
}
