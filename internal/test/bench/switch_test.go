package bench

import (
	"fmt"
	"os"
	"sync"
	"testing"
	"time"

	"golang.org/x/sys/unix"

	"bridgemibd/internal/test/lab"
)

const portCount = 48

func portNames() (names []string) {
	for i := range portCount {
		names = append(names, fmt.Sprint("p", i+1))
	}
	return names
}

// scatteredMAC spreads addresses as real ones are, and gives each number its own.
func scatteredMAC(number int) string {
	bits := uint32(number) * 2654435761
	return fmt.Sprintf("06:00:%02x:%02x:%02x:%02x", byte(bits>>24), byte(bits>>16), byte(bits>>8), byte(bits))
}

// newSwitch returns a bridge of 48 ports with snmpd running, and no subagent.
func newSwitch(b *testing.B, options string) (*lab.Lab, []*lab.Host, *lab.Client) {
	l := lab.New(b)
	l.AddBridge("br0", options)
	hosts := l.AddHosts("br0", portNames()...)
	// snmp-bridge-mib knows only the default socket, so the lab gets a /var of its own.
	l.Do(func() error { return unix.Mount("var", "/var", "tmpfs", 0, "") })
	l.Do(func() error { return os.Mkdir("/var/agentx", 0o700) })
	l.Snmpd.AgentX = "/var/agentx/master"
	l.Snmpd.Start()
	return l, hosts, l.Client(lab.V2c, "")
}

// fill adds learned entries that never age.
func fill(l *lab.Lab, ports []string, count int) {
	lines := make([]string, count)
	for i := range lines {
		lines[i] = fmt.Sprintf("bridge fdb add %s dev %s master extern_learn", scatteredMAC(i), ports[i%len(ports)])
	}
	l.Run(lines...)
}

// churn has hosts bring new addresses and then move them, until stop, which
// tells how many they brought in a second. The bridge's ageing removes them.
func churn(b *testing.B, hosts []*lab.Host) (stop func() float64) {
	const perSecond, burst, firstNumber = 5000, 100, 1 << 24
	from := func(first int) []lab.Frame {
		frames := make([]lab.Frame, burst)
		for i := range frames {
			mac := scatteredMAC(firstNumber + first + i)
			frames[i] = lab.Frame{Src: mac, Dst: mac} // learned, and forwarded nowhere
		}
		return frames
	}
	var sender sync.WaitGroup
	done, started, sent := make(chan struct{}), time.Now(), 0
	sender.Go(func() {
		for round := 0; time.Since(started) < 30*time.Minute; round++ {
			select {
			case <-done:
				return
			case <-time.After(time.Until(started.Add(time.Duration(sent) * time.Second / perSecond))):
			}
			// One host learns this round's addresses, and takes over the last round's.
			if err := hosts[round%len(hosts)].TrySend(append(from(sent), from(sent-burst)...)...); err != nil {
				b.Error(err)
				return
			}
			sent += burst
		}
	})
	stop = sync.OnceValue(func() float64 {
		close(done)
		sender.Wait()
		return float64(sent) / time.Since(started).Seconds()
	})
	b.Cleanup(func() { stop() })
	return stop
}
