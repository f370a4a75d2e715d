package operator_test

import (
	"testing"

	"bridgemibd/internal/test/e2e/operator/installed"
	"bridgemibd/internal/test/lab"
)

const agingTime = "1.3.6.1.2.1.17.4.2.0"

func TestDropInGrantsWhatWasAskedAndNoMore(t *testing.T) {
	const password = `a "quoted" \ #password`
	h := newHost(t, installed.Debian)
	h.AddBridge("br1")
	h.Write("/var/password", password+"\n")
	h.Write("/var/community", community)
	h.Shell(`bridgemibd snmpd-config --user admin --write --password-file /var/password --community-file /var/community --source 127.0.0.0/8,::1 --output ` + installed.DropIn + `
		bridgemibd snmpd-config --user reader --output /etc/snmp/snmpd.conf.d/reader.conf`)
	h.Restart("snmpd", "bridgemibd")
	admin, reader := v3("admin", password), v3("reader", passwordIn(h, "/etc/snmp/snmpd.conf.d/reader.conf"))

	for _, credentials := range [][]string{admin, reader, v2c(community)} {
		awaitValue(t, h, credentials, numPorts, "2")
		awaitValue(t, h, credentials, "1.3.6.1.2.1.1.7.0", "74")
		awaitValue(t, h, credentials, "1.3.6.1.2.1.31.1.1.1.1.1", `"lo"`)
	}
	awaitValue(t, h, v3("admin", password, "-n", "br1"), numPorts, "0")
	awaitValue(t, h, v2c(community+"@br1"), numPorts, "0")

	set := func(credentials []string, args ...string) string {
		return h.Exec("snmpset", append(append(credentials, lab.Address), args...)...).Stderr
	}
	wantIn(t, set(reader, agingTime, "i", "50"), "noAccess")
	wantIn(t, set(v2c(community), agingTime, "i", "50"), "noAccess")
	wantIn(t, set(admin, "1.3.6.1.2.1.1.5.0", "s", "renamed"), "noAccess")
	wantIn(t, set(v3("admin", password, "-l", "authNoPriv"), agingTime, "i", "50"), "authorizationError")
	set(admin, agingTime, "i", "60")
	h.AwaitSysfs("br0/bridge/ageing_time", "6000")
	wantIn(t, h.Shell("stat -c 'mode %a %G.' "+installed.DropIn), "mode 640 Debian-snmp.")
	h.Await(plain)
}

func TestDropInKeepsItsPasswordWhenWrittenAgain(t *testing.T) {
	h := newHost(t, installed.Debian)
	h.Shell("bridgemibd snmpd-config --output " + installed.DropIn)
	password := passwordIn(h, installed.DropIn)
	h.AddBridge("br1")
	h.Shell("bridgemibd snmpd-config --output " + installed.DropIn)
	wantIn(t, h.Read(installed.DropIn), " "+password+" ", "access bridgemibd br1 ")
	wantIn(t, h.Shell("bridgemibd snmpd-config --output /etc/snmp/elsewhere.conf 2>&1"), "includeFile /etc/snmp/elsewhere.conf")
}

func TestSnmpdConfigRefusesBadInput(t *testing.T) {
	h := newHost(t, installed.Debian)
	h.Write("/var/short", "short")
	h.Write("/var/lines", "long enough\nrwcommunity public")
	for message, args := range map[string][]string{
		"8 to 128":      {"--password-file", "/var/short"},
		"one line":      {"--password-file", "/var/lines"},
		"one word":      {"--community-file", "/var/lines"},
		"is empty":      {"--password-file", "-"},
		"no such file":  {"--password-file", "/var/absent"},
		"user name":     {"--user", "a b"},
		"neither":       {"--community-file", "/var/short", "--source", "everywhere"},
		"needs":         {"--source", "127.0.0.1"},
		"is left alone": {"--output", installed.SnmpdConf},
		"plain file":    {"--output", "/etc/snmp"},
	} {
		result := h.Agent.Exec(append([]string{"snmpd-config"}, args...)...)
		if wantIn(t, result.Stderr, message); result.Code != 1 || result.Stdout != "" {
			t.Errorf("%q: %+v", args, result)
		}
	}
	if h.Read(installed.SnmpdConf) != installed.Debian {
		t.Error("snmpd.conf has changed")
	}
}
