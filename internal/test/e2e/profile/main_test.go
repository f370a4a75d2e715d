// Package profile tests what the switch profile changes, on bridges with VLANs and bonds. Package plain, below, has the tests that need neither.
package profile

import (
	"fmt"
	"testing"

	"bridgemibd/internal/test/e2e/write/rig"
	"bridgemibd/internal/test/lab"
)

func TestMain(m *testing.M) { lab.Main(m) }

var pdu = rig.PDU

func startSwitch(l *lab.Lab, flags ...string) *lab.Client {
	return l.Start(append([]string{"--profile", "switch"}, flags...)...)
}

// of names a port's instance of an object. In this profile its number is its ifIndex.
func of(l *lab.Lab, object, port string) string { return fmt.Sprint(object, ".", l.IfIndex(port)) }
