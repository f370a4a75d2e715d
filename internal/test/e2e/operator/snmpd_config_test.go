package operator_test

import (
	"fmt"
	"strings"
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
		awaitValue(t, h, credentials, "1.3.6.1.2.1.1.7.0", "78")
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

func TestDropInForRealManagers(t *testing.T) {
	const password, location = installed.Secret + "-password", "1.3.6.1.2.1.1.6.0"
	h := newHost(t, "sysLocation Sitting on the Dock\n"+installed.Debian)
	h.Write(installed.Environment, `BRIDGEMIBD_OPTIONS="--profile switch"`)
	h.AddBridge("fwbr100i0")
	configure := "echo " + password + " | bridgemibd snmpd-config --user admin --write --password-file - --output " + installed.DropIn
	wantIn(t, h.Shell(configure+" --auth SHA --all-bridges --bridge-object-id 2>&1"), "makes sysLocation read-only", "psysLocation")
	h.Restart("snmpd", "bridgemibd")
	admin := v3("admin", password, "-a", "SHA")
	awaitValue(t, h, admin, "1.3.6.1.2.1.1.2.0", "iso.3.6.1.2.1.17")
	h.Mend(plain, "warning syslocation")
	awaitValue(t, h, admin, location, `"Sitting on the Dock"`)
	port := fmt.Sprint(".", h.IfIndex("p1"))
	h.Output("snmpset", append(admin, lab.Address, location, "s", "Rack 4", "1.3.6.1.2.1.2.2.1.7"+port, "i", "2", "1.3.6.1.2.1.31.1.1.1.18"+port, "s", "spare")...)
	h.AwaitSysfs("p1/ifalias", "spare")

	all := h.Output("snmpbulkwalk", append(admin, "-On", lab.Address, ".1")...)
	wantIn(t, all, ".1.3.6.1.2.1.25.1.1.0 ", ".1.3.6.1.2.1.25.2.3.1.3.", ".1.3.6.1.2.1.25.3.3.1.", ".1.3.6.1.4.1.2021.4.5.0 ", ".1.3.6.1.4.1.2021.10.1.3.1 ")
	for _, private := range []string{"25.1.4.", "25.4.", "25.5.", "25.6."} { // the kernel's command line, processes and packages
		if strings.Contains("\n"+all, "\n.1.3.6.1.2.1."+private) {
			t.Errorf("the view shows mib-2.%s", private)
		}
	}

	h.AddBridge("later")
	awaitValue(t, h, append(admin, "-n", "later"), numPorts, "0")
	h.Await(plain)
	wantIn(t, h.Shell(configure+" 2>&1"), "last written with --all-bridges")
	if text := h.Read(installed.DropIn); !strings.Contains(text, "admin SHA ") || strings.Contains(text, "fwbr") {
		t.Errorf("written again, it has:\n%s", text)
	}
}

func TestDoctorGivesACommunityTheLineForALaterBridge(t *testing.T) {
	h := newHost(t, installed.Debian)
	h.Shell("echo " + community + " | bridgemibd snmpd-config --all-bridges --community-file - --output " + installed.DropIn)
	h.AddBridge("later")
	h.Restart("snmpd", "bridgemibd")
	h.Mend(plain, "warning community-context")
	awaitValue(t, h, v2c(community+"@later"), numPorts, "0")
}

func TestSecretsAsEditorsSaveThem(t *testing.T) {
	h := newHost(t, installed.Debian)
	for _, text := range []string{"\uFEFFpassword\r\n", "password \n", "\n password\t\n\n", "\xff\xfep\x00a\x00s\x00s\x00w\x00o\x00r\x00d\x00\r\x00\n\x00"} {
		h.Write("/var/password", text)
		wantIn(t, h.Shell("bridgemibd snmpd-config --password-file /var/password"), " SHA-256 password AES password\n")
	}
}

func TestAnotherUsersFileIsLeftAlone(t *testing.T) {
	h := newHost(t, installed.Debian)
	h.Shell("bridgemibd snmpd-config --user a --output " + installed.DropIn)
	before := h.Read(installed.DropIn)
	result := h.Agent.Exec("snmpd-config", "--user", "b", "--output", installed.DropIn)
	if wantIn(t, result.Stderr, "holds the user a"); result.Code != 1 || h.Read(installed.DropIn) != before {
		t.Errorf("%+v", result)
	}
}
