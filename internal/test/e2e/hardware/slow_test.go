package hardware

import (
	"fmt"
	"testing"
	"time"

	"bridgemibd/internal/test/lab"
)

// BenchmarkSlowChip reads hosts and counters for a while from a chip with 48 ports and 2,000 addresses that take 50 µs each.
func BenchmarkSlowChip(b *testing.B) {
	const ports, addresses, period = 48, 2000, 75 * time.Second
	l := lab.New(b)
	l.AddBridge("br0", "vlan_filtering 1")
	chip := l.AddChip(ports, "")
	var joins []string
	for port := 1; port <= ports; port++ {
		joins = append(joins, fmt.Sprintf("ip link set swp%d master br0", port))
	}
	l.Run(joins...)
	sink := l.Host("swp1")
	sink.Send(unicastFrom(""))
	teach := func(port, number int) lab.Frame {
		return lab.Frame{Src: fmt.Sprintf("02:00:00:%02x:%02x:%02x", 0x80+port, number>>8, number&0xff), Dst: sink.MAC}
	}
	for port := 2; port <= ports; port++ {
		var frames []lab.Frame
		for number := port - 2; number < addresses-1; number += ports - 1 {
			frames = append(frames, teach(port, number))
		}
		l.Host(fmt.Sprint("swp", port)).Send(frames...)
	}
	chip.Set("read_us", 50)
	snmp := l.Start()
	reading := time.Duration(chip.Get("locked_us")) * time.Microsecond
	for b.Loop() {
		var slowest, shownAfter time.Duration
		newcomer := teach(ports, 0xffff)
		l.Host(fmt.Sprint("swp", ports)).Send(newcomer)
		locked, began := chip.Get("locked_us"), time.Now()
		for time.Since(began) < period {
			for _, root := range []string{"dot1dTpHCPortInFrames", "dot1dTpHCPortInFrames.24", "dot1qTpFdbPort"} {
				asked := time.Now()
				if _, err := snmp.TryGetBulk(0, 10, root); err != nil {
					b.Fatal(err)
				}
				slowest = max(slowest, time.Since(asked))
			}
			if shownAfter == 0 && snmp.Get("dot1dTpFdbPort."+newcomer.Src).Exists() {
				shownAfter = time.Since(began)
			}
			time.Sleep(250 * time.Millisecond) // the manager's pace
		}
		b.ReportMetric(0, "ns/op")
		b.ReportMetric(reading.Seconds(), "reading-s")
		b.ReportMetric(float64(chip.Get("locked_us")-locked)/float64(time.Since(began).Microseconds())*100, "lock-%")
		b.ReportMetric(float64(slowest.Milliseconds()), "slowest-request-ms")
		b.ReportMetric(shownAfter.Seconds(), "new-host-s")
	}
}
