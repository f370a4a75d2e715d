// Package stp_test shows the kernel's spanning tree through SNMP.
package stp_test

import (
	"errors"
	"fmt"
	"strings"
	"testing"

	"bridgemibd/internal/test/lab"
)

func TestMain(m *testing.M) { lab.MainWith(m, lab.PlainBridge) }

// quickSTP has the kernel's shortest timers: a port forwards after 4 s.
const quickSTP = "stp_state 1 forward_delay 200 hello_time 100 max_age 600"

// The port states in sysfs.
const forwarding, blocking = "3", "4"

var stateLabels = []string{"disabled", "listening", "learning", "forwarding", "blocking"}

// cable joins two bridges. The port of "a" that leads to "b" is "a-b".
func cable(l *lab.Lab, a, b string) {
	lab.Cable(lab.End{Lab: l, Bridge: a, Port: a + "-" + b}, lab.End{Lab: l, Bridge: b, Port: b + "-" + a})
}

// newPair returns the root sa and its neighbour sb, once their link forwards.
func newPair(t testing.TB) *lab.Lab {
	l := lab.New(t)
	l.AddBridge("sa", quickSTP)
	l.AddBridge("sb", quickSTP)
	cable(l, "sa", "sb")
	awaitState(l, forwarding, "sa-sb", "sb-sa")
	return l
}

func awaitState(l *lab.Lab, state string, ports ...string) {
	for _, port := range ports {
		l.AwaitSysfs(port+"/brport/state", state)
	}
}

// awaitSysfsValues waits until a bridge's dot1dStp says what sysfs does.
func awaitSysfsValues(t *testing.T, l *lab.Lab, bridge string, ports ...string) {
	t.Helper()
	snmp := l.Client(lab.V3, bridge)
	lab.Eventually(t, func() error {
		var scalars []string
		for object, file := range map[string]string{
			"Priority": "priority", "DesignatedRoot": "root_id", "RootCost": "root_path_cost", "RootPort": "root_port",
			"MaxAge": "max_age", "HelloTime": "hello_time", "ForwardDelay": "forward_delay",
		} {
			scalars = append(scalars, fmt.Sprintf("dot1dStp%s.0=%s", object, l.Sysfs(bridge+"/bridge/"+file)))
		}
		err := snmp.Check(scalars...)
		for _, port := range ports {
			number, path := l.PortNumber(port), port+"/brport/"
			var cells []string
			for object, value := range map[string]string{
				"State":            stateLabels[l.SysfsInt(path+"state")],
				"Priority":         fmt.Sprint(l.SysfsInt(path+"port_id") >> 8),
				"PathCost":         l.Sysfs(path + "path_cost"),
				"PathCost32":       l.Sysfs(path + "path_cost"),
				"DesignatedRoot":   l.Sysfs(path + "designated_root"),
				"DesignatedCost":   l.Sysfs(path + "designated_cost"),
				"DesignatedBridge": l.Sysfs(path + "designated_bridge"),
				"DesignatedPort":   fmt.Sprintf("0x%04x", l.SysfsInt(path+"designated_port")),
			} {
				cells = append(cells, fmt.Sprintf("dot1dStpPort%s.%d=%s", object, number, value))
			}
			err = errors.Join(err, snmp.Check(cells...))
		}
		return err
	})
}

func sender(l *lab.Lab, bridge string) string {
	return "dot1dBaseBridgeAddress.0=" + strings.ToLower(l.Sysfs(bridge+"/address"))
}
