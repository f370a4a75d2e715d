package snmpdconf

import (
	"strings"
	"testing"
)

func TestTheDropInNeverShortensTheWaitForSubagents(t *testing.T) {
	for conf, want := range map[string]string{
		"":                                   "6",
		"agentXRetries 1":                    "6",
		"agentXTimeout soon":                 "6",
		"agentXTimeout 10":                   "60",
		"agentXRetries 9":                    "10",
		"agentXTimeout 1M\nagentXRetries 1":  "120",
		"agentXTimeout 6\nagentXRetries 0":   "6",
		"agentXTimeout 9w\nagentXRetries 99": "2147",
	} {
		wait := readFiles(t, map[string]string{"snmpd.conf": conf}).SubagentWait()
		text, err := DropIn{User: "user", Password: "password", SubagentWait: wait}.Text()
		if !strings.Contains(text, "\nagentXTimeout "+want+"\nagentXRetries 0\n") {
			t.Errorf("%q: want one try of %s s, got (error: %v):\n%s", conf, want, err, text)
		}
	}
}
