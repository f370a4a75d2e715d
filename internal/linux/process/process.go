// Package process finds running programs through /proc.
package process

import (
	"fmt"
	"os"
	"slices"
	"strconv"
	"strings"
)

// Process is a running program. What cannot be read of it, because it has ended or is private, is empty.
type Process struct {
	PID int
	// Name is the kernel's, which has at most 15 bytes.
	Name string
	Args []string
}

// Neighbours lists the other processes in this network namespace, which see the same bridges.
func Neighbours() (found []Process, err error) {
	entries, err := os.ReadDir("/proc")
	own, _ := os.Readlink("/proc/self/ns/net")
	for _, entry := range entries {
		pid, notProcess := strconv.Atoi(entry.Name())
		if notProcess != nil || pid == os.Getpid() {
			continue
		}
		p := Process{PID: pid}
		if theirs, err := os.Readlink(p.Path("ns/net")); err == nil && theirs != own {
			continue
		}
		if line := p.read("cmdline"); line != "" {
			p.Name, p.Args = strings.TrimSpace(p.read("comm")), strings.Split(strings.TrimRight(line, "\x00"), "\x00")
			found = append(found, p)
		}
	}
	return found, err
}

// Named returns the first process of a name, or nil.
func Named(processes []Process, name string) *Process {
	if at := slices.IndexFunc(processes, func(p Process) bool { return p.Name == name }); at >= 0 {
		return &processes[at]
	}
	return nil
}

// Path names one of the process's files in /proc.
func (p Process) Path(file string) string { return fmt.Sprintf("/proc/%d/%s", p.PID, file) }

func (p Process) read(file string) string {
	text, _ := os.ReadFile(p.Path(file))
	return string(text)
}

func (p Process) field(file, separator, prefix string) string {
	for field := range strings.SplitSeq(p.read(file), separator) {
		if value, found := strings.CutPrefix(field, prefix); found {
			return value
		}
	}
	return ""
}

// Getenv returns a variable as it was when the process started.
func (p Process) Getenv(name string) string { return p.field("environ", "\x00", name+"=") }

// Status returns the words of a line of /proc/PID/status, such as Uid.
func (p Process) Status(name string) []string {
	return strings.Fields(p.field("status", "\n", name+":"))
}
