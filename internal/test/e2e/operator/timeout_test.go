package operator_test

import (
	"errors"
	"strings"
	"testing"
	"time"

	"bridgemibd/internal/test/e2e/operator/installed"
	"bridgemibd/internal/test/lab"
)

func TestDropInHasSnmpdAskOnceAndWaitSixSeconds(t *testing.T) {
	h := newHost(t, installed.Debian)
	h.Shell("bridgemibd snmpd-config --output " + installed.DropIn)
	h.Restart("snmpd", "bridgemibd")
	user := v3("bridgemibd", passwordIn(h, installed.DropIn))
	awaitValue(t, h, user, numPorts, "2")

	h.Unit("bridgemibd").Freeze()
	asked := time.Now()
	manager := h.Spawn("snmpget", append(user, "-t", "25", "-r", "0", lab.Address, numPorts)...)
	unread := func() string {
		const unreadColumn = 2
		for socket := range strings.Lines(h.Output("ss", "-xpH")) {
			if strings.Contains(socket, `"bridgemibd"`) {
				return strings.Fields(socket)[unreadColumn]
			}
		}
		return "0"
	}
	var request string
	lab.Eventually(t, func() error {
		if request = unread(); request == "0" {
			return errors.New("snmpd has not asked the agent")
		}
		return nil
	})
	manager.AwaitLog("genError") // five repeats of 6 s would outlast the manager
	if waited := time.Since(asked); waited < 6*time.Second {
		t.Errorf("snmpd gave up after %v", waited)
	}
	if all := unread(); all != request {
		t.Errorf("snmpd has sent %s bytes, of which the request is %s", all, request)
	}
}
