package read_test

import (
	"fmt"
	"slices"
	"testing"
	"time"

	"github.com/vishvananda/netlink"

	"bridgemibd/internal/test/lab"
)

// change is something that happens to newSwitch. Round n may follow any earlier one.
type change struct {
	name string
	// prepare returns the step that makes the change, and the varbind that then holds.
	prepare func(l *lab.Lab, snmp *lab.Client, n int) (step func() error, shows string)
}

var changes = []change{
	{"LearnedMAC", func(l *lab.Lab, _ *lab.Client, n int) (func() error, string) {
		frame := lab.Frame{Src: fmt.Sprintf("02:aa:00:00:%02x:%02x", byte(n>>8), byte(n))}
		return func() error { return l.Host("p1").TrySend(frame) }, "dot1qTpFdbPort.10." + frame.Src + "=1"
	}},
	{"MovedMAC", func(l *lab.Lab, snmp *lab.Client, _ int) (func() error, string) {
		const mac = "02:bb:00:00:00:01"
		l.Host("p1").Send(lab.Frame{Src: mac})
		snmp.Await("dot1qTpFdbPort.10." + mac + "=1")
		return func() error { return l.Host("p3").TrySend(lab.Frame{Src: mac, VID: 10}) }, "dot1qTpFdbPort.10." + mac + "=3"
	}},
	{"NewVLAN", func(l *lab.Lab, _ *lab.Client, n int) (func() error, string) {
		port, vid := device(l, "p3"), uint16(100+n%3900)
		add := func() error { return netlink.BridgeVlanAdd(port, vid, false, false, false, true) }
		return func() error { return l.TryDo(add) }, fmt.Sprintf("dot1qVlanCurrentEgressPorts.0.%d={3}", vid)
	}},
	{"RemovedPort", func(l *lab.Lab, snmp *lab.Client, _ int) (func() error, string) {
		l.Run("ip link set p2 master br0")
		snmp.Await("dot1dBasePort.2=2")
		port := device(l, "p2")
		return func() error { return l.TryDo(func() error { return netlink.LinkSetNoMaster(port) }) }, "dot1dBasePort.2=noSuchInstance"
	}},
}

// device names an interface to netlink, which is used here so that no process's start is timed.
func device(l *lab.Lab, name string) netlink.Link {
	return &netlink.Device{LinkAttrs: netlink.LinkAttrs{Index: l.IfIndex(name)}}
}

func TestChangesBecomeVisible(t *testing.T) {
	t.Parallel()
	l := newSwitch(t)
	snmp := l.Start()
	for _, c := range changes {
		step, shows := c.prepare(l, snmp, 0)
		if snmp.Check(shows) == nil {
			t.Errorf("%s: %s holds before the change", c.name, shows)
		}
		if err := step(); err != nil {
			t.Fatalf("%s: %v", c.name, err)
		}
		snmp.Await(shows)
	}
}

// BenchmarkVisibility measures from just before a change is asked of the kernel until a GET through snmpd shows it.
// It also gives the shares of the call that asks, and of any GET.
func BenchmarkVisibility(b *testing.B) {
	for _, c := range changes {
		b.Run(c.name, func(b *testing.B) {
			l := newSwitch(b)
			snmp := l.Start()
			var delays, calls, gets []time.Duration
			for b.Loop() {
				step, shows := c.prepare(l, snmp, len(delays))
				start := time.Now()
				if err := step(); err != nil {
					b.Fatal(err)
				}
				calls = append(calls, time.Since(start))
				snmp.Await(shows)
				delays = append(delays, time.Since(start))
				start = time.Now()
				snmp.Want(shows)
				gets = append(gets, time.Since(start))
			}
			b.ReportMetric(0, "ns/op") // it would include the preparation
			for unit, times := range map[string][]time.Duration{"median-ms": delays, "call-ms": calls, "get-ms": gets} {
				slices.Sort(times)
				b.ReportMetric(1000*times[len(times)/2].Seconds(), unit)
			}
			b.ReportMetric(1000*slices.Max(delays).Seconds(), "worst-ms")
		})
	}
}
