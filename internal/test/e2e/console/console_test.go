// Package console tries show, find, watch and walk's names.
package console

import (
	"fmt"
	"strings"
	"testing"

	"bridgemibd/internal/test/e2e/write/rig"
	"bridgemibd/internal/test/lab"
)

func TestMain(m *testing.M) { lab.Main(m) }

type office struct {
	*lab.Lab
	t *testing.T
}

// newOffice has each host speak. The ports' ifIndexes are 4 to 7.
//
//	desk (access 10) ──┐       ┌── up.link (1 native, 10 and 20 to 120 tagged)
//	cam (access 20) ───┴─ br0 ─┘         guest ── br1, without VLANs
func newOffice(t *testing.T) office {
	t.Parallel()
	o := office{lab.New(t), t}
	o.AddBridge("br0", "vlan_filtering 1")
	o.AddBridge("br1")
	hosts := append(o.AddHosts("br0", "desk", "cam", "up.link"), o.AddHosts("br1", "guest")...)
	o.Run(`
		bridge vlan del dev desk vid 1
		bridge vlan add dev desk vid 10 pvid untagged
		bridge vlan del dev cam vid 1
		bridge vlan add dev cam vid 20 pvid untagged
		bridge vlan add dev up.link vid 10
		bridge vlan add dev up.link vid 20-120`)
	for _, host := range hosts {
		host.Send(lab.Frame{})
	}
	return o
}

func (o office) exec(args ...string) lab.Result {
	o.t.Helper()
	result := o.Agent.Exec(append(args, "--state-dir", o.Agent.StateDir)...)
	rig.WantPrintable(o.t, strings.Join(args, " "), result.Stdout+result.Stderr)
	return result
}

func (o office) want(want string, args ...string) {
	o.t.Helper()
	if got := o.exec(args...); got.Code != 0 || got.Stdout != strings.TrimLeft(want, "\n") {
		o.t.Errorf("%q printed:\n%s%s\nwant:%s", args, got.Stdout, got.Stderr, want)
	}
}

func TestShow(t *testing.T) {
	o := newOffice(t)
	snmp := o.Start("--profile", "switch", "--protect", "up.link")
	snmp.MustSet("dot1qVlanStaticName.10=office", "ifAlias.4=Desk\x1b[2J", "dot1dStpPortPathCost.5=7")
	o.Run("bridge link set dev cam cost 9")
	snmp.Await("dot1dStpPortPathCost.5=9")
	const screen = `
br0: 02:00:00:03:00:01, 3 ports, 103 VLANs, 3 hosts
Spanning tree: off

PORT     NO  LINK  MODE    NATIVE      TAGGED             HOSTS     DESCRIPTION
desk     4   up    access  10(office)  -                  1         Desk\x1b[2J
cam      5   up    access  20          -                  1      D
up.link  6   up    trunk   1           10(office),20-120  1      P

D drifted, P protected; see "bridgemibd show port NAME"
Other bridges (--bridge): br1
`
	o.want(screen, "show")
	o.want(`
VLAN 1: 1 host
  untagged  up.link
VLAN 10: office, 1 host
  untagged  desk
  tagged    up.link
VLAN 20: 1 host
  untagged  cam
  tagged    up.link
VLAN 21-120: 0 hosts
  tagged    up.link
`, "show", "vlans")
	o.want(`
cam: port 5 of br0, ifIndex 5, 02:00:00:02:00:02, MTU 1500
  Link           up
  Spanning tree  forwarding, path cost 9
  Mode           access
  Native VLAN    20
  Untagged       20
  Flags          drifted
  Reload does    path cost 9 -> 7
  Hosts          1

MAC                PORT  VLAN  KIND
02:00:00:01:00:02  cam   20    learned
`, "show", "port", "cam")
	o.want(`[{"bridge":"br1","mac":"02:00:00:01:00:04","vlan":0,"vlanName":"","port":"guest","description":"","kind":"learned"}]`+"\n", "show", "macs", "--bridge", "br1", "--json")
	o.want("dot1qPvid.6 = 1\n", "walk", "dot1qPvid.up.link")
	o.want("ifAlias.desk = \"Desk\\x1b[2J\"\n", "walk", "--names", "ifAlias.desk")
	o.want("dot1qVlanStaticEgressPorts.20 = {cam,up.link}\n", "walk", "--names", "dot1qVlanStaticEgressPorts.20")

	o.Agent.Stop()
	o.want(screen, "show", "--profile", "switch", "--protect", "up.link")
	if got := o.exec("show", "port", "eth7"); got.Code != 1 || !strings.Contains(got.Stderr, `no port "eth7"`) {
		t.Errorf("%+v", got)
	}
}

func TestFind(t *testing.T) {
	o := newOffice(t)
	o.Run("ip neighbour add 192.0.2.7 lladdr "+o.Host("guest").MAC+" dev br1", "ip neighbour add 192.0.2.8 lladdr 02:00:00:00:00:99 dev br1")
	o.want("MAC                BRIDGE  PORT  VLAN  KIND\n02:00:00:01:00:02  br0     cam   20    learned\n", "find", "0200.0001.0002")
	o.want(`[{"bridge":"br1","mac":"02:00:00:01:00:04","vlan":0,"vlanName":"","port":"guest","description":"","kind":"learned","ip":"192.0.2.7"}]`+"\n",
		"find", "--json", "192.0.2.7")
	if got := o.exec("find", "02-00-00-01"); strings.Count(got.Stdout, "learned") != 4 {
		t.Errorf("a prefix finds %+v", got)
	}
	for wanted, reason := range map[string]string{"192.0.2.8": "no bridge has heard", "192.0.2.9": "neighbour table", "desk": "neither"} {
		if got := o.exec("find", wanted); got.Code != 1 || got.Stdout != "" || !strings.Contains(got.Stderr, reason) {
			t.Errorf("%s: %+v", wanted, got)
		}
	}
	if frames := o.Host("guest").Received(); len(frames) > 0 {
		t.Errorf("find has sent %+v", frames)
	}
}

func TestWatch(t *testing.T) {
	o := newOffice(t)
	snmp := o.Start("--profile", "switch")
	watch := o.Spawn(lab.Binary(), "watch", "--state-dir", o.Agent.StateDir)
	alone := o.Spawn(lab.Binary(), "watch", "--json", "--bridge", "br0", "--state-dir", o.Dir)
	watch.AwaitLog("watching")
	alone.AwaitLog("watching")

	const station = "02:00:00:00:00:77"
	o.Host("desk").Send(lab.Frame{Src: station})
	watch.AwaitLog("br0 " + station + " appeared on desk in VLAN 10")
	alone.AwaitLog(`"kind":"host","change":"appeared","mac":"` + station + `","vlan":10,"port":"desk"`)
	o.Host("up.link").Send(lab.Frame{Src: station, VID: 10})
	watch.AwaitLog("moved from desk to up.link in VLAN 10")
	o.Run("bridge fdb del "+station+" dev up.link vlan 10 master", "ip link set guest down")
	watch.AwaitLog(station + " is gone from up.link")
	watch.AwaitLog("br1 guest: link up -> shut")
	snmp.MustSet("dot1qVlanStaticRowStatus.999=createAndGo", "dot1qVlanStaticName.999=a\x1b[2J", "dot1qPvid.5=999")
	snmp.WantRefused("inconsistentValue", 1, "dot1qPvid.5=998")
	for _, line := range []string{"SET done: dot1qPvid.5 = 999 (was 20)", "VLAN 999 appeared", "cam: native VLAN 20 -> 999", "there is no VLAN 998"} {
		watch.AwaitLog(line)
	}
	rig.WantPrintable(t, "watch", watch.Log()+alone.Log())

	// More than the socket holds happens while the reader stands still.
	watch.Freeze()
	flood := make([]lab.Frame, 3000)
	for i := range flood {
		source := fmt.Sprintf("06:00:00:00:%02x:%02x", i>>8, i&0xff)
		flood[i] = lab.Frame{Src: source, Dst: source}
	}
	if status := alone.Stop(); status != 0 {
		t.Errorf("watch ended with %d", status)
	}
	o.Host("desk").Send(flood...)
	snmp.Await("dot1qFdbDynamicCount.10=3001")
	snmp.MustSet("dot1dTpAgingTime.0=777")
	if got := o.exec("show", "macs"); strings.Count(got.Stdout, "\n06:00:") != len(flood) {
		t.Errorf("show macs has %d lines", strings.Count(got.Stdout, "\n"))
	}
	watch.Thaw()
	watch.AwaitLogged(len(flood)+1, "appeared on desk")
	watch.AwaitLog("dot1dTpAgingTime.0 = 777")
}
