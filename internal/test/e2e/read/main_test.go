// Package read_test reads real bridges through a real snmpd, and compares with sysfs and iproute2.
package read_test

import (
	"testing"

	"bridgemibd/internal/test/lab"
)

func TestMain(m *testing.M) { lab.MainOnOldest(m) }

// newSwitch builds the switch that most tests use. Ports are numbered as named; no ifIndex equals
// its port's number.
//
//	p1 access 10 ─┐       ┌─ p3 trunk: 10 and 20 tagged, no PVID
//	              ├─ br0 ─┤
//	p2 access 20 ─┘       └─ p4 hybrid: 1 native, 20 tagged
func newSwitch(t lab.T, bridgeOptions ...string) *lab.Lab {
	t.Helper()
	l := lab.New(t)
	l.AddBridge("br0", append(bridgeOptions, "vlan_filtering 1")...)
	l.AddHosts("br0", "p1", "p2", "p3", "p4")
	l.Run(`
		bridge vlan del dev p1 vid 1
		bridge vlan add dev p1 vid 10 pvid untagged
		bridge vlan del dev p2 vid 1
		bridge vlan add dev p2 vid 20 pvid untagged
		bridge vlan del dev p3 vid 1
		bridge vlan add dev p3 vid 10
		bridge vlan add dev p3 vid 20
		bridge vlan add dev p4 vid 20`)
	return l
}

// speak has every host of newSwitch send in each of its VLANs.
func speak(l *lab.Lab) {
	l.Host("p1").Send(lab.Frame{})
	l.Host("p2").Send(lab.Frame{})
	l.Host("p3").Send(lab.Frame{VID: 10}, lab.Frame{VID: 20})
	l.Host("p4").Send(lab.Frame{}, lab.Frame{VID: 20})
}
