package lab

import (
	"fmt"
	"os"
	"strings"
)

// Kilobytes returns a memory figure of the running process, such as VmRSS or VmHWM.
func (p *Process) Kilobytes(field string) (size int) {
	p.ns.t.Helper()
	status, err := os.ReadFile(fmt.Sprintf("/proc/%d/status", p.PID()))
	must(p.ns.t, err)
	_, value, _ := strings.Cut(string(status), field+":")
	_, err = fmt.Sscan(value, &size)
	must(p.ns.t, err)
	return size
}

// Descriptors counts the running process's open files.
func (p *Process) Descriptors() int {
	p.ns.t.Helper()
	entries, err := os.ReadDir(fmt.Sprintf("/proc/%d/fd", p.PID()))
	must(p.ns.t, err)
	return len(entries)
}
