package plain_test

import (
	"encoding/json"
	"fmt"
	"slices"
	"strings"
	"testing"

	"bridgemibd/internal/test/lab"
)

// advertised reports whether sysORTable names anything under dot1dBridge.
func advertised(snmp *lab.Client) bool {
	root, _ := lab.ParseName("dot1dBridge")
	return slices.ContainsFunc(snmp.Walk("sysORID"), func(v lab.Varbind) bool { return v.Pointer.Under(root) })
}

func awaitAdvertised(t *testing.T, snmp *lab.Client) {
	t.Helper()
	lab.Eventually(t, func() error {
		if !advertised(snmp) {
			return fmt.Errorf("the bridge MIBs are not in sysORTable: %v", snmp.Walk("sysORID"))
		}
		return nil
	})
}

func TestServiceResumesWhenSnmpdIsLateOrRestarts(t *testing.T) {
	t.Parallel()
	for name, address := range map[string]func(path string) string{
		"path": func(path string) string { return path },
		"unix": func(path string) string { return "unix:" + path },
		"tcp":  func(string) string { return lab.TCPAgentX },
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			l := lab.New(t)
			l.AddBridge("br0")
			l.Snmpd.AgentX, l.Snmpd.Contexts = address(l.Snmpd.AgentX), []string{"br0"}
			l.Agent.Start()
			l.Agent.AwaitLog("snmpd", "master agentx") // the remedy
			for _, end := range []func(){func() { l.Snmpd.Stop() }, l.Snmpd.Kill, func() {}} {
				l.Snmpd.Start()
				l.Client(lab.V2c, "").AwaitServed()
				l.Client(lab.V2c, "br0").AwaitServed()
				awaitAdvertised(t, l.Client(lab.V2c, ""))
				end()
			}
		})
	}
}

func TestAWalkResumesAfterTheAgentIsKilled(t *testing.T) {
	t.Parallel()
	l := newSwitch(t)
	snmp := l.Start()
	at := snmp.GetNext("dot1dBasePort")
	l.Agent.Kill()
	snmp.AwaitUnserved()
	l.Agent.Restart()
	snmp.AwaitServed()
	if next := snmp.GetNext(at.OID.String()); next.String() != "dot1dBasePort.2=2" {
		t.Errorf("after %s comes %s", at, next)
	}
}

func TestSIGTERMEndsTheAgentCleanly(t *testing.T) {
	t.Parallel()
	l := newSwitch(t)
	snmp := l.Start("--log-format", "json", "--log-level", "debug")
	awaitAdvertised(t, snmp)
	if status := l.Agent.Stop(); status != 0 {
		t.Errorf("exit status %d", status)
	}
	snmp.AwaitUnserved()
	if advertised(snmp) {
		t.Error("the agent is still in sysORTable")
	}

	l.Agent.AwaitLog("br0")
	for line := range strings.Lines(l.Agent.Log()) {
		var record struct{ Level, Msg string }
		if err := json.Unmarshal([]byte(line), &record); err != nil || record.Msg == "" || record.Level == "ERROR" {
			t.Errorf("want a JSON record that is no error, got %s", line)
		}
	}

	// Also while it waits for snmpd.
	l.Snmpd.Stop()
	l.Agent.Start()
	l.Agent.AwaitLog("master agentx")
	if status := l.Agent.Stop(); status != 0 {
		t.Errorf("exit status %d without snmpd", status)
	}
}

func TestCommandLine(t *testing.T) {
	t.Parallel()
	l := lab.New(t)
	if got := l.Agent.Exec("version"); got.Code != 0 || strings.TrimSpace(got.Stdout) == "" {
		t.Errorf("version: %+v", got)
	}
	for _, flag := range []string{"--port-numbering", "--log-level", "--log-format"} {
		l.Agent.Start(flag, "nonsense")
		if status := l.Agent.Wait(); status <= 0 || !strings.Contains(l.Agent.Log(), "nonsense") {
			t.Errorf("%s nonsense: exit status %d after %q", flag, status, l.Agent.Log())
		}
	}
}

func TestTheAgentWaitsForABridge(t *testing.T) {
	t.Parallel()
	for name, flags := range map[string][]string{"any": nil, "named": {"--bridge", "br0"}} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			l := lab.New(t)
			l.Snmpd.Start()
			l.Agent.Start(flags...)
			snmp := l.Client(lab.V2c, "")
			awaitAdvertised(t, snmp)
			if flags != nil {
				l.AddBridge("other")
				l.Client(lab.V3, "other").AwaitServed()
			}
			snmp.WantWalk("dot1dBridge")

			l.AddBridge("br0")
			snmp.Await("dot1dBaseBridgeAddress.0="+l.Sysfs("br0/address"), "dot1dBaseNumPorts.0=0")
			l.Run("ip link del br0")
			snmp.AwaitUnserved()
			l.AddBridge("br0")
			snmp.Await("dot1dBaseBridgeAddress.0=" + l.Sysfs("br0/address"))
		})
	}
}
