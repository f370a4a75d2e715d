package bench

import (
	"fmt"
	"testing"
	"time"

	"bridgemibd/internal/test/lab"
)

var sizes = []struct{ macs, rounds int }{{10_000, 15}, {100_000, 5}}

func forEachSize(b *testing.B, run func(b *testing.B, macs, rounds int)) {
	for _, size := range sizes {
		b.Run(fmt.Sprint(size.macs), func(b *testing.B) { run(b, size.macs, size.rounds) })
	}
}

// compare gives the floor and the agent turns. Each starts anew every round, so the first walk is a cold one.
func compare(b *testing.B, l *lab.Lab, snmp *lab.Client, macs, rounds int) samples {
	figures := samples{}
	for range rounds {
		floor := startFloor(b, l, snmp, macs+1000)
		limit := mustWalk(b, l, floor, "dot1dTpFdbPort", macs)
		stop(b, snmp, floor)
		figures.add("floor-µs/row", limit.microsPerRow())
		figures.add("floor-cpu-µs/row", limit.cpuMicrosPerRow())

		figures.add("fdb-show-ms", timeFDBShow(l).Seconds()*1000)
		figures.add("start-ms", startAgent(b, l, snmp).Seconds()*1000)
		for _, which := range []string{"first", "second"} {
			walk := mustWalk(b, l, l.Agent.Process, "dot1dTpFdbPort", macs)
			figures.add(which+"-µs/row", walk.microsPerRow())
			figures.add(which+"/floor", walk.microsPerRow()/limit.microsPerRow())
			figures.add("cpu-µs/row", walk.cpuMicrosPerRow())
		}
		figures.add("peak-MB", megabytes(l.Agent.Process, "VmHWM"))
		stop(b, snmp, l.Agent.Process)
	}
	return figures
}

func BenchmarkWalk(b *testing.B) {
	forEachSize(b, func(b *testing.B, macs, rounds int) {
		l, _, snmp := newSwitch(b, "")
		fill(l, portNames(), macs)
		compare(b, l, snmp, macs, rounds).reportMedians(b)
	})
}

func BenchmarkWalkUnderChurn(b *testing.B) {
	forEachSize(b, func(b *testing.B, macs, rounds int) {
		l, hosts, snmp := newSwitch(b, "ageing_time 100")
		fill(l, portNames(), macs)
		stopChurn := churn(b, hosts)
		figures := compare(b, l, snmp, macs, rounds)
		figures.add("new-MACs/s", stopChurn())
		figures.reportMedians(b)
	})
}

// BenchmarkPerl uses dot1dTpFdbAddress, since a walk of snmp-bridge-mib ends after that column.
func BenchmarkPerl(b *testing.B) {
	forEachSize(b, func(b *testing.B, macs, _ int) {
		l, _, snmp := newSwitch(b, "")
		fill(l, portNames(), macs)
		figures := samples{}
		for range 3 {
			startAgent(b, l, snmp)
			figures.add("agent-first-µs/row", mustWalk(b, l, l.Agent.Process, "dot1dTpFdbAddress", macs).microsPerRow())
			stop(b, snmp, l.Agent.Process)

			perl := l.Spawn("snmp-bridge-mib", "br0")
			awaitRegistered(b, snmp, true)
			for _, which := range []string{"first", "second"} {
				walk, err := bulkWalk(b, l, perl, "dot1dTpFdbAddress", macs)
				if err != nil {
					b.Logf("snmp-bridge-mib, %s walk: %v", which, err)
					break
				}
				figures.add("perl-"+which+"-µs/row", walk.microsPerRow())
				figures.add("perl-cpu-µs/row", walk.cpuMicrosPerRow())
			}
			figures.add("perl-peak-MB", megabytes(perl, "VmHWM"))
			perl.Kill()
			l.Snmpd.Restart()
		}
		figures.reportMedians(b)
	})
}

func BenchmarkIdle(b *testing.B) {
	for _, stp := range []string{"stp_state 0", "stp_state 1"} {
		b.Run(stp, func(b *testing.B) {
			l, _, snmp := newSwitch(b, stp)
			fill(l, portNames(), 100_000)
			startAgent(b, l, snmp)
			samples{"cpu-%": {idlePercent(b, l.Agent.Process)}, "resident-MB": {megabytes(l.Agent.Process, "VmRSS")}}.reportMedians(b)
		})
	}
}

// BenchmarkVisibility times the way from a frame to the first GET that shows its address.
func BenchmarkVisibility(b *testing.B) {
	for _, load := range []string{"quiet", "churn"} {
		b.Run(load, func(b *testing.B) {
			l, hosts, snmp := newSwitch(b, "ageing_time 100")
			fill(l, portNames(), 100_000)
			startAgent(b, l, snmp)
			if load == "churn" {
				churn(b, hosts[1:])
			}
			figures := samples{}
			for i := range 200 {
				time.Sleep(time.Duration(10+i%7) * time.Millisecond)
				mac, sent := scatteredMAC(1<<20+i), time.Now()
				hosts[0].Send(lab.Frame{Src: mac, Dst: mac})
				for snmp.Check("dot1dTpFdbPort."+mac+"=1") != nil {
					if time.Since(sent) > lab.Patience {
						b.Fatalf("%s never showed", mac)
					}
				}
				figures.add("ms", time.Since(sent).Seconds()*1000)
			}
			figures.reportMedians(b)
		})
	}
}
