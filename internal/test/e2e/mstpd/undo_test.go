package mstpd_test

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"testing"

	"golang.org/x/sys/unix"

	"bridgemibd/internal/test/e2e/write/rig"
	"bridgemibd/internal/test/lab"
)

func (n *network) undoFile() string { return filepath.Join(n.Agent.StateDir, "mstpd-undo.json") }

func (n *network) awaitNoUndoFile() {
	n.t.Helper()
	lab.Eventually(n.t, func() error {
		if contents, err := os.ReadFile(n.undoFile()); !errors.Is(err, fs.ErrNotExist) {
			return errors.Join(fmt.Errorf("the undo file holds %s", contents), err)
		}
		return nil
	})
}

// killInMidSet leaves a SET of two commands in mstpd. The agent is killed while it waits for the answer to the second.
func (n *network) killInMidSet(snmp manager) {
	n.t.Helper()
	n.intercept(`[ $3 = settreeprio ] || exec "$mstpctl" "$@"; kill -STOP $PPID; "$mstpctl" "$@"; kill -KILL $PPID`)
	lab.Eventually(n.t, func() error {
		if status, err := snmp.TrySet("dot1dStpTxHoldCount.0=2", "dot1dStpPriority.0=36864"); n.Agent.Running() {
			return errors.Join(errors.New("the agent still runs"), status, err)
		}
		return nil
	})
	n.Agent.Wait()
	relink(n.t, n.link, n.mstpctl)
	n.wantMstpd("br0 tx-hold-count=2", "br0 bridge-id=9.000."+ownAddress)
}

func TestAnUndoOutlivesTheAgent(t *testing.T) {
	withEach(t, func(t *testing.T, n *network) {
		snmp := n.serve()

		t.Log("the SET fails, and the agent is stopped")
		n.intercept(fmt.Sprintf(`case "$3 $5" in "settxholdcount 2") kill -STOP %d ;; "settxholdcount 6") exec sleep 60 ;; esac
			exec "$mstpctl" "$@"`, n.daemon.PID()))
		snmp.WantRefused("commitFailed", 1, "dot1dStpTxHoldCount.0=2")
		n.Agent.Stop()
		relink(t, n.link, n.mstpctl)
		n.daemon.Thaw()
		n.awaitMstpd("br0 tx-hold-count=2")
		if info, err := os.Stat(n.undoFile()); err != nil || info.Mode() != 0o600 {
			t.Errorf("the undo file is %v, %v", info, err)
		}

		t.Log("what only looks leaves it alone")
		where := []string{"--state-dir", n.Agent.StateDir, "--mstpctl", n.link}
		for _, command := range [][]string{{"walk"}, {"state", "diff"}, {"doctor", "--agentx", n.Snmpd.AgentX}} {
			if result := n.Agent.Exec(append(command, where...)...); result.Stdout == "" && result.Code != 0 {
				t.Errorf("%s: %+v", command, result)
			}
		}
		n.Agent.Start("--bridge", "br0", "--mstpctl", n.link, "--read-only")
		n.control("setmaxage br0 18")
		snmp.Await("dot1dStpBridgeMaxAge.0=1800", "dot1dStpTxHoldCount.0=2")
		n.Agent.Stop()

		n.Agent.Start("--bridge", "br0", "--mstpctl", n.link)
		snmp.AwaitServed()
		snmp.Want("dot1dStpTxHoldCount.0=6")
		n.wantMstpd("br0 tx-hold-count=6")
		n.awaitNoUndoFile()

		t.Log("the agent is killed while a command waits, and one value is then chosen locally")
		n.killInMidSet(snmp)
		n.control("settreeprio br0 0 10")
		n.Agent.Restart()
		n.awaitNoUndoFile()
		n.wantMstpd("br0 tx-hold-count=6", "br0 bridge-id=A.000."+ownAddress)

		t.Log("the next agent finds mstpd still stalled")
		snmp.Await("dot1dStpTxHoldCount.0=6")
		n.killInMidSet(snmp)
		n.daemon.Freeze()
		n.Agent.Restart()
		n.Agent.AwaitLog("bridge=br0", "does not answer in time")
		n.daemon.Thaw()
		n.awaitNoUndoFile()
		n.wantMstpd("br0 tx-hold-count=6", "br0 bridge-id=A.000."+ownAddress)

		t.Log("nothing is owed to another mstpd")
		snmp.Await("dot1dStpTxHoldCount.0=6")
		n.killInMidSet(snmp)
		n.daemon.Kill()
		n.startDaemon()
		n.control("settxholdcount br0 2")
		n.Agent.Restart()
		n.awaitNoUndoFile()
		n.wantMstpd("br0 tx-hold-count=2")
	})
}

func TestUndoOnABadDisk(t *testing.T) {
	withEach(t, func(t *testing.T, n *network) {
		disk := rig.MountDisk(n.Lab)
		t.Cleanup(func() { must(t, unix.Unmount(n.Agent.StateDir, unix.MNT_DETACH)) })
		snmp := n.serve()
		snmp.MustSet("dot1dStpBridgeMaxAge.0=1800")
		n.awaitNoUndoFile()

		t.Log("a command whose undo cannot be noted is never sent")
		sent := filepath.Join(n.Dir, "sent")
		n.intercept(fmt.Sprintf(`case $3 in show*) ;; *) echo "$*" >>%s ;; esac; exec "$mstpctl" "$@"`, sent))
		note := filepath.Join(n.Agent.StateDir, "mstpd-undo.json.new")
		must(t, os.MkdirAll(filepath.Join(note, "in the way"), 0o700))
		snmp.WantRefused("commitFailed", 1, "dot1dStpTxHoldCount.0=2")
		n.Agent.AwaitLog("SET failed", "cannot note how to take it back")
		must(t, os.RemoveAll(note))
		disk.Fill()
		snmp.WantRefused("commitFailed", 1, "dot1dStpTxHoldCount.0=2")
		disk.Empty()
		if commands, err := os.ReadFile(sent); err == nil {
			t.Errorf("mstpd got %s", commands)
		}

		t.Log("undoing and restoring need no writing")
		n.killInMidSet(snmp)
		n.control("setmaxage br0 20")
		disk.Protect()
		n.Agent.Restart()
		n.awaitMstpd("br0 tx-hold-count=6", "br0 bridge-id=8.000."+ownAddress, "br0 bridge-max-age=18")
		n.Agent.AwaitLog("cannot update the note", "read-only file system")
		disk.Unprotect()
		n.awaitNoUndoFile()
	})
}
