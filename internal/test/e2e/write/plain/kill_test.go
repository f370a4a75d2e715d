package plain

import (
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"
	"time"

	"bridgemibd/internal/test/e2e/write/rig"
	"bridgemibd/internal/test/lab"
)

// Each SET gives two ports the next number as their cost, so the store tells which SET it holds, and whether whole.
func TestKillNineLosesNoAcknowledgedSet(t *testing.T) {
	const kills, window = 200, 10 * time.Millisecond
	l := newSwitch(t)
	snmp := l.Start()
	set := func(cost int) bool {
		status, err := snmp.TrySet(fmt.Sprint("dot1dStpPortPathCost.1=", cost), fmt.Sprint("dot1dStpPortPathCost.2=", cost))
		return err == nil && status == lab.OK
	}
	random := rand.New(rand.NewPCG(1, 0))
	stored, inMidCommit := 0, 0
	for kill := range kills {
		if !set(stored + 1) {
			t.Fatalf("a SET failed after %d kills", kill)
		}
		last := make(chan int)
		go func(cost int) {
			for cost < 65535 && set(cost+1) {
				cost++
			}
			last <- cost
		}(stored + 1)
		time.Sleep(time.Duration(random.Int64N(int64(window)))) // the random moment
		l.Agent.Kill()
		acknowledged := <-last

		var file struct {
			Bridges map[string]struct {
				Ports map[string]struct{ STP struct{ PathCost int } }
			}
		}
		store := rig.ReadStore(l)
		err := json.Unmarshal([]byte(store), &file)
		ports := file.Bridges["br0"].Ports
		if stored = ports["p1"].STP.PathCost; err != nil || stored != ports["p2"].STP.PathCost || stored < acknowledged || stored > acknowledged+1 {
			t.Fatalf("kill %d: SET %d was acknowledged, but the store is (%v):\n%s", kill, acknowledged, err, store)
		}
		if stored != acknowledged || l.SysfsInt("p1/brport/path_cost") != stored {
			inMidCommit++
		}

		l.Agent.Restart()
		snmp.Await(fmt.Sprint("dot1dStpPortPathCost.1=", stored), fmt.Sprint("dot1dStpPortPathCost.2=", stored))
	}
	t.Logf("%d SETs; %d of %d kills fell inside a commit", stored, inMidCommit, kills)
	if files := l.Output("ls", "-A", l.Agent.StateDir); strings.Contains(files, ".settings") {
		t.Errorf("temporary files are left:\n%s", files)
	}
}
