// Package snmpd tests that nothing the agent does, or fails to do, ends snmpd.
package snmpd

import (
	"errors"
	"fmt"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"bridgemibd/internal/test/lab"
)

func TestMain(m *testing.M) { lab.MainWith(m, lab.PlainBridge) }

const (
	bridgeMIB = "1.3.6.1.2.1.17"
	bgpMIB    = "1.3.6.1.2.1.15"
	agingTime = bridgeMIB + ".4.2.0"
)

// host has the bridges br0 and br1, and an snmpd that cannot use freed memory unnoticed.
type host struct {
	*lab.Lab
	t *testing.T
}

func newHost(t *testing.T) host {
	t.Parallel()
	h := host{lab.New(t), t}
	h.AddBridge("br0")
	h.AddBridge("br1")
	// glibc does not overwrite what it frees into a thread's cache.
	h.Snmpd.Env = []string{"MALLOC_PERTURB_=165", "GLIBC_TUNABLES=glibc.malloc.tcache_count=0"}
	h.Snmpd.Contexts = []string{"br0", "br1"}
	return h
}

// await is lab.Eventually, but gives up as soon as snmpd has died.
func (h host) await(check func() error) {
	h.t.Helper()
	lab.Eventually(h.t, func() error {
		h.t.Helper()
		if !h.Snmpd.Running() {
			h.t.Fatal("snmpd has died")
		}
		return check()
	})
}

// awaitBridge waits until a client's context shows a bridge, or shows none.
func (h host) awaitBridge(snmp *lab.Client, want bool) {
	h.t.Helper()
	h.await(func() error {
		got, err := snmp.TryGet("dot1dBaseNumPorts.0")
		if err == nil && got[0].Exists() != want {
			return fmt.Errorf("got %s", got[0])
		}
		return err
	})
}

// awaitUnread waits until a frozen process has been sent something over AgentX.
func (h host) awaitUnread(p *lab.Process) {
	h.t.Helper()
	h.await(func() error {
		const unreadColumn = 2
		for socket := range strings.Lines(h.Output("ss", "-xpH")) {
			if strings.Contains(socket, fmt.Sprintf("pid=%d,", p.PID())) && strings.Fields(socket)[unreadColumn] != "0" {
				return nil
			}
		}
		return fmt.Errorf("process %d has nothing to read", p.PID())
	})
}

// startOtherSubagent starts one of net-snmp's own with an empty BGP4-MIB, from which a walk passes into ours.
func (h host) startOtherSubagent() *lab.Process {
	h.t.Helper()
	const nsModuleName = "1.3.6.1.4.1.8072.1.2.1.1.4.0.7" // the default context's registrations of seven arcs
	other := h.Spawn("snmpd", "-f", "-Lo", "-C", "-X", "-x", h.Snmpd.AgentX, "-I", "pass", "--pass=."+bgpMIB+" /bin/true")
	h.await(func() error {
		if !strings.Contains(h.Exec("snmpbulkwalk", toolArgs("", nsModuleName)...).Stdout, "."+bgpMIB+".") {
			return errors.New("the other subagent has not registered")
		}
		return nil
	})
	return other
}

// toolArgs are the arguments of one of net-snmp's programs for a context.
func toolArgs(context string, rest ...string) []string {
	community := strings.TrimSuffix(lab.Community+"@"+context, "@")
	return append([]string{"-v2c", "-c", community, "-t", "1", "-r", "0", "-On", lab.Address}, rest...)
}

// keepRunning runs a program again and again until the test ends. It returns once the program has printed a value, and so is a load.
func (h host) keepRunning(program string, args ...string) {
	var loop sync.WaitGroup
	var served atomic.Bool
	loop.Go(func() {
		for h.t.Context().Err() == nil {
			result, err := h.TryExec(h.Command(program, args...))
			if err != nil {
				h.t.Error(err)
				return
			}
			if strings.Contains(result.Stdout, "INTEGER") {
				served.Store(true)
			}
		}
	})
	h.t.Cleanup(loop.Wait)
	h.await(func() error {
		if !served.Load() {
			return fmt.Errorf("%s %v has not been served", program, args)
		}
		return nil
	})
}

// keepWalking runs a loop of snmpbulkwalk in each of the contexts.
func (h host) keepWalking(contexts ...string) {
	for _, context := range contexts {
		h.keepRunning("snmpbulkwalk", toolArgs(context, bridgeMIB)...)
	}
}

func (h host) must(err error) {
	h.t.Helper()
	if err != nil {
		h.t.Fatal(err)
	}
}
