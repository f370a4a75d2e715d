// Package service tests what the daemon tells its service manager.
package service

import (
	"errors"
	"fmt"
	"net"
	"os"
	"path/filepath"
	"regexp"
	"syscall"
	"testing"
	"time"

	"golang.org/x/sys/unix"

	"bridgemibd/internal/test/lab"
)

func TestMain(m *testing.M) { lab.MainWith(m, lab.PlainBridge) }

// manager is systemd's end of sd_notify(3).
type manager struct {
	t      *testing.T
	socket *net.UnixConn
}

// newSwitch returns a lab with one bridge, br0, whose agent will report to the manager.
func newSwitch(t *testing.T, environment ...string) (*lab.Lab, manager) {
	t.Parallel()
	l := lab.New(t)
	l.AddBridge("br0")
	path := filepath.Join(l.Dir, "notify")
	socket, err := net.ListenUnixgram("unixgram", &net.UnixAddr{Name: path})
	must(t, err)
	t.Cleanup(func() { socket.Close() })
	l.Agent.Env = append([]string{"NOTIFY_SOCKET=" + path}, environment...)
	return l, manager{t, socket}
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func (m manager) wantNext(want string) {
	m.t.Helper()
	must(m.t, m.socket.SetReadDeadline(time.Now().Add(lab.Patience)))
	message := make([]byte, 256)
	n, err := m.socket.Read(message)
	if got := string(message[:n]); got != want {
		m.t.Fatalf("systemd was told %q (error: %v), want %q", got, err, want)
	}
}

// drain discards the messages that have arrived, and counts them.
func (m manager) drain() (count int) {
	m.t.Helper()
	raw, err := m.socket.SyscallConn()
	must(m.t, err)
	must(m.t, raw.Control(func(fd uintptr) {
		for ; ; count++ {
			if _, _, err := unix.Recvfrom(int(fd), make([]byte, 256), unix.MSG_DONTWAIT); err != nil {
				return
			}
		}
	}))
	return count
}

func TestReadyMeansRestored(t *testing.T) {
	l, systemd := newSwitch(t)
	l.Start().MustSet("dot1dTpAgingTime.0=77")
	systemd.wantNext("READY=1")
	l.Agent.Stop()
	systemd.wantNext("STOPPING=1")

	l.Run("ip link set br0 type bridge ageing_time 30000")
	l.Agent.Start()
	systemd.wantNext("READY=1")
	if got := l.Sysfs("br0/bridge/ageing_time"); got != "7700" {
		t.Errorf("ageing_time is %s when the agent is ready, want 7700", got)
	}
}

func TestWatchdogIsFedWithoutSnmpd(t *testing.T) {
	l, systemd := newSwitch(t, "WATCHDOG_USEC=400000")
	l.Agent.Start()
	systemd.wantNext("READY=1")
	for range 3 {
		systemd.wantNext("WATCHDOG=1")
	}
}

func TestWatchdogStarvesWhileARequestIsStuck(t *testing.T) {
	l, systemd := newSwitch(t, "WATCHDOG_USEC=1000000")
	snmp := l.Start()

	// A SET reads the store first. As a FIFO, that is a disk that does not answer.
	store := filepath.Join(l.Agent.StateDir, "settings.json")
	must(t, unix.Mkfifo(store, 0o600))
	answered := make(chan struct{})
	go func() {
		defer close(answered)
		_, _ = snmp.TrySet("dot1dTpAgingTime.0=77") // refused, or given up by snmpd
	}()
	var disk *os.File
	lab.Eventually(t, func() (err error) {
		disk, err = os.OpenFile(store, os.O_WRONLY|unix.O_NONBLOCK, 0)
		return err
	})

	complaint, since := regexp.MustCompile(`no progress.*request_stalled=[1-9][0-9.]*s`), len(l.Agent.Log())
	complaints := func() int { return len(complaint.FindAllString(l.Agent.Log()[since:], -1)) }
	awaitComplaints := func(want int) {
		lab.Eventually(t, func() error {
			if got := complaints(); got < want {
				// A full socket would hold the agent up.
				if fed := systemd.drain(); fed > 0 && want > 1 {
					t.Errorf("the watchdog was fed %d times while a request was stuck", fed)
				}
				return fmt.Errorf("%d complaints of a stuck request, want %d", got, want)
			}
			return nil
		})
	}
	awaitComplaints(1)
	systemd.drain()
	awaitComplaints(complaints() + 3)

	must(t, errors.Join(os.Remove(store), disk.Close()))
	systemd.wantNext("WATCHDOG=1")
	<-answered
}

func TestTheStatusCountsDrift(t *testing.T) {
	l, systemd := newSwitch(t)
	l.Start().MustSet("dot1dTpAgingTime.0=77", "dot1dStpPriority.0=4096")
	systemd.wantNext("READY=1")
	l.Agent.Freeze() // so that both changes are seen together
	l.Run("ip link set br0 type bridge ageing_time 30000 priority 1")
	l.Agent.Thaw()
	systemd.wantNext(`STATUS=Drifted settings: 2 (see "bridgemibd state diff")`)
	l.Agent.Signal(syscall.SIGHUP)
	systemd.wantNext(`STATUS=Drifted settings: 0 (see "bridgemibd state diff")`)
}
