package operator_test

import (
	"encoding/json"
	"fmt"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"bridgemibd/internal/test/e2e/operator/installed"
	"bridgemibd/internal/test/lab"
)

func wantWalk(t *testing.T, h *installed.Host, args string, lines ...string) {
	t.Helper()
	if diff := cmp.Diff(strings.Join(lines, "\n")+"\n", h.Shell("bridgemibd walk "+args)); diff != "" {
		t.Errorf("walk %s (-want +got):\n%s", args, diff)
	}
}

func TestWalkDecodesWithNoDaemonAndCreatesNothing(t *testing.T) {
	h := newHost(t, installed.Debian)
	h.AddBridge("br1")
	h.Run("bridge fdb add 02:aa:00:00:00:01 dev p2 master static")
	wantWalk(t, h, "dot1dBaseBridgeAddress", "dot1dBaseBridgeAddress.0 = "+h.Sysfs("br0/address"))
	wantWalk(t, h, "bridge-mib::DOT1DTPFDBSTATUS.02:aa:00:00:00:01", "dot1dTpFdbStatus.02:aa:00:00:00:01 = mgmt(5)")
	wantWalk(t, h, "dot1qStaticUnicastAllowedToGoTo", "dot1qStaticUnicastAllowedToGoTo.1.02:aa:00:00:00:01.0 = {2}")
	wantWalk(t, h, "dot1dBasePortEntry.1", "dot1dBasePort.1 = 1", "dot1dBasePort.2 = 2")
	wantWalk(t, h, "--bridge br1 ."+numPorts, "dot1dBaseNumPorts.0 = 0")
	wantWalk(t, h, "--json dot1dBaseType",
		`{"bridge":"br0","oid":"1.3.6.1.2.1.17.1.3.0","name":"dot1dBaseType","index":"0","type":"INTEGER","value":"2","text":"transparent-only(2)"}`)
	for argument, message := range map[string]string{
		"pvid": "try dot1qPvid", "dot1qPvid": "has nothing at", "1..3": "not an OID", "dot1dBasePort.x": "neither a number", "--bridge=p1": `no bridge "p1"`,
	} {
		result := h.Agent.Exec("walk", argument)
		if wantIn(t, result.Stderr, message); result.Code != 1 {
			t.Errorf("%s: %+v", argument, result)
		}
	}
	h.Shell("test ! -e /var/lib/bridgemibd")
}

// The 3,000 addresses fill dozens of pages.
func TestWalkShowsWhatSnmpdServes(t *testing.T) {
	h := newHost(t, installed.Working)
	var entries []string
	for n := range 3000 {
		entries = append(entries, fmt.Sprintf("bridge fdb add 02:aa:00:00:%02x:%02x dev p1 master dynamic", n>>8, n&0xff))
	}
	h.Run(append(entries, "ip link set br0 type bridge ageing_time 1000000")...)
	h.Restart("snmpd", "bridgemibd")
	snmp := h.Client(lab.V2c, "")
	snmp.AwaitServed()
	var want []string
	for _, varbind := range snmp.Walk("1.3.6.1.2.1.17.4.3") {
		value := fmt.Sprint(varbind.Number)
		if varbind.Type == lab.Octets {
			value = fmt.Sprintf("%x", varbind.Octets)
		}
		want = append(want, varbind.OID.String()+" "+value)
	}
	if len(want) < 3*3000 {
		t.Fatalf("snmpd serves only %d values", len(want))
	}
	for _, source := range []string{"the daemon", "the kernel"} {
		var got []string
		for line := range strings.Lines(h.Shell("bridgemibd walk --json dot1dTpFdbTable")) {
			var instance struct{ OID, Value string }
			if err := json.Unmarshal([]byte(line), &instance); err != nil {
				t.Fatal(err)
			}
			got = append(got, instance.OID+" "+instance.Value)
		}
		if diff := cmp.Diff(want, got); diff != "" {
			t.Errorf("from %s (-snmpd +walk):\n%.2000s", source, diff)
		}
		h.Stop("bridgemibd")
	}
}

func TestWalkAsksTheDaemonUnlessFlagsSayOtherwise(t *testing.T) {
	h := newHost(t, installed.Debian)
	h.Write(installed.Environment, `BRIDGEMIBD_OPTIONS="--port-numbering ifindex"`)
	byIndex := fmt.Sprintf("dot1dBasePort.%[1]d = %[1]d\ndot1dBasePort.%[2]d = %[2]d", h.IfIndex("p1"), h.IfIndex("p2"))
	wantWalk(t, h, "dot1dBasePort", byIndex)
	h.Restart("bridgemibd")
	h.Write(installed.Environment, "")
	h.Await([]string{"snmpd", "view", "sysservices", "vlan-filtering"}) // the daemon listens
	wantWalk(t, h, "dot1dBasePort", byIndex)
	wantWalk(t, h, "--port-numbering kernel dot1dBasePort", "dot1dBasePort.1 = 1", "dot1dBasePort.2 = 2")
}

func TestAnOrdinaryUserWalksAndIsToldOfTheStore(t *testing.T) {
	h := newHost(t, installed.Debian, "bridgemibd")
	h.Shell("cp " + lab.Binary() + " /var/bridgemibd")
	as := func(args ...string) lab.Result {
		return h.Exec("setpriv", append([]string{"--reuid=65534", "--regid=65534", "--clear-groups", "/var/bridgemibd"}, args...)...)
	}
	result := as("walk")
	if result.Code != 0 {
		t.Errorf("%+v", result)
	}
	wantIn(t, result.Stdout, "dot1dBaseNumPorts.0 = 2\n", "dot1dTpPortInFrames.2 = ")
	wantIn(t, result.Stderr, "cannot read the store", "permission denied")
	wantIn(t, as("doctor").Stderr, "sudo bridgemibd doctor")
}
