package mstpd_test

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"testing"
	"time"

	"bridgemibd/internal/test/lab"
)

// awaitRest returns once the agent has let three of its polls go by without running mstpctl.
func (n *network) awaitRest() {
	n.t.Helper()
	runs := filepath.Join(n.Dir, "last-run")
	must(n.t, os.WriteFile(runs, nil, 0o600))
	n.intercept(`echo >` + runs + `; exec "$mstpctl" "$@"`)
	lab.Eventually(n.t, func() error {
		if info, err := os.Stat(runs); err != nil || time.Since(info.ModTime()) < 3*750*time.Millisecond {
			return errors.Join(err, errors.New("the agent goes on running mstpctl"))
		}
		return nil
	})
	relink(n.t, n.link, n.mstpctl)
}

func TestATreeRestsUntilItIsReadOrHearsNews(t *testing.T) {
	withEach(t, func(t *testing.T, n *network) {
		// The stand-in sends no BPDUs, and a bridge that does not hear its root never rests.
		hearsRoot := len(n.managed) > 1
		if !hearsRoot {
			n.control("settreeprio br0 0 3")
		}
		trapd := n.StartTrapd(lab.V2c)
		snmp := n.serve()
		snmp.MustSet("dot1dStpTxHoldCount.0=4")
		n.awaitRest()
		if hearsRoot {
			n.control("settreeprio br1 0 9")
			lab.Eventually(t, func() error {
				if got := ownTraps(trapd); !slices.Contains(got, "newRoot") {
					return fmt.Errorf("got only %v", got)
				}
				return nil
			})
		}
		n.control("settxholdcount br0 5")
		snmp.Await("dot1dStpTxHoldCount.0=5")
		n.Agent.AwaitLog("level=WARN", "drift", "transmit hold count 5 -> 4")
	})
}
