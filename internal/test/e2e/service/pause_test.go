package service

import (
	"errors"
	"strings"
	"testing"
	"time"

	"bridgemibd/internal/test/lab"
)

// As when a virtual machine is paused: snmpd has answered, but the agent's time for that has run out.
func TestAPausedAgentKeepsItsSession(t *testing.T) {
	l, _ := newSwitch(t)
	snmp := l.Start()
	l.Snmpd.Freeze()
	lab.Eventually(t, func() error {
		const unreadColumn = 2
		if socket := strings.Fields(l.Output("ss", "-xH", "src", l.Snmpd.AgentX)); len(socket) <= unreadColumn || socket[unreadColumn] == "0" {
			return errors.New("the agent has sent no ping")
		}
		return nil
	})
	l.Agent.Freeze()
	l.Snmpd.Thaw()
	time.Sleep(11 * time.Second) // the pause
	l.Agent.Thaw()

	snmp.Want("dot1dBaseNumPorts.0=0")
	if strings.Contains(l.Agent.Log(), "lost snmpd") {
		t.Error("the agent has dropped the session")
	}
}
