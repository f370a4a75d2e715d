package garp

import (
	"slices"
	"testing"
	"time"

	"bridgemibd/bridge"
)

const centisecond = 10 * time.Millisecond

// twoPorts returns a bridge that has sent its first LeaveAll.
func twoPorts(t *testing.T, app bridge.GARPApplication) (n *network, p1, p2 end) {
	n = newNetwork(t, app, 1)
	b := n.addBridge(2)
	n.run(20 * centisecond)
	n.sent = nil
	return n, end{b, 1}, end{b, 2}
}

func TestARegistrationIsDeclaredTwiceAndWithdrawnAfterTheLeaveTime(t *testing.T) {
	n, p1, p2 := twoPorts(t, bridge.GVRP)
	n.say(p1, message{joinEmpty, vlan(10)})
	n.wantRegistered(p1, vlan(10))
	if changed := p1.bridge.TakeChanged(); !slices.Equal(changed, []int32{1}) {
		t.Errorf("changed ports: %v", changed)
	}
	n.run(40 * centisecond)
	n.wantSent(p2, message{joinEmpty, vlan(10)}, message{joinEmpty, vlan(10)})
	n.run(2 * second)
	n.wantSent(p2)

	n.say(p1, message{leaveEmpty, vlan(10)})
	n.run(60*centisecond - 1)
	n.wantRegistered(p1, vlan(10))
	n.wantSent(p1, message{empty, vlan(10)})
	n.run(1)
	n.wantRegistered(p1)
	n.run(second)
	n.wantSent(p2, message{leaveEmpty, vlan(10)})
}

func TestWhatIsWithdrawnBeforeItIsDeclaredIsNeverMentioned(t *testing.T) {
	n, p1, p2 := twoPorts(t, bridge.GVRP)
	n.say(p1, message{joinEmpty, vlan(10)}, message{joinEmpty, vlan(20)})
	n.edit(p1, func(p *Port) { p.Admits = func(a Attribute) bool { return a != vlan(10) } })
	n.run(2 * second)
	n.wantSent(p2, message{joinEmpty, vlan(20)}, message{joinEmpty, vlan(20)})
}

func TestAJoinWithinTheLeaveTimeKeepsARegistration(t *testing.T) {
	n, p1, _ := twoPorts(t, bridge.GVRP)
	n.say(p1, message{joinIn, vlan(10)}, message{joinIn, vlan(20)}, message{leaveAll, vlan(1).family()})
	n.run(59 * centisecond)
	n.say(p1, message{joinEmpty, vlan(20)})
	n.run(5 * second)
	n.wantRegistered(p1, vlan(20))
}

func TestAnApplicantIsSparedByOthersAndAnswersALeave(t *testing.T) {
	n, p1, p2 := twoPorts(t, bridge.GVRP)
	n.say(p2, message{joinIn, vlan(10)}, message{joinIn, vlan(10)})
	n.say(p1, message{joinEmpty, vlan(10)})
	n.run(second)
	n.wantSent(p2)
	n.say(p2, message{leaveIn, vlan(10)})
	n.run(second)
	n.wantSent(p2, message{joinEmpty, vlan(10)}, message{joinEmpty, vlan(10)})
}

func TestAFixedRegistrationIgnoresLeaves(t *testing.T) {
	n, p1, p2 := twoPorts(t, bridge.GVRP)
	for _, e := range []end{p1, p2} {
		n.edit(e, func(p *Port) { p.Fixed = []Attribute{vlan(10)} })
	}
	n.say(p1, message{joinEmpty, vlan(10)}, message{leaveEmpty, vlan(10)})
	n.run(2 * second)
	n.wantRegistered(p1)
	n.wantSent(p2, message{joinIn, vlan(10)}, message{joinIn, vlan(10)})
}

func TestLeaveAllKeepsItsPeriod(t *testing.T) {
	n, p1, _ := twoPorts(t, bridge.GVRP)
	last, periods := n.now.Add(-20*centisecond), map[time.Duration]bool{}
	n.run(10 * time.Minute)
	for _, sent := range n.sent {
		if period := sent.at.Sub(last); sent.end == p1 {
			if sent.event != leaveAll || period < 10*second || period > 15*second+20*centisecond {
				t.Errorf("%v after %v", sent.message, period)
			}
			last, periods[period] = sent.at, true
		}
	}
	if len(periods) < 39 {
		t.Errorf("only %d different periods", len(periods))
	}
	n.sent = nil
	for range 10 {
		n.say(p1, message{leaveAll, vlan(1).family()})
		n.run(9 * second)
	}
	n.wantSent(p1) // the neighbour's LeaveAll does for both
}

func TestRevokedRegistrationsAreWithdrawn(t *testing.T) {
	n, p1, p2 := twoPorts(t, bridge.GVRP)
	n.say(p1, message{joinIn, vlan(10)})
	n.run(second)
	n.sent = nil
	p1.bridge.Revoke(n.now, 1, vlan(10))
	n.wantRegistered(p1)
	n.run(second)
	n.wantSent(p2, message{leaveEmpty, vlan(10)})
}

func TestGroupsAreBoundedPerPortAndBridge(t *testing.T) {
	n := newNetwork(t, bridge.GMRP, 1)
	b := n.addBridge(5)
	var joins []message
	for i := range 1500 {
		joins = append(joins, message{joinIn, newAttribute(0, groupType, 3<<40|uint64(i))})
	}
	for i, room := range []int{1024, 1024, 1024, 1024, 0} {
		id := int32(i + 1)
		if failed := n.say(end{b, id}, joins...); failed != len(joins)-room || len(b.Registered(id)) != room {
			t.Errorf("port %d: %d registered, %d failed", id, len(b.Registered(id)), failed)
		}
	}
	b.RemovePort(n.now, 1)
	if failed := n.say(end{b, 5}, joins[:1024]...); failed > 0 {
		t.Errorf("%d failed although there is room again", failed)
	}
}

func TestIdleVLANsGetTheirLeaveAllInTurn(t *testing.T) {
	n, p1, _ := twoPorts(t, bridge.GMRP)
	n.edit(p1, func(p *Port) { p.PerVLAN, p.Contexts = true, bridge.VLANsIn(bridge.VLANRange{First: 1, Last: 4094}) })
	n.say(p1, message{joinIn, group(4000, 1)})
	n.run(16 * second)
	n.wantRegistered(p1) // its VLAN did not wait for its turn
	if n.frames > 80 {
		t.Errorf("%d frames in one period", n.frames)
	}
	n.run(64 * 15 * second)
	var asked bridge.VLANSet
	for _, m := range n.takeSent(p1) {
		asked = asked.With(m.attribute.context(), true)
	}
	if asked.Len() != 4094 {
		t.Errorf("only VLANs %v had a LeaveAll", asked)
	}
}

func BenchmarkLeaveAllPeriodOf48PortsIn4094VLANs(b *testing.B) {
	n := newNetwork(nil, bridge.GVRP, 1)
	m := n.addBridge(48)
	for id := range int32(48) {
		n.edit(end{m, id + 1}, func(p *Port) { p.Fixed = VLANs(bridge.VLANsIn(bridge.VLANRange{First: 1, Last: 4094})) })
	}
	for b.Loop() {
		until := n.now.Add(12500 * time.Millisecond)
		for n.now.Before(until) {
			n.now, _ = m.Next()
			m.Advance(n.now)
		}
	}
}
