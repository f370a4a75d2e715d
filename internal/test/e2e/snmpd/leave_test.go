package snmpd

import (
	"flag"
	"strings"
	"syscall"
	"testing"
	"time"

	"bridgemibd/internal/test/lab"
)

var rounds = flag.Int("snmpd.rounds", 5, "how often the agent leaves under load, in each way")

func stop(h host) {
	if status := h.Agent.Stop(); status != 0 {
		h.t.Errorf("the agent exited with status %d", status)
	}
}

func kill(h host) { h.Agent.Kill() }

// startUnderLoad returns a client of br1, in whose context and the default one managers then keep walking and setting.
func (h host) startUnderLoad() *lab.Client {
	h.Start()
	snmp := h.Client(lab.V2c, "br1").Within(time.Second)
	h.awaitBridge(snmp, true)
	h.keepWalking("br1", "br1", "br1", "")
	h.keepRunning("snmpset", toolArgs("br1", agingTime, "i", "77")...)
	return snmp
}

// wantWhole ends the test unless snmpd serves the agent and has no request left
// hanging, for which a SET would wait for ever.
func (h host) wantWhole() {
	h.t.Helper()
	h.awaitBridge(h.Client(lab.V2c, "br1").Within(time.Second), true)
	h.Client(lab.V2c, "").MustSet("dot1dTpAgingTime.0=88")
}

// In the switch profile, snmpd also splits and joins its own ifTable each time.
func TestAgentLeavesAndReturnsUnderLoad(t *testing.T) {
	h := newHost(t)
	snmp := h.startUnderLoad()
	for _, table := range []string{"1.3.6.1.2.1.2.2", "1.3.6.1.2.1.31"} {
		h.keepRunning("snmpbulkwalk", toolArgs("", table)...)
	}
	frozenAndKilled := func(h host) {
		h.Agent.Freeze()
		h.awaitUnread(h.Agent.Process)
		kill(h)
	}
	for range *rounds {
		for _, leave := range []func(host){stop, kill, frozenAndKilled} {
			leave(h)
			h.Agent.Start("--profile", "switch")
			h.awaitBridge(snmp, true)
		}
	}
	h.wantWhole()
}

func TestSnmpdGivesUpOnAFrozenAgentUnderLoad(t *testing.T) {
	t.Parallel()
	for name, retries := range map[string]string{"after a repeat": "1", "with no repeat": "0"} {
		t.Run(name, func(t *testing.T) {
			h := newHost(t)
			h.Snmpd.Extra = []string{"agentXRetries " + retries}
			snmp := h.startUnderLoad()
			for range max(*rounds/5, 1) {
				h.Agent.Freeze()
				h.awaitBridge(snmp, false)
				h.Agent.Thaw()
				h.awaitBridge(snmp, true)
			}
			h.wantWhole()
		})
	}
}

func TestAgentLeavesDuringASet(t *testing.T) {
	t.Parallel()
	for name, leave := range map[string]func(host){
		"stopped": func(h host) {
			h.Agent.Signal(syscall.SIGTERM)
			h.Agent.Thaw()
			h.Agent.Wait()
		},
		"killed": kill,
	} {
		t.Run(name, func(t *testing.T) {
			h := newHost(t)
			h.Snmpd.Extra = []string{"agentXTimeout 60"}
			h.Start()
			for _, phase := range []string{"TestSet", "CommitSet"} {
				t.Log("leaving at the", phase)
				h.Agent.Freeze()
				manager := h.Spawn("snmpset", toolArgs("", agingTime, "i", "77")...)
				h.awaitUnread(h.Agent.Process)
				if phase == "CommitSet" {
					h.Snmpd.Freeze()
					h.Agent.Thaw()
					h.awaitUnread(h.Snmpd.Process)
					h.Agent.Freeze()
					h.Snmpd.Thaw()
					h.awaitUnread(h.Agent.Process)
				}
				leave(h)
				manager.Wait()
				h.Agent.Start()
				h.wantWhole()
			}
		})
	}
}

// A second agent is refused again and again, and doctor registers and leaves.
func TestRivalsUnderLoad(t *testing.T) {
	h := newHost(t)
	h.startUnderLoad()
	rivalArgs := []string{"--agentx", h.Snmpd.AgentX, "--state-dir", h.Dir + "/rival"}
	for range max(*rounds/5, 1) {
		rival := h.Spawn(lab.Binary(), append([]string{"run"}, rivalArgs...)...)
		rival.AwaitLog("duplicateRegistration", "br1")
		rival.Stop()
		stop(h)
		if report := h.Agent.Exec(append([]string{"doctor"}, rivalArgs...)...); !strings.Contains(report.Stdout, "snmpd is an AgentX master") {
			t.Fatalf("doctor has not reached snmpd: %+v", report)
		}
		h.Agent.Start()
		h.wantWhole()
	}
}

// snmpd drops a request of two subagents when the other dies, but still repeats it to ours unless told not to.
func TestAnotherSubagentDiesWhileTheAgentIsSlow(t *testing.T) {
	h := newHost(t)
	h.Snmpd.Extra = strings.Split(h.Agent.Exec("snmpd-config", "--agentx", h.Snmpd.AgentX).Stdout, "\n")
	h.Start()
	other := h.startOtherSubagent()
	other.Freeze()
	h.Agent.Freeze()
	h.Spawn("snmpget", toolArgs("", agingTime, bgpMIB+".1.0")...)
	h.awaitUnread(h.Agent.Process)
	h.awaitUnread(other)
	other.Kill()
	time.Sleep(2500 * time.Millisecond) // the slowness: two of snmpd's default timeouts
	h.Agent.Thaw()
	h.wantWhole()
}

// snmpd sends all that has queued behind a SET before it reads any answer.
func TestABacklogDoesNotDeadlockSnmpd(t *testing.T) {
	h := newHost(t)
	h.Snmpd.Extra = []string{"agentXTimeout 60"}
	h.Start()
	h.Agent.Freeze()
	h.Spawn("snmpset", toolArgs("", agingTime, "i", "77")...)
	h.awaitUnread(h.Agent.Process)
	impatient := h.Client(lab.V2c, "").Within(time.Millisecond)
	for range 750 { // more than two sockets of the default size hold
		_, _ = impatient.TryGet("dot1dBaseNumPorts.0")
	}
	h.Agent.Thaw()
	h.wantWhole()
	if strings.Contains(h.Agent.Log(), "lost snmpd") {
		t.Error("snmpd stood still until the agent dropped the session")
	}
}

// A walk passes from another subagent's subtree into ours just as the agent leaves.
func TestAgentLeavesAsAWalkArrivesFromAnotherSubagent(t *testing.T) {
	t.Parallel()
	for name, leave := range map[string]func(host){
		"stopping": func(h host) {
			h.Agent.Thaw()
			h.Agent.Signal(syscall.SIGTERM)
			h.Agent.AwaitLog("stopping")
			h.awaitUnread(h.Snmpd.Process)
		},
		"stopped": func(h host) {
			h.Agent.Thaw()
			stop(h)
		},
		"killed": kill,
	} {
		t.Run(name, func(t *testing.T) {
			h := newHost(t)
			h.Snmpd.Extra = []string{"agentXTimeout 60"}
			h.Start()
			other := h.startOtherSubagent()

			h.Agent.Freeze()
			h.Spawn("snmpgetnext", toolArgs("", bridgeMIB)...)
			h.awaitUnread(h.Agent.Process)
			other.Freeze()
			h.Spawn("snmpgetnext", toolArgs("", bgpMIB)...)
			h.awaitUnread(other)

			// snmpd finds the other's answer and our departure waiting together.
			h.Snmpd.Freeze()
			other.Thaw()
			h.awaitUnread(h.Snmpd.Process)
			leave(h)
			h.Snmpd.Thaw()

			h.Agent.Wait()
			h.Agent.Start()
			h.wantWhole()
		})
	}
}
