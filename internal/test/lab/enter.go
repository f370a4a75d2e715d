package lab

import (
	"errors"
	"flag"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"syscall"
	"testing"

	"github.com/vishvananda/netlink"
	"golang.org/x/sys/unix"

	"bridgemibd/internal/test/standard"
)

const (
	kernelVariable = "LAB_KERNEL" // the user's choice: host, or a kernel that scripts/guest-run knows
	raceVariable   = "LAB_RACE"   // if not empty, the agent is built with -race
	binaryVariable = "LAB_BINARY" // set by Enter for the program's second run

	scratchDir = "/run/lab"
)

// QuietVariable names the setting that keeps the lab from saying why it boots a guest.
const QuietVariable = "LAB_QUIET"

// Need is what a package's tests ask of the kernel.
type Need int

const (
	// VLANFiltering is all that a distribution's kernel has.
	VLANFiltering Need = iota
	// PlainBridge is bridges without VLANs, and veth. More hosts have that, and a host is much faster than a guest.
	PlainBridge
)

// The main thread stands for the process in /proc, so no goroutine may take it into a namespace.
func init() { runtime.LockOSThread() }

// Main is the TestMain of a package that uses the lab.
func Main(m *testing.M) { MainWith(m, VLANFiltering) }

// MainWith is Main for a package that needs less of the kernel.
func MainWith(m *testing.M, need Need) {
	Enter(need)
	// Tests mostly wait, so overlap them even on one CPU. The command line, parsed later, overrides this.
	exitOn(flag.Set("test.parallel", "4"))
	os.Exit(m.Run())
}

// MainOnOldest is Main on the oldest supported kernel, unless the user has chosen another.
func MainOnOldest(m *testing.M) {
	if os.Getenv(kernelVariable) == "" && os.Getenv(raceVariable) == "" {
		exitOn(os.Setenv(kernelVariable, "uml-5.10"))
	}
	Main(m)
}

// Inside reports whether this is the program's second run, in the lab. Before Main, a TestMain can
// compile things when it is false; the environment and all files outside /run and /dev carry over.
func Inside() bool { return os.Getenv(binaryVariable) != "" }

// Binary returns the path of the bridgemibd under test.
func Binary() string { return os.Getenv(binaryVariable) }

// Enter builds the agent and runs this program again, as root on a kernel that meets the need.
// It returns only in that second run; the first exits with the second's status.
func Enter(need Need) {
	if Inside() {
		exitOn(furnish())
		return
	}
	err := runAgain(need)
	if exit, ok := errors.AsType[*exec.ExitError](err); ok {
		os.Exit(max(exit.ExitCode(), 1))
	}
	exitOn(err)
	os.Exit(0)
}

func exitOn(err error) {
	if err != nil {
		fmt.Fprintln(os.Stderr, "lab:", err)
		os.Exit(1)
	}
}

func runAgain(need Need) error {
	// Debian leaves sbin out of an ordinary user's PATH.
	if err := os.Setenv("PATH", os.Getenv("PATH")+":/usr/sbin:/sbin"); err != nil {
		return err
	}
	for _, tool := range []string{"ip", "snmpd", "snmptrapd", "snmpwalk"} {
		if _, err := exec.LookPath(tool); err != nil {
			return fmt.Errorf("%w; run `make setup`", err)
		}
	}
	root, err := standard.ProjectRoot()
	if err != nil {
		return err
	}
	dir, err := os.MkdirTemp("", "lab")
	if err != nil {
		return err
	}
	defer os.RemoveAll(dir)
	binary := filepath.Join(dir, "bridgemibd")
	if err := buildAgent(root, binary); err != nil {
		return err
	}
	cmd, err := secondRun(root, need)
	if err != nil {
		return err
	}
	cmd.Env = append(os.Environ(), binaryVariable+"="+binary)
	cmd.Stdout, cmd.Stderr = os.Stdout, os.Stderr
	return cmd.Run()
}

// secondRun returns the command that runs this program on the chosen kernel.
func secondRun(root string, need Need) (*exec.Cmd, error) {
	self, err := os.Executable()
	if err != nil {
		return nil, err
	}
	// Without its log of inputs, `go test` caches no result. It must not: it cannot see the agent's sources.
	args := slices.DeleteFunc(slices.Clone(os.Args[1:]), func(arg string) bool {
		return strings.HasPrefix(arg, "-test.testlogfile=")
	})
	kernel := os.Getenv(kernelVariable)
	if kernel == "" || kernel == "host" {
		err := probeHost(need)
		if err == nil {
			cmd := exec.Command(self, args...)
			// With a PID namespace, no daemon outlives the tests, however they end.
			cmd.SysProcAttr = &syscall.SysProcAttr{
				Cloneflags: unix.CLONE_NEWPID, Unshareflags: unix.CLONE_NEWNS | unix.CLONE_NEWNET, Pdeathsig: unix.SIGKILL,
			}
			return cmd, nil
		}
		if kernel == "host" {
			return nil, fmt.Errorf("%s=host, but %w", kernelVariable, err)
		}
		if os.Getenv(QuietVariable) == "" {
			fmt.Fprintf(os.Stderr, "lab: booting a guest, because %v\n", err)
		}
		kernel = "auto"
	}
	if kernel == "auto" && os.Getenv(raceVariable) != "" {
		kernel = "qemu" // user-mode Linux has no room for the race detector's memory
	}
	cmd := exec.Command(filepath.Join(root, "scripts", "guest-run"), append([]string{"-k", kernel, self}, args...)...)
	cmd.SysProcAttr = &syscall.SysProcAttr{Pdeathsig: unix.SIGTERM}
	return cmd, nil
}

// probeHost says why this user cannot run the lab on this kernel, by trying in a throwaway namespace.
func probeHost(need Need) error {
	return onThrowawayThread(func() error {
		if err := unshareNetwork(); err != nil {
			return fmt.Errorf("this user cannot make namespaces: %w", err)
		}
		bridge, lack := &netlink.Bridge{LinkAttrs: netlink.LinkAttrs{Name: "probe"}}, "bridges"
		if need == VLANFiltering {
			bridge.VlanFiltering, lack = new(true), "VLAN filtering"
		}
		if err := netlink.LinkAdd(bridge); err != nil {
			return fmt.Errorf("the host's kernel has no %s: %w", lack, err)
		}
		return nil
	})
}

// furnish prepares the second run: scratch space in memory, and on a host its own /proc and /run.
func furnish() error {
	if os.Getpid() == 1 {
		if err := errors.Join(unix.Mount("proc", "/proc", "proc", 0, ""), unix.Mount("run", "/run", "tmpfs", 0, "")); err != nil {
			return fmt.Errorf("mounting /proc and /run: %w", err)
		}
	}
	return errors.Join(os.MkdirAll(scratchDir, 0o755), os.Setenv("TMPDIR", scratchDir))
}
