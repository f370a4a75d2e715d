package soak

import (
	"fmt"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"bridgemibd/internal/test/lab"
)

// managers walk and set until stopped. During a fault their requests may fail, but never lie.
type managers struct {
	rig         *rig
	walks, sets atomic.Int64
	stop        func()
	writers     []*writer
}

// writer moves one port among VLANs, and names a VLAN after the move in the same PDU.
type writer struct {
	port     int
	portName string
	// possible are the moves that may be in effect: the last acknowledged, and any unanswered since.
	possible []int
}

func (w *writer) assignments(move int) []string {
	return []string{fmt.Sprintf("dot1qPvid.%d=%d", w.port, 10+move%10), fmt.Sprintf("dot1qVlanStaticName.%d=move-%d", 10+w.port, move)}
}

func (r *rig) startManagers() *managers {
	m := &managers{rig: r, writers: []*writer{{port: 1, portName: "p1"}, {port: 2, portName: "p2"}}}
	var stopping atomic.Bool
	var running sync.WaitGroup
	loop := func(work func(turn int)) {
		running.Go(func() {
			for turn := 1; !stopping.Load(); turn++ {
				work(turn)
				time.Sleep(20 * time.Millisecond) // leaves the guest's one CPU to the faults now and then
			}
		})
	}
	for _, subtree := range []string{"1.3.6.1.2.1.17.7.1.2", "1.3.6.1.2.1.17.7.1.4.5"} {
		client := r.Client(lab.V2c, "").Within(time.Second)
		loop(func(int) {
			if _, err := client.TryWalk(subtree); err == nil {
				m.walks.Add(1)
			} else if strings.Contains(err.Error(), " follows ") { // out of order
				r.t.Error(err)
			}
		})
	}
	for _, w := range m.writers {
		client := r.Client(lab.V2c, "").Within(2 * time.Second)
		loop(func(move int) {
			status, err := client.TrySet(w.assignments(move)...)
			switch {
			case err == nil && status == lab.OK:
				w.possible = []int{move}
				m.sets.Add(1)
			case err != nil || status.Name == "genErr": // no word from the agent
				w.possible = append(w.possible, move)
			case !slices.Contains([]string{"notWritable", "commitFailed", "resourceUnavailable"}, status.Name):
				r.t.Errorf("%v: %v", w.assignments(move), status)
			}
		})
	}
	m.stop = sync.OnceFunc(func() {
		stopping.Store(true)
		running.Wait()
	})
	r.t.Cleanup(m.stop)
	return m
}

func (m *managers) awaitProgress() {
	walks, sets := m.walks.Load(), m.sets.Load()
	lab.Eventually(m.rig.t, func() error {
		if m.walks.Load() == walks || m.sets.Load() == sets {
			return fmt.Errorf("service has not resumed: %d walks and %d SETs since the fault", m.walks.Load()-walks, m.sets.Load()-sets)
		}
		return nil
	})
}

// checkNoSetLost holds that each port is as one whole possible SET left it, in the agent and in the kernel.
func (m *managers) checkNoSetLost() {
	r := m.rig
	for _, w := range m.writers {
		at := slices.IndexFunc(w.possible, func(move int) bool { return r.snmp.Check(w.assignments(move)...) == nil })
		if at < 0 {
			r.t.Errorf("port %d is as none of the moves %v left it: %v", w.port, w.possible, r.snmp.Check(w.assignments(w.possible[0])...))
			continue
		}
		want := lab.Membership{VID: 10 + w.possible[at]%10, PVID: true, Untagged: true}
		if vlans := r.VLANs()[w.portName]; !slices.Contains(vlans, want) {
			r.t.Errorf("the kernel has %s in %v, want %v among them", w.portName, vlans, lab.Memberships{want})
		}
	}
}
