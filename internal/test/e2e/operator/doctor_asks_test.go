package operator_test

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
	"testing"

	"bridgemibd/internal/test/e2e/operator/installed"
	"bridgemibd/internal/test/lab"
)

// Each configuration means to let one community or user read the bridge, or not. snmpd says whether it does, and doctor must agree.
func TestDoctorAgreesWithSnmpd(t *testing.T) {
	t.Parallel()
	const base = "master agentx\nagentaddress 127.0.0.1\nsysServices 78\n"
	const byView, password = "rocommunity C default -V v\n", installed.Secret + "-password"
	const whole = "view v included .1\n" + byView
	const vacm = "com2sec ro default C\ngroup g v2c ro\nview v included .1\n"
	user := "createUser u SHA-256 " + password + " AES\n"
	outcomes := make(chan bool, 64)
	t.Cleanup(func() {
		close(outcomes)
		counts := map[bool]int{}
		for outcome := range outcomes {
			counts[outcome]++
		}
		if counts[true] < 10 || counts[false] < 10 {
			t.Errorf("snmpd answered for %d configurations and not for %d", counts[true], counts[false])
		}
	})
	for name, conf := range map[string]string{
		"plain":                    whole,
		"excluded":                 whole + "view v excluded .1.3.6.1.2.1.17\n",
		"excluded without a dot":   whole + "view v excluded 1.3.6.1.2.1.17\n",
		"excluded by a mask":       whole + "view v excluded .1.3.6.1.2.1.99 0xfc\n",
		"excluded by name":         whole + "view v excluded dot1dBridge\n",
		"mib-2":                    "view v included mib-2\n" + byView,
		"mib-2 with its module":    "view v included SNMPv2-SMI::mib-2\n" + byView,
		"a named path":             "view v included .iso.org.dod.internet\n" + byView,
		"iso":                      "view v included iso\n" + byView,
		"mib-2 on the line":        "rocommunity C default mib-2\n",
		"an OID on the line":       "rocommunity C default .1.3.6.1.2.1\n",
		"another OID on the line":  "rocommunity C default .1.3.6.1.2.1.1\n",
		"capitals":                 "VIEW v included .1\nROCommunity C default -V v\n",
		"a capital kind":           "view v Included .1\n" + byView,
		"a view in capitals":       "view V included .1\n" + byView,
		"tabs":                     strings.ReplaceAll(whole, " ", "\t"),
		"quotes":                   "view \"v\" included .1\nrocommunity \"C\" default -V \"v\"\n",
		"trailing comments":        "view v included .1 # all\nrocommunity C default -V v # ours\n",
		"CRLF":                     strings.ReplaceAll(whole, "\n", "\r\n"),
		"CR":                       strings.ReplaceAll(whole, "\n", "\r"),
		"no last line end":         strings.TrimSpace(whole),
		"a byte-order mark":        "\uFEFF" + whole,
		"a no-break space":         "view v\u00a0included .1\n" + byView,
		"localhost":                "rocommunity C localhost\n",
		"a dotted mask":            "rocommunity C 127.0.0.0/255.0.0.0\n",
		"the first line wins":      "rocommunity C default .1.3.6.1.2.1.1\nrocommunity C 127.0.0.1\n",
		"groups":                   vacm + "access g \"\" any noauth exact v none none\n",
		"both versions need auth":  vacm + "group g v1 ro\naccess g \"\" any auth exact v none none\n",
		"groups that need auth":    vacm + "access g \"\" any auth exact v none none\n",
		"groups with a short line": vacm + "access g \"\" any noauth exact v\n",
		"authcommunity":            "authcommunity read C\n",
		"a user":                   user + "rouser u priv\n",
		"a user's view":            user + "view v included .1\nview v excluded .1.3.6.1.2.1.17\nrouser u priv -V v\n",
		"a user's saved key":       user + "rouser u priv\n",
	} {
		t.Run(name, func(t *testing.T) {
			credentials := v2c(community)
			if strings.Contains(conf, "createUser") {
				credentials = v3("u", password)
			}
			h := newHost(t, base+"includeFile /etc/snmp/access.conf\n")
			h.Write("/etc/snmp/access.conf", regexp.MustCompile(`\bC\b`).ReplaceAllString(conf, community))
			if h.Restart("snmpd"); strings.Contains(name, "saved") {
				h.Stop("snmpd")
				h.Write("/etc/snmp/access.conf", "rouser u priv\n")
				h.Restart("snmpd")
			}
			h.Restart("bridgemibd")
			findings := h.Findings() // it waits for the daemon
			served := strings.TrimSpace(h.Exec("snmpget", append(credentials, "-Oqv", "-t2", "-r0", lab.Address, numPorts)...).Stdout) == "2"
			outcomes <- served
			says := func(level string) bool {
				return slices.ContainsFunc(findings, func(f installed.Finding) bool { return f.Check == "view" && f.Level == level })
			}
			if says("ok") != served || says("problem") == served {
				t.Errorf("snmpd serves the bridge: %v; doctor says %+v", served, findings)
			}
		})
	}
}

func TestDoctorSaysWhatItCouldNotCheck(t *testing.T) {
	h := runningHost(t, installed.Debian+"sysServices 78\nrocommunity "+community+" 192.0.2.0/24\n")
	wantIn(t, h.Await(plain, "warning unchecked")[0].Message, "has not been checked")
}

func TestDoctorWidensViewsForWhatManagersAlsoUse(t *testing.T) {
	h := runningHost(t, installed.Debian+"sysServices 78\nview v included .1.3.6.1.2.1.17\nview v included .1.3.6.1.2.1.214\nrwcommunity "+community+" default -V v\n")
	h.Mend(plain, "warning read-view", "warning write-view")
	awaitValue(t, h, v2c(community), "1.3.6.1.2.1.31.1.1.1.1.1", `"lo"`)
}

func TestDoctorOffersTheSwitchProfileAndDoubtsMemory(t *testing.T) {
	h := newHost(t, installed.Working)
	h.Write(installed.Environment, "\uFEFFexport BRIDGEMIBD_OPTIONS=--read-only\r\n")
	h.Restart("snmpd", "bridgemibd")
	h.Accepted = []string{"listening"}
	h.Mend(plain, "warning profile")
	awaitValue(t, h, v2c(lab.Community), fmt.Sprint("1.3.6.1.2.1.2.2.1.3.", h.IfIndex("br0")), "209")
	h.Client(lab.V2c, "").WantRefused("notWritable", 1, "dot1dTpAgingTime.0=77")

	h.Write(installed.Environment, "BRIDGEMIBD_OPTIONS='--profile classic'")
	h.Accepted = nil
	h.Await(plain, "warning listening", "warning state-dir")
}

func TestDoctorShortensPortLists(t *testing.T) {
	h := newHost(t, installed.Working)
	h.Run("ip link add high index 20000 master br0 type veth")
	h.Write(installed.Environment, "BRIDGEMIBD_OPTIONS=\"--port-numbering ifindex\"\n")
	h.Restart("snmpd", "bridgemibd")
	h.Mend(plain, "warning port-lists")
}

func TestRemediesUseTheInitSystemThatIsThere(t *testing.T) {
	h := newHost(t, installed.Working, "snmpd")
	doctor := func(mark string) string {
		return h.Exec("unshare", "--mount", "sh", "-c", "mount -t tmpfs run /run; mkdir -p "+mark+"; "+lab.Binary()+" doctor").Stdout
	}
	wantIn(t, doctor("/run/openrc"), "rc-update add bridgemibd && rc-service bridgemibd start")
	wantIn(t, doctor("/run/initctl"), "service bridgemibd start")
	wantIn(t, doctor("/run/systemd/system /run/initctl"), "systemctl enable --now bridgemibd")
}

func TestCommandsFindTheirOwnInstallationsFlags(t *testing.T) {
	h := newHost(t, installed.Working)
	h.AddBridge("chosen")
	wantIn(t, h.Shell(`mkdir -p /var/x/sbin /var/x/etc/default; cp `+lab.Binary()+` /var/x/sbin
		echo 'BRIDGEMIBD_OPTIONS="--bridge chosen"' >/var/x/etc/default/bridgemibd; /var/x/sbin/bridgemibd show`), "chosen: ")
	if long, short := h.Shell("bridgemibd version"), h.Shell("bridgemibd --version"); long != short {
		t.Errorf("the versions are %q and %q", long, short)
	}
}

func TestDoctorTellsTheLinesOfOneCommunityApart(t *testing.T) {
	t.Parallel()
	const head = "master agentx\nsysServices 78\nview sys included .1.3.6.1.2.1.1\n"
	for conf, want := range map[string]string{
		"rocommunity C 127.0.0.1\nrocommunity C default -V sys\n":                                     "the view sys hides the bridge MIBs from the community at /etc/snmp/snmpd.conf:5",
		"rocommunity C 127.0.0.1 -V sys\nrocommunity C default\n":                                     "can be read by the community at /etc/snmp/snmpd.conf:5",
		"rocommunity C default .1.3.6.1.2.1.17.1\n":                                                   "the OID on its line hides",
		"view v included .1\nview v excluded .1.3.6.1.2.1.17.4.3.1.2.2\nrocommunity C default -V v\n": "some rows of the bridge MIBs are hidden",
	} {
		t.Run(want, func(t *testing.T) {
			h := newHost(t, head+strings.ReplaceAll(conf, " C ", " "+community+" "))
			h.Run("ip address add 198.51.100.1/32 dev lo")
			h.Restart("snmpd", "bridgemibd")
			wantIn(t, h.Shell("bridgemibd doctor"), want)
		})
	}
}
