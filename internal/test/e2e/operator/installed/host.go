// Package installed lays out a lab like a host on which the packages are installed, so that commands
// and printed remedies run as an operator would type them. The test plays systemctl.
package installed

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"

	"golang.org/x/sys/unix"

	"bridgemibd/internal/test/lab"
)

// The host's files.
const (
	SnmpdConf   = "/etc/snmp/snmpd.conf"
	DropIn      = "/etc/snmp/snmpd.conf.d/bridgemibd.conf"
	Environment = "/etc/default/bridgemibd"
	Store       = "/var/lib/bridgemibd/settings.json"
)

// Debian has the effect of Debian's stock snmpd.conf.
const Debian = `sysServices 72
master agentx
agentaddress 127.0.0.1
view systemonly included .1.3.6.1.2.1.1
rocommunity public default -V systemonly
rouser authPrivUser authpriv -V systemonly
includeDir /etc/snmp/snmpd.conf.d
`

// Secret is in every password and community that the tests configure, besides the lab's own.
const Secret = "s3cret"

// Host has an /etc/snmp, an /etc/default and a /var of its own.
type Host struct {
	*lab.Lab
	// Accepted are the checks whose complaints every such host earns, and that tests ignore: at first,
	// that snmpd listens only on loopback, that /var is in memory, and that it has chosen no profile.
	Accepted []string
	t        *testing.T
	units    map[string]*lab.Process
}

// New returns a host with this snmpd.conf, on which nothing runs.
func New(t *testing.T, snmpdConf string) *Host {
	t.Helper()
	h := &Host{Lab: lab.New(t), Accepted: []string{"listening", "state-dir", "profile"}, t: t, units: map[string]*lab.Process{}}
	h.Do(func() (err error) {
		for _, dir := range []string{"/etc/snmp", "/etc/default", "/var"} {
			err = errors.Join(err, unix.Mount("tmpfs", dir, "tmpfs", 0, "mode=755"))
		}
		return errors.Join(err, os.Mkdir(filepath.Dir(DropIn), 0o755), os.MkdirAll("/var/lib/snmp", 0o755), os.Mkdir("/var/run", 0o755))
	})
	h.Write(SnmpdConf, snmpdConf)
	h.Write(Environment, "BRIDGEMIBD_OPTIONS=\"\"\n")
	return h
}

// Write replaces one of the host's files.
func (h *Host) Write(path, text string) {
	h.t.Helper()
	h.Do(func() error { return os.WriteFile(path, []byte(text), 0o644) })
}

// Read returns one of the host's files.
func (h *Host) Read(path string) string {
	h.t.Helper()
	var text []byte
	h.Do(func() (err error) { text, err = os.ReadFile(path); return err })
	return string(text)
}

// Shell runs a script that must succeed, with the bridgemibd under test on its PATH.
func (h *Host) Shell(script string) string {
	h.t.Helper()
	return h.Output("sh", "-ec", "PATH="+filepath.Dir(lab.Binary())+":$PATH\n"+script)
}

// Unit returns the process of a service.
func (h *Host) Unit(name string) *lab.Process { return h.units[name] }

// Restart starts services afresh.
func (h *Host) Restart(names ...string) {
	h.t.Helper()
	for _, name := range names {
		h.Stop(name)
		switch name {
		case "snmpd":
			h.units[name] = h.Spawn("env", "-u", "SNMPCONFPATH", "-u", "SNMP_PERSISTENT_DIR", "-u", "HOME", "snmpd", "-f", "-Lo", "-I", "-smux,mteTrigger,mteTriggerConf")
			h.units[name].AwaitLog("NET-SNMP version")
		case "bridgemibd":
			h.units[name] = h.Spawn("setpriv", "--bounding-set", "-all,+net_admin,+net_raw", lab.Binary(), "run", "--environment-file", Environment)
			h.units[name].AwaitLog("snmpd")
		default:
			h.t.Fatalf("there is no service %q", name)
		}
	}
}

// Stop ends a service, if it runs.
func (h *Host) Stop(name string) {
	h.t.Helper()
	if unit := h.units[name]; unit != nil && unit.Running() {
		unit.Signal(syscall.SIGCONT)
		unit.Stop()
	}
}

// Apply runs the lines of a remedy.
func (h *Host) Apply(remedy []string) {
	h.t.Helper()
	for len(remedy) > 0 {
		count := slices.IndexFunc(remedy, func(line string) bool { return strings.HasPrefix(line, "systemctl ") })
		if count == 0 {
			h.systemctl(strings.Fields(remedy[0])[1:])
			count = 1
		} else {
			if count < 0 {
				count = len(remedy)
			}
			h.Shell(strings.Join(remedy[:count], "\n"))
		}
		remedy = remedy[count:]
	}
}

func (h *Host) systemctl(args []string) {
	h.t.Helper()
	switch verb, name := fmt.Sprint(args[:len(args)-1]), args[len(args)-1]; verb {
	case "[start]", "[enable --now]":
		if unit := h.units[name]; unit == nil || !unit.Running() {
			h.Restart(name)
		}
	case "[restart]":
		h.Restart(name)
	case "[stop]":
		h.Stop(name)
	case "[reload]":
		h.units[name].Signal(syscall.SIGHUP)
	default:
		h.t.Fatalf("systemctl %q is not expected", args)
	}
}
