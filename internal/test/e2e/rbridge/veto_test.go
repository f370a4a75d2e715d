package rbridge

import (
	"fmt"
	"strings"
	"testing"
)

// The tests with a veto are not parallel, since the engine has to answer in time.

// judge accepts every check whose configuration lacks a text, and passes on all other lines.
func (e *engine) judge(refused string) <-chan agentLine {
	others := make(chan agentLine, 16)
	go func() {
		defer close(others)
		for line, err := e.next(); err == nil; line, err = e.next() {
			switch {
			case line.Type != "check":
				others <- line
			case strings.Contains(string(line.Config), refused):
				fmt.Fprintf(e, `{"type":"refuse","id":%d,"reason":"the ASIC cannot"}`+"\n", line.ID)
			default:
				fmt.Fprintf(e, `{"type":"accept","id":%d}`+"\n", line.ID)
			}
		}
	}()
	return others
}

func TestAnEngineThatRefusesFailsTheSET(t *testing.T) {
	l := newSwitch(t)
	snmp := startWithSocket(l)
	others := attach(t, l, helloVeto).judge(`"disabled":true`)
	flaps := l.Sysfs("p1/carrier_changes")

	snmp.WantRefused("inconsistentValue", 2, "dot1dTpAgingTime.0=100", "rbridgeBasePortDisable.1=true", "rbridgeBaseForwardDelay.0=5")
	l.Agent.AwaitLog("SET refused", "the ASIC cannot")
	snmp.Want("dot1dTpAgingTime.0=300", "rbridgeBasePortDisable.1=false", "rbridgeBaseForwardDelay.0=15")
	if now := l.Sysfs("p1/carrier_changes"); now != flaps {
		t.Errorf("the refused SET moved p1's carrier changes from %s to %s", flaps, now)
	}

	snmp.MustSet("rbridgeBaseForwardDelay.0=6")
	if line := <-others; line.Type != "config" || !strings.Contains(string(line.Config), `"forwardDelaySeconds":6`) {
		t.Errorf("after a refused and an accepted SET the engine got %s %s", line.Type, line.Config)
	}
}

func TestASilentEngineIsWaitedForOnce(t *testing.T) {
	l := newSwitch(t)
	snmp := startWithSocket(l)
	e := attach(t, l, helloVeto)

	snmp.WantRefused("resourceUnavailable", 1, "rbridgeBaseForwardDelay.0=5")
	snmp.WantRefused("resourceUnavailable", 1, "rbridgeBaseForwardDelay.0=6")
	snmp.MustSet("dot1dTpAgingTime.0=100", "rbridgeBaseForwardDelay.0=15")

	// Only the first was put to the engine, and its late answer changes nothing.
	late := e.expect("check", `"forwardDelaySeconds":5`)
	e.send(fmt.Sprintf(`{"type":"accept","id":%d}`, late.ID), fmt.Sprintf(`{"type":"accept","id":%d}`, late.ID))
	e.expect("error", "no check")
	snmp.Want("rbridgeBaseForwardDelay.0=15")
	e.judge("nothing")
	snmp.MustSet("rbridgeBaseForwardDelay.0=7")

	e.Close()
	l.Agent.AwaitLog("TRILL engine disconnected")
	snmp.MustSet("rbridgeBaseForwardDelay.0=8")
}
