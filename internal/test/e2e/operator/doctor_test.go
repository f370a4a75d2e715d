package operator_test

import (
	"fmt"
	"strings"
	"testing"

	"bridgemibd/internal/test/e2e/operator/installed"
	"bridgemibd/internal/test/lab"
)

func TestDoctorPassesAWorkingHostAndChangesNothing(t *testing.T) {
	h := runningHost(t, installed.Working)
	h.Await(plain)
	const look = "find /etc/snmp /etc/default /var -printf '%p %m %s %T@\\n'; ip -o link"
	before := h.Shell(look)
	output := h.Shell("bridgemibd doctor")
	t.Log(output)
	wantIn(t, output, "ok       bridgemibd is running, and snmpd has accepted", "warning  br0 has no VLAN tables", "    ip link set dev br0 type bridge vlan_filtering 1\n")
	if after := h.Shell(look); after != before {
		t.Errorf("before:\n%safter:\n%s", before, after)
	}
}

func TestDoctorStartsTheDaemon(t *testing.T) {
	newHost(t, installed.Working, "snmpd").Mend(plain, "problem daemon")
}

func TestDoctorRestartsWhatIsStuck(t *testing.T) {
	t.Parallel()
	for unit, complaint := range map[string]string{"snmpd": "problem snmpd", "bridgemibd": "problem daemon"} {
		t.Run(unit, func(t *testing.T) {
			h := runningHost(t, installed.Working)
			h.Await(plain)
			h.Unit(unit).Freeze()
			h.Mend(plain, complaint)
		})
	}
}

func TestDoctorTellsAnotherSubagentFromOurs(t *testing.T) {
	t.Parallel()
	withRival := func(t *testing.T, program string) (*installed.Host, *lab.Process) {
		h := newHost(t, installed.Working, "snmpd")
		h.Shell("ln -s " + lab.Binary() + " /var/" + program)
		rival := h.Spawn("/var/"+program, "run", "--state-dir", "/var/rival")
		h.Client(lab.V2c, "").AwaitServed()
		h.Restart("bridgemibd")
		return h, rival
	}
	t.Run("a second copy", func(t *testing.T) {
		h, _ := withRival(t, "bridgemibd")
		h.Mend(plain, "problem subtree")
	})
	t.Run("an unknown program", func(t *testing.T) {
		h, rival := withRival(t, "stranger")
		wantIn(t, h.Await(plain, "problem subtree")[0].Message, fmt.Sprintf("stranger (process %d)", rival.PID()))
		h.Mend(plain, "problem subtree")
	})
}

func TestDoctorJudgesTheServiceAsConfigured(t *testing.T) {
	h := newHost(t, installed.Working+"agentXSocket tcp:127.0.0.1:705\n")
	h.Write(installed.Environment, "#BRIDGEMIBD_OPTIONS=--wrong\nBRIDGEMIBD_OPTIONS='--agentx tcp:127.0.0.1:705 --bridge br7 --read-only --log-level debug'\n")
	h.Restart("snmpd", "bridgemibd")
	wantIn(t, h.Shell("bridgemibd doctor --bridge br0"), "br0 is served")
	h.Mend(plain, "warning context", "problem bridge")
	awaitValue(t, h, v2c(lab.Community), numPorts, "0")

	h.Write(installed.Environment, "BRIDGEMIBD_OPTIONS=--wrong\n")
	wantIn(t, h.Agent.Exec("doctor").Stderr, "cannot start", installed.Environment, "--wrong")
}

func TestDoctorRestartsADaemonWithOldFlags(t *testing.T) {
	h := runningHost(t, installed.Working+"agentXSocket /var/run/agentx\n")
	h.Write(installed.Environment, `BRIDGEMIBD_OPTIONS="--agentx /var/run/agentx"`)
	h.Mend(plain, "problem daemon")
}

func TestDoctorMakesABridge(t *testing.T) {
	h := runningHost(t, installed.Working)
	h.Run("ip link del br0")
	h.Mend(plain, "problem bridge")
}

func TestDoctorMatchesLldpdsPortNumbers(t *testing.T) {
	t.Parallel()
	for name, environment := range map[string]string{"stock": "BRIDGEMIBD_OPTIONS=\"\"\n", "edited": "BRIDGEMIBD_OPTIONS='--hide-own-addresses'"} {
		t.Run(name, func(t *testing.T) {
			h := newHost(t, installed.Working)
			h.Write(installed.Environment, environment)
			h.Restart("snmpd", "bridgemibd")
			lldpd := h.Spawn("unshare", "--mount", "sh", "-c", "mount -t tmpfs tmpfs /run; exec lldpd -d -r -O /dev/null")
			t.Cleanup(func() { lldpd.Stop() })
			h.Mend(plain, "warning lldpd")
			index := fmt.Sprint(h.IfIndex("p2"))
			awaitValue(t, h, v2c(lab.Community), "1.3.6.1.2.1.17.1.4.1.2."+index, index)
			if hides := "--hide-own-addresses"; strings.Contains(environment, hides) {
				wantIn(t, h.Shell(". "+installed.Environment+"; echo $BRIDGEMIBD_OPTIONS"), hides)
			}
		})
	}
}

func TestDoctorSetsADamagedStoreAside(t *testing.T) {
	h := runningHost(t, installed.Working)
	h.Write(installed.Store, "{broken")
	h.Write(installed.Store+".damaged", "earlier")
	h.Mend(plain, "problem store")
	h.Client(lab.V2c, "").MustSet("dot1dTpAgingTime.0=77")
	wantIn(t, h.Read(installed.Store+".damaged")+h.Read(installed.Store+".damaged-2"), "earlier{broken")
}

func TestDoctorAppliesRetainedSettings(t *testing.T) {
	h := runningHost(t, installed.Working)
	snmp := h.Client(lab.V2c, "")
	snmp.AwaitServed()
	snmp.MustSet("dot1dTpAgingTime.0=77")
	h.Run("ip link set br0 type bridge ageing_time 5000")
	h.Mend(plain, "warning retained")
	h.AwaitSysfs("br0/bridge/ageing_time", "7700")
}
