package operator_test

import (
	"strings"
	"testing"

	"bridgemibd/internal/test/e2e/operator/installed"
	"bridgemibd/internal/test/lab"
)

const community = installed.Secret + "-community"

func TestDoctorMendsSnmpdsConfiguration(t *testing.T) {
	t.Parallel()
	const closed = installed.Debian + "sysServices 74\n"
	without := func(line string) string { return strings.Replace(installed.Working, line+"\n", "", 1) }
	for name, c := range map[string]struct{ conf, complaint, community, oid, value string }{
		"no master":                  {conf: without("master agentx"), complaint: "problem master"},
		"no master and no last line": {conf: strings.TrimSpace(without("master agentx")), complaint: "problem master"},
		"master turned off later":    {conf: installed.Working + "Master off\n", complaint: "problem master"},
		"another socket":             {conf: installed.Working + "agentXSocket /var/run/other\n", complaint: "problem socket"},
		"the socket is another's":    {conf: installed.Working + "agentXPerms 0600 0755 4321 4321\n", complaint: "problem permissions"},
		"only its group is root's":   {conf: installed.Working + "agentXPerms 0600 0755 4321\n", complaint: "problem permissions"},
		"a pass line":                {conf: installed.Working + "pass .1.3.6.1.2.1.17.1 /bin/true " + installed.Secret + "\n", complaint: "problem subtree"},
		"no layer 2":                 {conf: installed.Working + "sysServices 76\n", complaint: "warning sysservices", oid: "1.3.6.1.2.1.1.7.0", value: "78"},
		"a narrow view": {
			conf:      closed + "view narrow included .1.3.6.1.2.1.1\nrocommunity " + community + " default -V narrow\n",
			complaint: "problem view", community: community,
		},
		"a narrow view beside a wide one": {
			conf:      installed.Working + "view narrow included .1.3.6.1.2.1.1\nrocommunity " + community + " default -V narrow\n",
			complaint: "warning view", community: community,
		},
		"an exclusion": {
			conf: closed + "com2sec ro default " + community + "\ngroup readers v2c ro\nview most included .1\n" +
				"view most excluded .1.3.6.1.2.1.17.1\naccess readers \"\" any noauth exact most none none\n",
			complaint: "warning view", community: community,
		},
	} {
		t.Run(name, func(t *testing.T) {
			h := runningHost(t, c.conf)
			if c.community == "" {
				c.community = lab.Community
			}
			if c.oid == "" {
				c.oid, c.value = numPorts, "2"
			}
			if result := h.Exec("snmpget", append(v2c(c.community), "-Oqv", lab.Address, c.oid)...); strings.TrimSpace(result.Stdout) == c.value {
				t.Fatal("nothing is broken")
			}
			// Such narrow views lack much else that managers read.
			h.Mend(append(plain, "read-view"), c.complaint)
			awaitValue(t, h, v2c(c.community), c.oid, c.value)
		})
	}
}

func TestDoctorOpensAStockSnmpdToAUserAndNotToPublic(t *testing.T) {
	t.Parallel()
	const redHat = `com2sec notConfigUser default public
group notConfigGroup v2c notConfigUser
view systemview included .1.3.6.1.2.1.1
access notConfigGroup "" any noauth exact systemview none none
`
	for name, c := range map[string]struct {
		conf, dropIn string
		complaints   []string
	}{
		"Debian":  {installed.Debian, installed.DropIn, []string{"problem view", "warning sysservices"}},
		"Red Hat": {redHat, "/etc/snmp/bridgemibd.conf", []string{"problem master", "problem view", "warning sysservices"}},
	} {
		t.Run(name, func(t *testing.T) {
			h := runningHost(t, c.conf)
			h.Mend(plain, c.complaints...)
			awaitValue(t, h, v3("bridgemibd", passwordIn(h, c.dropIn)), numPorts, "2")
			wantIn(t, h.Output("snmpget", append(v2c("public"), lab.Address, numPorts)...), "No Such Object")
		})
	}
}

func TestDoctorMendsSnmpdItself(t *testing.T) {
	t.Parallel()
	t.Run("stopped", func(t *testing.T) { newHost(t, installed.Working, "bridgemibd").Mend(plain, "problem snmpd") })
	t.Run("not restarted", func(t *testing.T) {
		h := runningHost(t, strings.Replace(installed.Working, "master agentx\n", "", 1))
		h.Write(installed.DropIn, "master agentx\n")
		h.Mend(plain, "problem snmpd")
	})
	t.Run("its directory is closed", func(t *testing.T) {
		h := newHost(t, installed.Working, "snmpd")
		h.Shell("chown 4321:4321 /var/agentx; chmod 700 /var/agentx")
		h.Restart("bridgemibd")
		h.Mend(plain, "problem permissions")
	})
}

func TestDoctorMendsAContextThatNobodyReaches(t *testing.T) {
	h := newHost(t, installed.Debian)
	h.Shell("echo " + installed.Secret + "-password | bridgemibd snmpd-config --user admin --password-file - --output " + installed.DropIn)
	h.AddBridge("br1;$x")
	h.Restart("snmpd", "bridgemibd")
	h.Mend(plain, "warning context")
	awaitValue(t, h, v3("admin", installed.Secret+"-password", "-n", "br1;$x"), numPorts, "0")
}

func TestDoctorMendsAPasswordThatSnmpdIgnores(t *testing.T) {
	h := newHost(t, installed.Debian)
	const configure = " | bridgemibd snmpd-config --password-file - --output " + installed.DropIn + " 2>&1"
	h.Shell("echo " + installed.Secret + "-first" + configure)
	h.Restart("snmpd", "snmpd", "bridgemibd")
	h.Await(plain)
	wantIn(t, h.Shell("echo "+installed.Secret+"-second"+configure), "old password", "usmUser")
	h.Restart("snmpd")
	awaitValue(t, h, v3("bridgemibd", installed.Secret+"-first"), numPorts, "2")
	h.Mend(plain, "warning password")
	awaitValue(t, h, v3("bridgemibd", installed.Secret+"-second"), numPorts, "2")
}
