package lab

import (
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"golang.org/x/sys/unix"

	"bridgemibd/internal/test/standard"
)

const chipVariable = "LAB_CHIP" // the module's path, set for the program's second run

// MainWithChip is Main for a package that uses AddChip. It boots QEMU, since user-mode Linux has no switchdev.
func MainWithChip(m *testing.M) {
	if !Inside() {
		kernel := os.Getenv(kernelVariable)
		if kernel != "6.12" { // the only other one that the module builds for
			kernel = "qemu"
		}
		root, err := standard.ProjectRoot()
		exitOn(err)
		build := exec.Command(filepath.Join(root, "scripts", "build-chip"), kernel)
		build.Stderr = os.Stderr
		module, err := build.Output()
		exitOn(errors.Join(err, os.Setenv(kernelVariable, kernel), os.Setenv(chipVariable, strings.TrimSpace(string(module)))))
	}
	Main(m)
}

// Chip is a simulated switch chip behind the kernel's real switchdev interface. testdata/swsim/swsim.c lists its parameters.
type Chip struct{ t T }

// AddChip gives the lab the ports swp1, swp2 and so on, each with a host. They are up, and in no bridge.
// A guest has one chip at a time, so such tests cannot run in parallel.
func (l *Lab) AddChip(ports int, parameters string) Chip {
	l.t.Helper()
	module, err := os.Open(os.Getenv(chipVariable))
	must(l.t, err)
	defer module.Close()
	must(l.t, unix.FinitModule(int(module.Fd()), fmt.Sprint("ports=", ports, " ", parameters), 0))
	ns := l.site.namespace()
	l.t.Cleanup(func() { must(l.t, unix.DeleteModule("swsim", 0)) })
	hosts := make([]*Host, ports)
	var moves strings.Builder
	for i := range hosts {
		hosts[i] = &Host{Name: fmt.Sprint("swp", i+1), MAC: l.site.newMAC(hostMAC), Namespace: ns, site: l.site}
		fmt.Fprintf(&moves, "link set dev %s netns %s address %s up\n", hosts[i].Name, l.Path(), l.site.newMAC(portMAC))
		fmt.Fprintf(&moves, "link set dev h%d netns %s name %s address %s up\n", i+1, ns.Path(), hosts[i].Name, hosts[i].MAC)
	}
	move := exec.Command("ip", "-batch", "-")
	move.Stdin = strings.NewReader(moves.String())
	if output, err := move.CombinedOutput(); err != nil {
		l.t.Fatalf("moving the chip's devices: %v: %s", err, output)
	}
	for _, host := range hosts {
		l.site.add(host)
	}
	return Chip{l.t}
}

// Get reads a parameter.
func (c Chip) Get(parameter string) (value int) {
	c.t.Helper()
	text, err := os.ReadFile("/sys/module/swsim/parameters/" + parameter)
	must(c.t, err)
	_, err = fmt.Sscan(string(text), &value)
	must(c.t, err)
	return value
}

// Set changes a parameter.
func (c Chip) Set(parameter string, value int) {
	c.t.Helper()
	must(c.t, os.WriteFile("/sys/module/swsim/parameters/"+parameter, fmt.Append(nil, value), 0))
}
