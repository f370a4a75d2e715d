package plain

import (
	"errors"
	"fmt"
	"strings"
	"testing"

	"bridgemibd/internal/test/lab"
)

// Recent kernels announce even a question about a queue, and a static entry has every new host looked at.
func TestEnforcingIsNeitherPutOffNorKeptBusy(t *testing.T) {
	t.Parallel()
	l := lab.New(t)
	l.AddBridge("br0")
	host := l.AddHosts("br0", "p1", "p2")[0]
	monitor := l.Spawn("tc", "monitor")
	l.Start("--enforce").MustSet("dot1dStpPortPathCost.2=33", "dot1dStaticAllowedToGoTo.02:00:00:00:00:77.0={2}")
	hosts := 0
	for round := range 2 {
		announced := monitor.Log()
		l.Run("bridge link set dev p2 cost 7")
		lab.Eventually(t, func() error {
			hosts++
			host.Send(lab.Frame{Src: fmt.Sprintf("06:00:00:00:%02x:%02x", hosts>>8, hosts&0xff)})
			if strings.Count(l.Agent.Log(), "drift has ended") <= round {
				return errors.New("the drift lasts")
			}
			return nil
		})
		// The one restore asks about each port's queue.
		if news := strings.Count(monitor.Log(), "\n") - strings.Count(announced, "\n"); round > 0 && news > 2 {
			t.Errorf("the agent has asked about the queues %d times", news)
		}
	}
	l.AwaitSysfs("p2/brport/path_cost", "33")
}
