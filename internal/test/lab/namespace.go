package lab

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"runtime"

	"github.com/vishvananda/netlink"
	"golang.org/x/sys/unix"
)

// Namespace is a network namespace with lo up, paired with a mount namespace in which /sys shows it.
// Its interfaces send nothing of their own accord: IPv6 and link-local IGMP reports are off.
type Namespace struct {
	// Dir is a scratch directory in memory, visible from every namespace.
	Dir string

	t          T
	net, mount *os.File
	sysfs      *os.File // its /sys/class/net, to be read without entering it
}

// NewNamespace returns a namespace that lasts until the test ends.
func NewNamespace(t T) *Namespace {
	t.Helper()
	if !Inside() {
		t.Fatalf("this package needs: func TestMain(m *testing.M) { lab.Main(m) }")
	}
	ns := &Namespace{Dir: scratch(t), t: t}
	t.Cleanup(func() { _, _, _ = ns.net.Close(), ns.mount.Close(), ns.sysfs.Close() })
	must(t, onThrowawayThread(func() (err error) {
		if err := unshareNetwork(); err != nil {
			return fmt.Errorf("making a namespace: %w", err)
		}
		if ns.net, err = os.Open("/proc/thread-self/ns/net"); err != nil {
			return err
		}
		if ns.mount, err = os.Open("/proc/thread-self/ns/mnt"); err != nil {
			return err
		}
		if ns.sysfs, err = os.Open("/sys/class/net"); err != nil {
			return err
		}
		return errors.Join(quieten(), netlink.LinkSetUp(&netlink.Device{LinkAttrs: netlink.LinkAttrs{Name: "lo"}}))
	}))
	return ns
}

// Path names the namespace to iproute2, as in "ip link set p1 netns PATH".
func (ns *Namespace) Path() string { return pathOf(ns.net) }

func pathOf(f *os.File) string { return fmt.Sprintf("/proc/%d/fd/%d", os.Getpid(), f.Fd()) }

// Do runs f inside the namespace and ends the test if it fails. Sockets that f opens, processes that
// it starts and mounts that it makes stay there; goroutines that it starts are outside.
// f runs on a goroutine of its own, so it must not call t.Fatal.
func (ns *Namespace) Do(f func() error) {
	ns.t.Helper()
	must(ns.t, ns.TryDo(f))
}

// TryDo is Do that returns the error.
func (ns *Namespace) TryDo(f func() error) error {
	dir, err := unix.Getwd()
	if err != nil {
		return err
	}
	return onThrowawayThread(func() error {
		// A thread may change its mount namespace only once it has a root and directory of its own.
		if err := errors.Join(
			unix.Unshare(unix.CLONE_FS),
			unix.Setns(int(ns.mount.Fd()), unix.CLONE_NEWNS),
			unix.Setns(int(ns.net.Fd()), unix.CLONE_NEWNET),
			unix.Chdir(dir),
		); err != nil {
			return fmt.Errorf("entering the namespace: %w", err)
		}
		return f()
	})
}

// onThrowawayThread runs f on a thread that ends with it, so that f may change the thread for good.
func onThrowawayThread(f func() error) error {
	done := make(chan error)
	go func() {
		runtime.LockOSThread()
		err := errors.New("the function ended its goroutine; return an error instead of calling t.Fatal")
		defer func() { done <- err }()
		err = f()
	}()
	return <-done
}

// unshareNetwork moves this thread to a new network namespace, and shows that in /sys.
func unshareNetwork() error {
	if err := unix.Unshare(unix.CLONE_NEWNET | unix.CLONE_NEWNS); err != nil {
		return err
	}
	if err := unix.Mount("", "/", "", unix.MS_REC|unix.MS_PRIVATE, ""); err != nil {
		return err
	}
	return unix.Mount("sysfs", "/sys", "sysfs", 0, "")
}

func quieten() error {
	for name, value := range map[string]string{
		"ipv6/conf/default/disable_ipv6":     "1",
		"ipv4/igmp_link_local_mcast_reports": "0",
	} {
		if err := os.WriteFile("/proc/sys/net/"+name, []byte(value), 0); err != nil && !errors.Is(err, fs.ErrNotExist) {
			return err
		}
	}
	return nil
}
