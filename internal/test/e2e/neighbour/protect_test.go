package neighbour

import (
	"errors"
	"fmt"
	"net"
	"strings"
	"syscall"
	"testing"

	"bridgemibd/internal/test/e2e/write/rig"
	"bridgemibd/internal/test/lab"
)

// uplinked has its default gateway behind eno1, which is port 1. With a VID, the host is in that VLAN, tagged.
//
//	192.0.2.1 ── eno1 ── br0 (192.0.2.2) ── p2
func uplinked(t *testing.T, vid int) (l *lab.Lab, wantAnswer func()) {
	t.Parallel()
	l = lab.New(t)
	l.AddBridge("br0", "vlan_filtering 1")
	gateway := l.AddHosts("br0", "eno1", "p2")[0]
	ours, theirs := "br0", "eno1"
	if vid != 0 {
		ours, theirs = "own", "tagged"
		l.Runf("bridge vlan add dev eno1 vid %d\nbridge vlan add dev br0 vid %[1]d self\nip link add own link br0 up type vlan id %[1]d", vid)
		gateway.Namespace.Runf("ip link add tagged link eno1 up type vlan id %d", vid)
	}
	gateway.Namespace.Run("ip address add 192.0.2.1/24 dev " + theirs)
	l.Run("ip address add 192.0.2.2/24 dev "+ours, "ip route add default via 192.0.2.1")
	return l, func() {
		t.Helper()
		// A refusal is an answer.
		gateway.Namespace.Do(func() error {
			if _, err := net.DialTimeout("tcp", "192.0.2.2:9", lab.Patience); !errors.Is(err, syscall.ECONNREFUSED) {
				return fmt.Errorf("the host does not answer: %w", err)
			}
			return nil
		})
	}
}

func awaitProtected(t *testing.T, l *lab.Lab, want bool) {
	t.Helper()
	lab.Eventually(t, func() error {
		if shown := l.Agent.Exec("show", "port", "eno1", "--state-dir", l.Agent.StateDir); strings.Contains(shown.Stdout, "protected") != want || shown.Code != 0 {
			return fmt.Errorf("show says %+v", shown)
		}
		return nil
	})
}

func TestTheUplinkCannotBeCutOff(t *testing.T) {
	l, wantAnswer := uplinked(t, 0)
	snmp := start(l)
	wantAnswer()
	awaitProtected(t, l, true)
	snmp.MustSet(pdu("Row.20=createAndGo Egress.20={1,2} Pvid.2=20 dot1dStpPortEnable.2=disabled")...)
	gateway := l.Host("eno1").MAC
	for _, request := range []string{
		"Pvid.1=20", "dot1dStpPortEnable.1=disabled", fmt.Sprint("ifAdminStatus.", l.IfIndex("eno1"), "=2"), "rbridgeBasePortDisable.1=true",
		"Egress.1={}", "Untagged.1={}", "Frames.1=admitOnlyVlanTagged", "rbridgeBasePortTrunkPort.1=true", "dot1qForwardUnregisteredForbiddenPorts.1={1}",
		"dot1qStaticUnicastAllowedToGoTo.1." + gateway + ".0={}", "dot1qStaticMulticastStaticEgressPorts.1.33:33:00:00:00:01.0={}",
	} {
		snmp.WantRefused("inconsistentValue", 1, pdu(request)...)
	}
	if log := l.Agent.Log(); strings.Count(log, "--protect covers eno1") != 11 {
		t.Errorf("not every refusal names --protect:\n%s", log)
	}
	wantAnswer()

	// The kernel forgets the gateway, and then the agent starts anew.
	l.Run("ip neighbour flush dev br0", "bridge fdb del "+gateway+" dev eno1 vlan 1 master")
	l.Agent.Restart()
	snmp.AwaitServed()
	snmp.WantRefused("inconsistentValue", 1, "dot1qPvid.1=20")
	l.Run("ip route del default")
	awaitProtected(t, l, false)
	l.Run("ip route add default via 192.0.2.1")
	awaitProtected(t, l, true)
	l.Run("ip route del default")
	awaitProtected(t, l, false)
	snmp.MustSet("dot1qPvid.1=20")
}

func TestOnlyTheHostsOwnVLANIsProtected(t *testing.T) {
	l, wantAnswer := uplinked(t, 10)
	wantAnswer()
	snmp := start(l)
	for _, request := range []string{"Egress.10={}", "Untagged.10={1}", "Pvid.1=10"} {
		snmp.WantRefused("inconsistentValue", 1, pdu(request)...)
	}
	snmp.MustSet(pdu("Row.20=createAndGo Pvid.1=20 Egress.1={2}")...)
	wantAnswer()
}

func TestPortsCanBeNamedOrNone(t *testing.T) {
	l, wantAnswer := uplinked(t, 0)
	wantAnswer()
	snmp := start(l, "--protect", "p2")
	snmp.WantRefused("inconsistentValue", 1, pdu("Egress.1={1}")...)
	snmp.MustSet("dot1dStpPortEnable.1=disabled")

	// The way back from the console.
	if result := rig.State(l, "forget", "port", "eno1"); result.Code != 0 {
		t.Fatalf("%+v", result)
	}
	l.Run("ip link set eno1 up")
	l.Agent.Stop()
	l.Agent.Start("--profile", "switch", "--port-numbering", "kernel", "--protect", "none")
	snmp.AwaitServed()
	wantAnswer()
	snmp.MustSet(pdu("Egress.1={}")...)
}
