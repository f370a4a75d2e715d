package write

import (
	"errors"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"bridgemibd/internal/test/lab"
)

// p1 moves between VLANs 10 and 20 while it, p2 and p3 send. VLAN 1, on the trunk, must see nothing.
func TestMovingAPortLeaksAndLosesNoFrame(t *testing.T) {
	l := office(t)
	snmp := l.Start()
	const moves, maxRounds = 40, 5000
	there := pdu("Egress.10={2,4} Egress.20={1,3,4} Untagged.20={1,3}")
	back := pdu("Egress.20={3,4} Egress.10={1,2,4} Untagged.10={1,2}")

	var moving atomic.Bool
	moving.Store(true)
	failure := make(chan error, 1)
	var sent atomic.Int64
	go func() {
		var err error
		for round := 0; moving.Load() && err == nil && round < maxRounds; round++ {
			for _, port := range []string{"p1", "p2", "p3"} {
				err = errors.Join(err, l.Host(port).TrySend(slices.Repeat([]lab.Frame{{Payload: []byte(port)}}, 10)...))
			}
			sent.Add(10)
		}
		failure <- err
	}()

	type path struct {
		from, to string
		vid      int
	}
	counts := map[path]int64{}
	count := func() {
		for _, port := range strings.Fields("p1 p2 p3 p4") {
			for _, frame := range l.Host(port).Received() {
				counts[path{string(frame.Payload[:2]), port, frame.VID}]++
			}
		}
	}
	for move := 0; move < moves || (counts[path{"p1", "p3", 0}] == 0 || counts[path{"p1", "p2", 0}] == 0) && len(failure) == 0; move++ {
		snmp.MustSet([][]string{there, back}[move%2]...)
		count()
	}
	moving.Store(false)
	if err := <-failure; err != nil {
		t.Fatal(err)
	}
	count()

	for _, untouched := range []path{{"p2", "p4", 10}, {"p3", "p4", 20}} {
		if counts[untouched] != sent.Load() {
			t.Errorf("%v carried %d of %d frames", untouched, counts[untouched], sent.Load())
		}
		delete(counts, untouched)
	}
	for _, allowed := range []path{{"p1", "p2", 0}, {"p1", "p3", 0}, {"p1", "p4", 10}, {"p1", "p4", 20}, {"p2", "p1", 0}, {"p3", "p1", 0}} {
		delete(counts, allowed)
	}
	if len(counts) > 0 {
		t.Errorf("frames leaked: %v", counts)
	}
	t.Logf("each host sent %d frames", sent.Load())
}

func TestStaticEntryInAVLAN(t *testing.T) {
	l := office(t)
	snmp := l.Start()
	ports, status := "dot1qStaticUnicastAllowedToGoTo.10."+station+".0", "dot1qStaticUnicastStatus.10."+station+".0"
	snmp.MustSet(ports + "={2}")
	snmp.Want(ports+"={2}", status+"=permanent", "dot1qTpFdbPort.10."+station+"=2", "dot1qTpFdbStatus.10."+station+"=mgmt")

	l.Host("p4").Send(lab.Frame{Src: station, VID: 10})
	l.Host("p1").WantReach(lab.Frame{Dst: station}, "p2")
	l.Host("p3").WantReach(lab.Frame{Dst: station}, "p4:20")

	snmp.MustSet(status + "=invalid")
	snmp.Want(status + "=noSuchInstance")
	l.Host("p1").WantReach(lab.Frame{Dst: station}, "p2 p4:10")
}

// The kernel keeps a static entry when its port leaves the VLAN, and then refuses to remove it.
func TestStaticEntriesOfAPortThatLeftCanBeRemoved(t *testing.T) {
	l := office(t)
	snmp := l.Start()
	const second = "02:00:00:00:00:98"
	snmp.MustSet("dot1qStaticUnicastAllowedToGoTo.10."+station+".0={2}", "dot1qStaticUnicastAllowedToGoTo.10."+second+".0={2}")
	snmp.MustSet(pdu("Egress.10={1,4}")...)
	l.Host("p1").WantReach(lab.Frame{Dst: station}, "")
	snmp.MustSet("dot1qStaticUnicastStatus.10." + station + ".0=invalid")
	l.Host("p1").WantReach(lab.Frame{Dst: station}, "p4:10")

	snmp.MustSet(pdu("Egress.10={}")...)
	snmp.MustSet(pdu("Row.10=destroy")...)
	wantVLANs(t, l, " |  | 20pu | 1pu 20")
	if left := l.FDB("br0"); slices.ContainsFunc(left, func(e lab.FDBEntry) bool { return e.VLAN == 10 }) {
		t.Errorf("VLAN 10 still has entries: %v", left)
	}
}
