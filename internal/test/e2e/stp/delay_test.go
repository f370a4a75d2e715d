package stp_test

import (
	"testing"

	"bridgemibd/internal/test/lab"
)

// BenchmarkNotification times the way from a command to snmptrapd's line.
func BenchmarkNotification(b *testing.B) {
	measure := func(name, undo, cause string, undone ...string) {
		b.Run(name, func(b *testing.B) {
			l := newPair(b)
			// Of two links, sb blocks the dearer.
			lab.Cable(lab.End{Lab: l, Bridge: "sa", Port: "sa-2"}, lab.End{Lab: l, Bridge: "sb", Port: "sb-2"})
			trapd := l.StartTrapd(lab.V2c)
			snmp := l.Start("--bridge", "sb")
			trapd.MeasureDelay(b, name, func() {
				l.Run(undo)
				snmp.Await(undone...)
			}, func() { l.Run(cause) })
		})
	}
	measure("newRoot", "ip link set sb type bridge priority 40000", "ip link set sb type bridge priority 0", "dot1dStpRootPort.0=1")
	measure("topologyChange", "bridge link set dev sb-2 cost 1", "bridge link set dev sb-2 cost 100", "dot1dStpPortState.2=forwarding")
}
