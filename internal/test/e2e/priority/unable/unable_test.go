// Package unable holds the capability bit to what the kernel can do. Only a host's kernel may lack the prio qdisc.
package unable

import (
	"testing"

	"bridgemibd/internal/test/lab"
)

func TestMain(m *testing.M) { lab.MainWith(m, lab.PlainBridge) }

func TestTheCapabilityBitTellsWhetherClassesCanBeSet(t *testing.T) {
	l := lab.New(t)
	l.AddBridge("br0")
	l.AddHosts("br0", "p1")
	able := lab.NewNamespace(t).TryRun("tc qdisc add dev lo root prio") == nil
	t.Logf("the kernel has the prio qdisc: %v", able)
	snmp := l.Start()
	if bits := snmp.Get("dot1dDeviceCapabilities.0").Octets; (bits[0]&0x40 != 0) != able {
		t.Errorf("the capabilities read %x", bits)
	}
	snmp.MustSet("dot1dPortNumTrafficClasses.1=1", "dot1dPortDefaultUserPriority.1=0")
	if !able {
		snmp.WantRefused("inconsistentValue", 1, "dot1dPortNumTrafficClasses.1=2")
		snmp.WantRefused("inconsistentValue", 1, "dot1dPortDefaultUserPriority.1=3")
	}
}
