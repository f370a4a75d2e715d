// Package operator_test tries doctor, walk and snmpd-config on a bridge without VLANs.
package operator_test

import (
	"fmt"
	"strings"
	"testing"

	"bridgemibd/internal/test/e2e/operator/installed"
	"bridgemibd/internal/test/lab"
)

func TestMain(m *testing.M) { lab.MainWith(m, lab.PlainBridge) }

// plain is the one complaint that a bridge without VLANs always earns.
var plain = []string{"vlan-filtering"}

const numPorts = "1.3.6.1.2.1.17.1.2.0"

// p1 ── br0 ── p2
func newHost(t *testing.T, snmpdConf string, services ...string) *installed.Host {
	t.Helper()
	t.Parallel()
	h := installed.New(t, snmpdConf)
	h.AddBridge("br0")
	h.AddHosts("br0", "p1", "p2")
	h.Restart(services...)
	return h
}

func runningHost(t *testing.T, snmpdConf string) *installed.Host {
	t.Helper()
	return newHost(t, snmpdConf, "snmpd", "bridgemibd")
}

func v3(user, password string, more ...string) []string {
	return append([]string{"-v3", "-l", "authPriv", "-u", user, "-a", "SHA-256", "-A", password, "-x", "AES", "-X", password}, more...)
}

func v2c(community string) []string { return []string{"-v2c", "-c", community} }

// awaitValue waits until net-snmp's own client reads a value.
func awaitValue(t *testing.T, h *installed.Host, credentials []string, oid, want string) {
	t.Helper()
	lab.Eventually(t, func() error {
		if result := h.Exec("snmpget", append(credentials, "-Oqv", lab.Address, oid)...); strings.TrimSpace(result.Stdout) != want {
			return fmt.Errorf("%s: %+v, want %s", oid, result, want)
		}
		return nil
	})
}

// passwordIn finds the first user's password in a drop-in.
func passwordIn(h *installed.Host, path string) string {
	_, rest, _ := strings.Cut(h.Read(path), " SHA-256 ")
	return strings.Fields(rest)[0]
}

func wantIn(t *testing.T, text string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(text, part) {
			t.Errorf("%q is not in:\n%.3000s", part, text)
		}
	}
}
