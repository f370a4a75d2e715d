package bench

import (
	"fmt"
	"testing"
	"time"

	"bridgemibd/internal/test/lab"
)

// BenchmarkContainers has each bridge hold 4 ports and 500 addresses, while ports come and go.
func BenchmarkContainers(b *testing.B) {
	const changes = 200
	for _, size := range []struct{ bridges, stpState int }{{20, 0}, {200, 0}, {20, 1}, {200, 1}} {
		bridges := size.bridges
		b.Run(fmt.Sprintf("%d/stp_state %d", bridges, size.stpState), func(b *testing.B) {
			l := lab.New(b)
			for i := range bridges {
				lines := []string{fmt.Sprintf("ip link add br%d up type bridge stp_state %d forward_delay 400 max_age 600", i, size.stpState)}
				var ports []string
				for p := range 4 {
					ports = append(ports, fmt.Sprintf("v%d-%d", i, p))
					lines = append(lines, fmt.Sprintf("ip link add %s master br%d up type veth peer name %[1]sc", ports[p], i), "ip link set "+ports[p]+"c up")
				}
				l.Run(lines...)
				fill(l, ports, 500)
			}
			l.Snmpd.Start()
			snmp := l.Client(lab.V2c, "")
			figures := samples{"fdb-show-ms": {timeFDBShow(l).Seconds() * 1000}, "start-ms": {startAgent(b, l, snmp).Seconds() * 1000}}
			last := l.Client(lab.V3, fmt.Sprint("br", bridges-1))
			last.AwaitServed()
			if size.stpState == 1 { // a tree that is still settling is not at rest
				l.AwaitSysfs(fmt.Sprintf("v%d-3/brport/state", bridges-1), "3")
				l.AwaitSysfs(fmt.Sprintf("br%d/bridge/topology_change", bridges-1), "0")
				time.Sleep(2 * time.Second)
			}
			figures.add("idle-cpu-%", idlePercent(b, l.Agent.Process))

			before := cpuTime(b, l.Agent.Process)
			for i := range changes {
				l.Runf("ip link add new master br%d up type veth peer name newc\nip link set newc up", i%bridges)
				time.Sleep(10 * time.Millisecond)
				l.Run("ip link del new")
			}
			last.Await("dot1dBaseNumPorts.0=4")
			figures.add("cpu-µs/port", float64((cpuTime(b, l.Agent.Process)-before).Microseconds())/changes)
			figures.add("peak-MB", megabytes(l.Agent.Process, "VmHWM"))
			figures.reportMedians(b)
		})
	}
}
