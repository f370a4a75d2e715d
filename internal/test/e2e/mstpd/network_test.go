package mstpd_test

import (
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"bridgemibd/internal/test/lab"
)

const (
	ownAddress = "02:00:00:00:00:10"
	ownID      = "8000.020000000010"
	rootID     = "8000.020000000001"
)

// network is the one that the recordings come from. The agent serves br0.
//
//	    br1 (root)
//	 up1 │    │ up2
//	swp1 │    ┴ swp2 (blocked)
//	    br0 ── swp3 (a host)
//	     └──── swp4 (no carrier)
type network struct {
	*lab.Lab
	t              testing.TB
	mstpd, mstpctl string
	daemon         *lab.Process
	// managed are the bridges that the daemon runs. The stand-in only imagines br1's part.
	managed []string
	// link is the agent's --mstpctl.
	link string
}

func newNetwork(t testing.TB, mstpd, mstpctl string, managed ...string) *network {
	n := &network{Lab: lab.NewInitial(t), t: t, mstpd: mstpd, mstpctl: mstpctl, managed: managed}
	must(t, shadowSbin())
	relink(t, bridgeSTP, "/bin/true")
	n.link = filepath.Join(n.Dir, "mstpctl")
	relink(t, n.link, mstpctl)
	t.Cleanup(func() { n.Run("ip link del group 1") })
	n.Run(
		"ip link add br0 group 1 address "+ownAddress+" up type bridge stp_state 1 mcast_snooping 0",
		"ip link add br1 group 1 address 02:00:00:00:00:01 up type bridge mcast_snooping 0 stp_state "+strconv.Itoa(len(managed)-1),
		plug("swp1", "up1"), plug("swp2", "up2"), plug("swp3", "host3"), plug("swp4", "host4"),
		"ip link set up1 master br1 up", "ip link set up2 master br1 up", "ip link set host3 up",
	)
	n.AwaitUp("swp1", "swp2", "swp3", "up1", "up2")
	n.AwaitSysfs("br0/bridge/stp_state", "2")
	n.startDaemon()
	n.awaitConverged()
	return n
}

func plug(port, peer string) string {
	return fmt.Sprintf("ip link add %s group 1 master br0 up type veth peer name %s", port, peer)
}

func (n *network) startDaemon() {
	n.t.Helper()
	n.daemon = n.Spawn(n.mstpd, "-d")
	for _, bridge := range n.managed {
		n.awaitControl("addbridge", bridge)
	}
}

// awaitControl runs mstpctl until it succeeds.
func (n *network) awaitControl(words ...string) {
	n.t.Helper()
	lab.Eventually(n.t, func() error {
		if result := n.Exec(n.mstpctl, append([]string{"-f", "json", "--"}, words...)...); result.Code != 0 {
			return fmt.Errorf("%q: %+v", words, result)
		}
		return nil
	})
}

func (n *network) awaitConverged() {
	n.t.Helper()
	n.awaitMstpd("swp1 state=forwarding", "swp2 state=discarding", "swp3 state=forwarding", "br0 root-port=swp1 (#1)")
}

// serve starts snmpd and the agent.
func (n *network) serve(flags ...string) manager {
	n.t.Helper()
	snmp := n.Start(append(flags, "--bridge", "br0", "--mstpctl", n.link)...)
	snmp.Await("dot1dStpProtocolSpecification.0=ieee8021d")
	return manager{snmp, n.t}
}

// control runs mstpctl as an operator would.
func (n *network) control(command string) string {
	n.t.Helper()
	return n.Output(n.mstpctl, append([]string{"-f", "json"}, strings.Fields(command)...)...)
}

// values returns what mstpd says of br0 and its ports, under keys such as "swp1 state".
func (n *network) values() map[string]string {
	n.t.Helper()
	values := map[string]string{}
	for command, nameKey := range map[string]string{"showbridge br0": "bridge", "showportdetail br0": "port"} {
		var objects []map[string]string
		must(n.t, json.Unmarshal([]byte(n.control(command)), &objects))
		for _, object := range objects {
			for key, value := range object {
				values[object[nameKey]+" "+key] = value
			}
		}
	}
	return values
}

func (n *network) checkMstpd(lines ...string) (err error) {
	n.t.Helper()
	values := n.values()
	for _, line := range lines {
		if key, want, _ := strings.Cut(line, "="); values[key] != want {
			err = errors.Join(err, fmt.Errorf("mstpd has %s=%s, want %s", key, values[key], want))
		}
	}
	return err
}

func (n *network) wantMstpd(lines ...string) {
	n.t.Helper()
	if err := n.checkMstpd(lines...); err != nil {
		n.t.Error(err)
	}
}

func (n *network) awaitMstpd(lines ...string) {
	n.t.Helper()
	lab.Eventually(n.t, func() error { return n.checkMstpd(lines...) })
}

// intercept puts a shell script in the place of the agent's mstpctl. In it, $3 is the command and $mstpctl the true program.
func (n *network) intercept(script string) {
	n.t.Helper()
	dir, err := os.MkdirTemp(n.Dir, "")
	must(n.t, err)
	path := filepath.Join(dir, "script")
	// The shell gets the script by its own path: by then, the link may lead to a binary again.
	must(n.t, os.WriteFile(path, fmt.Appendf(nil, "#!/bin/sh %s\nshift\nmstpctl='%s'\n%s\n", path, n.mstpctl, script), 0o755))
	relink(n.t, n.link, path)
}

// logged counts the agent's log lines about br0 that hold a text.
func (n *network) logged(text string) (count int) {
	for line := range strings.Lines(n.Agent.Log()) {
		if strings.Contains(line, "bridge=br0") && strings.Contains(line, text) {
			count++
		}
	}
	return count
}
