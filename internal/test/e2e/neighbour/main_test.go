// Package neighbour tests the agent beside other software that changes the same bridges. Package plain, below, has
// the tests that need no VLANs; "make test-network" boots the real network managers.
package neighbour

import (
	"fmt"
	"testing"

	"bridgemibd/internal/test/e2e/write/rig"
	"bridgemibd/internal/test/lab"
)

func TestMain(m *testing.M) { lab.Main(m) }

var pdu = rig.PDU

// start runs the switch profile with the kernel's port numbers, in which the tests are written.
func start(l *lab.Lab, flags ...string) *lab.Client {
	return l.Start(append([]string{"--profile", "switch", "--port-numbering", "kernel"}, flags...)...)
}

func awaitVLANs(t *testing.T, l *lab.Lab, port, want string) {
	t.Helper()
	lab.Eventually(t, func() error {
		if got := l.VLANs()[port].String(); got != want {
			return fmt.Errorf("%s is in %q, want %q", port, got, want)
		}
		return nil
	})
}
