package neighbour

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/vishvananda/netlink"

	"bridgemibd/internal/test/e2e/write/rig"
	"bridgemibd/internal/test/lab"
)

const reconfigure = "bridge vlan del dev p1 vid 99\nbridge vlan add dev p1 vid 1 pvid untagged"

// p1 (quarantined in 99 by SNMP) ── br0 ── p2, p3
func quarantine(t *testing.T, flags ...string) (*lab.Lab, *lab.Client) {
	t.Parallel()
	l := lab.New(t)
	l.AddBridge("br0", "vlan_filtering 1")
	l.AddHosts("br0", "p1", "p2", "p3")
	snmp := start(l, flags...)
	snmp.MustSet(pdu("Row.99=createAndGo Pvid.1=99")...)
	return l, snmp
}

func TestDriftIsLoggedOnceAndLeftAlone(t *testing.T) {
	l, _ := quarantine(t)
	l.Run(reconfigure)
	l.Agent.AwaitLog("level=WARN", "drift", "port=p1", "PVID 99")
	l.Run("bridge link set dev p2 cost 7", "bridge vlan add dev p1 vid 20")
	l.Host("p1").WantReach(lab.Frame{}, "p2 p3")
	l.Agent.Signal(syscall.SIGHUP)
	l.Agent.AwaitLog("drift has ended", "port=p1")
	if count := strings.Count(l.Agent.Log(), "level=WARN"); count != 1 {
		t.Errorf("there are %d warnings", count)
	}
	awaitVLANs(t, l, "p1", "20 99pu")
}

func TestEveryKindOfSettingIsEnforced(t *testing.T) {
	lab.LoadTrafficControl(t)
	l, snmp := quarantine(t, "--enforce")
	const pinned, blocked = "02:00:00:00:00:77", "02:00:00:00:00:78"
	snmp.MustSet(pdu(`dot1dTpAgingTime.0=77 dot1dStpPriority.0=4096 dot1dStpPortPathCost.2=33 dot1dStpPortEnable.3=disabled dot1dPortDefaultUserPriority.2=5
		rbridgeBasePortDisableLearning.2=true rbridgeBasePortTrunkPort.3=true ifAlias.` + fmt.Sprint(l.IfIndex("p2")) + `=printer
		dot1qStaticUnicastAllowedToGoTo.1.` + pinned + `.0={2} dot1qStaticUnicastAllowedToGoTo.1.` + blocked + `.0={}`)...)
	l.AwaitSysfs("p3/operstate", "down")
	state := func() []string {
		kept := slices.DeleteFunc(l.Details(), func(line string) bool { return strings.Contains(line, " self permanent") })
		return append(kept, l.Output("tc", "filter", "show", "dev", "p2", "ingress")[:60], strings.Join(slices.Sorted(strings.Lines(l.Output("nft", "list tables"))), ""))
	}
	wanted := state()

	l.Run(reconfigure, `
		bridge link set dev p2 cost 7 learning on
		bridge fdb del `+pinned+` dev p2 vlan 1 master
		ip link set br0 type bridge ageing_time 30000 priority 32768
		ip link set p2 alias other
		ip link set p3 up`)
	l.Agent.AwaitLog("drift has ended", "port=p1")
	lab.Eventually(t, func() error { return rig.CheckSame(wanted, state()) })

	l.Run("tc filter del dev p2 ingress")
	l.Agent.AwaitLog("level=WARN", "drift", "port=p2", "priorit")
	l.Output("nft", "flush ruleset")
	l.Agent.AwaitLog("level=WARN", "drift", "TRILL trunks")
	l.Agent.AwaitLog("drift has ended", "TRILL trunks")
	l.Agent.AwaitLog("drift has ended", "port=p2", "priorit")
	lab.Eventually(t, func() error { return rig.CheckSame(wanted, state()) })
}

func TestEnforcingBacksOffFromAToolThatInsists(t *testing.T) {
	l, _ := quarantine(t, "--enforce")
	for round := range 3 {
		l.Run(reconfigure)
		l.Agent.AwaitLogged(round+1, "drift has ended")
	}
	l.Agent.AwaitLog("level=WARN", "backing off", "port=p1")
}

func TestAPortThatJoinsIsRestoredOverItsManager(t *testing.T) {
	l, _ := quarantine(t)
	l.Run("ip link set p1 nomaster")
	// One process, as a manager is: it overwrites what it finds as soon as it sees it.
	l.Do(func() error {
		port, err := netlink.LinkByName("p1")
		if err != nil {
			return err
		}
		err = netlink.LinkSetMasterByIndex(port, l.IfIndex("br0"))
		for deadline := time.Now().Add(lab.Patience); err == nil && time.Now().Before(deadline); time.Sleep(5 * time.Millisecond) {
			if strings.Contains(l.Agent.Log(), "msg=restored") {
				return netlink.BridgeVlanAdd(port, 1, true, true, false, true)
			}
		}
		return errors.Join(err, errors.New("the port was not restored"))
	})
	awaitVLANs(t, l, "p1", "99pu")
	if log := l.Agent.Log(); strings.Contains(log, "drift") {
		t.Errorf("that was taken for drift:\n%s", log)
	}
}
