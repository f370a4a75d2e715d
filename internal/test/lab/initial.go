package lab

import (
	"os"
	"strings"
	"testing"
)

// MainInGuest is Main for a package that uses NewInitial. It boots a guest whatever the host can do.
func MainInGuest(m *testing.M) {
	if kernel := os.Getenv(kernelVariable); kernel == "" || kernel == "host" {
		exitOn(os.Setenv(kernelVariable, "auto"))
	}
	Main(m)
}

// NewInitial is New in a guest's initial namespaces, the only ones where the kernel hands a spanning
// tree to user space. Such tests cannot run in parallel, and must delete the links that they add.
func NewInitial(t T) *Lab {
	t.Helper()
	// scripts/guest-run sets this. A host's initial namespaces are never the lab's to change.
	if helper, _ := os.ReadFile("/proc/sys/kernel/modprobe"); !Inside() || strings.TrimSpace(string(helper)) != "/run/modprobe" {
		t.Fatalf("this package needs: func TestMain(m *testing.M) { lab.MainInGuest(m) }")
	}
	ns := &Namespace{Dir: scratch(t), t: t}
	t.Cleanup(func() { _, _, _ = ns.net.Close(), ns.mount.Close(), ns.sysfs.Close() })
	var err error
	ns.net, err = os.Open("/proc/self/ns/net")
	must(t, err)
	ns.mount, err = os.Open("/proc/self/ns/mnt")
	must(t, err)
	ns.sysfs, err = os.Open("/sys/class/net")
	must(t, err)
	must(t, quieten())
	snmpd := newSnmpd(ns)
	return &Lab{Namespace: ns, Snmpd: snmpd, Agent: newAgent(ns, snmpd), site: &site{t: t}}
}
