package bench

import (
	"bufio"
	"errors"
	"fmt"
	"os"
	"slices"
	"strconv"
	"testing"
	"time"

	"golang.org/x/sys/unix"

	"bridgemibd/internal/test/lab"
)

// samples are one figure's values, by name, over the rounds of a benchmark.
type samples map[string][]float64

func (s samples) add(name string, value float64) { s[name] = append(s[name], value) }

func median(values []float64) float64 {
	sorted := slices.Sorted(slices.Values(values))
	return (sorted[(len(sorted)-1)/2] + sorted[len(sorted)/2]) / 2
}

func (s samples) reportMedians(b *testing.B) {
	b.ReportMetric(0, "ns/op")
	for name, values := range s {
		b.ReportMetric(median(values), name)
	}
}

// cpuTime is what all threads of a process have used, to the nanosecond.
func cpuTime(b *testing.B, p *lab.Process) time.Duration {
	const schedulerClock = 2
	var used unix.Timespec
	if err := unix.ClockGettime(int32(^p.PID())<<3|schedulerClock, &used); err != nil {
		b.Fatal(err)
	}
	return time.Duration(used.Nano())
}

func megabytes(p *lab.Process, field string) float64 { return float64(p.Kilobytes(field)) / 1000 }

// walked is one run of snmpbulkwalk.
type walked struct {
	rows          int
	elapsed, used time.Duration
}

func (w walked) microsPerRow() float64    { return float64(w.elapsed.Microseconds()) / float64(w.rows) }
func (w walked) cpuMicrosPerRow() float64 { return float64(w.used.Microseconds()) / float64(w.rows) }

// bulkWalk runs snmpbulkwalk with its defaults but no retries, so that a
// timeout or a row out of order fails it. It is cut short after limit rows.
func bulkWalk(b *testing.B, l *lab.Lab, subagent *lab.Process, name string, limit int) (walked, error) {
	oid, err := lab.ParseName(name)
	if err != nil {
		b.Fatal(err)
	}
	cmd := l.Command("snmpbulkwalk", "-v2c", "-c", lab.Community, "-r0", "-t10", "-Onq", "--hexOutputLength=0", lab.Address, oid.String())
	output, err := cmd.StdoutPipe()
	if err != nil {
		b.Fatal(err)
	}
	var w walked
	started, usedBefore := time.Now(), cpuTime(b, subagent)
	l.Do(cmd.Start)
	for lines := bufio.NewScanner(output); w.rows < limit && lines.Scan(); {
		w.rows++
	}
	w.elapsed, w.used = time.Since(started), cpuTime(b, subagent)-usedBefore
	if w.rows == limit {
		_, _ = cmd.Process.Kill(), cmd.Wait()
		return w, nil
	}
	return w, errors.Join(cmd.Wait(), fmt.Errorf("the walk of %s ended after %d of %d rows", name, w.rows, limit))
}

func mustWalk(b *testing.B, l *lab.Lab, subagent *lab.Process, name string, rows int) walked {
	w, err := bulkWalk(b, l, subagent, name, rows)
	if err != nil {
		b.Fatal(err)
	}
	return w
}

// awaitRegistered waits until a subagent holds the bridge subtree, or none does, without asking it anything.
func awaitRegistered(b *testing.B, snmp *lab.Client, want bool) {
	const bridgeRegistration = "1.3.6.1.4.1.8072.1.2.1.1.4.0.7.1.3.6.1.2.1.17.127" // nsModuleName
	lab.Eventually(b, func() error {
		answer, err := snmp.TryGet(bridgeRegistration)
		if err == nil && (answer[0].Type == lab.Octets) != want {
			return fmt.Errorf("the registration reads %v", answer)
		}
		return err
	})
}

func startFloor(b *testing.B, l *lab.Lab, snmp *lab.Client, rows int) *lab.Process {
	floor := l.Spawn(os.Getenv(floorVariable), l.Snmpd.AgentX, strconv.Itoa(rows))
	awaitRegistered(b, snmp, true)
	return floor
}

// startAgent returns how long the agent took to serve.
func startAgent(b *testing.B, l *lab.Lab, snmp *lab.Client) time.Duration {
	started := time.Now()
	l.Agent.Start()
	for snmp.Check("dot1dBaseType.0=transparent-only") != nil {
		if time.Since(started) > 5*lab.Patience {
			b.Fatal("the agent does not serve")
		}
		time.Sleep(time.Millisecond + time.Since(started)/100)
	}
	return time.Since(started)
}

func stop(b *testing.B, snmp *lab.Client, subagent *lab.Process) {
	subagent.Stop()
	awaitRegistered(b, snmp, false)
}

// timeFDBShow is the yardstick for the agent's start.
func timeFDBShow(l *lab.Lab) time.Duration {
	started := time.Now()
	l.Do(l.Command("bridge", "fdb", "show").Run)
	return time.Since(started)
}

// idlePercent is the share of a core that a process uses over a quiet minute, in which a garbage collection weighs little.
func idlePercent(b *testing.B, p *lab.Process) float64 {
	const quiet = time.Minute
	time.Sleep(10 * time.Second) // for the runtime to hand back the memory that the start needed
	before := cpuTime(b, p)
	time.Sleep(quiet)
	return 100 * float64(cpuTime(b, p)-before) / float64(quiet)
}
