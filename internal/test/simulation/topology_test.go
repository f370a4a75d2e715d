package simulation

import (
	"testing"
	"time"

	"bridgemibd/bridge"
	"bridgemibd/internal/rbridge/link"
	"bridgemibd/internal/rbridge/wire"
)

const startUp = holding + 2*time.Second

// newRing links each RBridge to the next, and runs until all is quiet.
func newRing(t testing.TB, size int) *campus {
	c := newCampus(t, 1, size)
	for i, r := range c.rbridges {
		r.config.UnicastMultipath = true
		c.link(i, (i+1)%size)
	}
	c.runWatched(startUp)
	c.must("the ring", c.oracle().agrees(c))
	return c
}

func (r *rbridge) nickname() bridge.Nickname { return r.Status().Nicknames[0].Name }

func TestACutLinkIsAvoidedWithinTwoSeconds(t *testing.T) {
	for cut := range 5 {
		c := newRing(t, 5)
		c.links[cut].setCarrier(false)
		c.runWatched(time.Second)
		c.must("after the cut", c.oracle().agrees(c))
		c.wantBroadcasts(c.rbridges...)
	}
}

// The holding time runs from the last Hello, so that is where the silence begins.
func TestASilentRBridgeIsAvoidedAsItsHoldingTimeEnds(t *testing.T) {
	c := newRing(t, 5)
	silent := c.rbridges[4]
	var lastHello time.Duration
	for _, p := range silent.ports {
		p.lan.watch = func(from *port, frame []byte) []byte {
			if header, _, _ := wire.DecodeHeader(frame[wire.EthernetSize:]); from == p && header.Kind.IsHello() {
				lastHello = c.now
			}
			return frame
		}
	}
	c.run(holding / 3)
	silent.frozen = true
	c.run(lastHello + holding + 100*time.Millisecond - c.now)
	c.must("after the holding time", c.oracle().agrees(c))
	c.wantBroadcasts(c.rbridges[:4]...)

	// It was the forwarder of both its links. By now others are, and it must not act on what it last knew.
	c.run(2 * holding)
	silent.frozen = false
	silent.advance()
	c.runWatched(2 * holding)
	c.must("after the thaw", c.oracle().agrees(c))
	c.wantBroadcasts(c.rbridges...)
}

func TestLeavingIsNoticedAtOnce(t *testing.T) {
	c := newRing(t, 4)
	c.rbridges[0].Leave(c.now)
	c.rbridges[0].frozen = true
	c.run(200 * time.Millisecond)
	c.must("after the farewell", c.oracle().agrees(c))
}

func TestCampusesWithTheSameNicknamesMerge(t *testing.T) {
	c := newCampus(t, 1, 6)
	for i, r := range c.rbridges {
		r.config.UnicastMultipath = true
		r.config.Nicknames = []wire.NicknameRecord{{Name: bridge.Nickname(1 + i%3), Priority: 0xc0, TreePriority: 0x8000}}
		c.link(i, i/3*3+(i+1)%3)
	}
	c.rbridges[0].config.Nicknames[0].Priority++
	c.rbridges[0].configure()
	c.runWatched(startUp)
	c.link(0, 3)
	c.link(1, 5)
	c.runWatched(startUp)
	c.must("after the merger", c.oracle().agrees(c))
	c.wantBroadcasts(c.rbridges...)
	want(c, "the nickname of the higher priority", c.rbridges[0].nickname(), 1)
	want(c, "the nickname of the higher ID", c.rbridges[4].nickname(), 2)
	want(c, "the priority of the loser's new one", c.rbridges[1].Status().Nicknames[0].Priority, 0x40)
}

func TestARestartKeepsTheNicknameAndOvertakesTheOldLSPs(t *testing.T) {
	c := newRing(t, 3)
	hub := c.link(0, 1, 2)
	c.run(startUp)
	r := c.rbridges[2]
	name := r.nickname()
	want(c, "the LSPs with a pseudonode", r.Status().LSPs, 4)
	hub.ports[2].config().Up = false
	r.boot()
	c.runWatched(2*holding + time.Minute)
	c.rbridges[0].configure()
	c.run(time.Second)
	c.must("after the restart", c.oracle().agrees(c))
	want(c, "the nickname", r.nickname(), name)
	want(c, "the LSPs, with the next DRB's pseudonode and without the old", c.rbridges[0].Status().LSPs, 4)
}

func TestLSPsAreRefreshedAndThoseOfTheDeadExpire(t *testing.T) {
	c := newCampus(t, 1, 3)
	c.link(0, 1, 2)
	c.run(startUp)
	c.rbridges[0].frozen = true
	c.run(22 * time.Minute)
	c.rbridges[1].configure()
	c.wantBroadcasts(c.rbridges[1:]...)
	want(c, "the LSPs of two RBridges and a pseudonode", c.rbridges[1].Status().LSPs, 3)
}

func TestParallelLinks(t *testing.T) {
	c := newCampus(t, 1, 2)
	a, b := c.rbridges[0], c.rbridges[1]
	a.config.UnicastMultipath = true
	pointToPoint := func(config *link.Config) { config.PointToPoint = true }
	links := []*lan{c.link(0, 1).edit(pointToPoint), c.link(0, 1).edit(pointToPoint), c.link(0, 1), c.link(0, 1)}
	c.runWatched(startUp)

	b.send(broadcast, 0)
	c.run(crossing)
	used := map[*lan]bool{}
	for host := range 64 {
		first, second := a.send(b.host(0), host), a.send(b.host(0), host)
		for l := range first.encapsulated {
			used[l] = true
			want(c, "the second frame's crossings of the first's link", second.encapsulated[l], 1)
		}
	}
	want(c, "the links that unicast uses", len(used), 4)

	// RFC 6325, 4.5.2: the point-to-point link of the highest circuit, and then the LAN of the highest ID.
	for _, preferred := range []*lan{links[1], links[0], links[3], links[2]} {
		for _, r := range c.rbridges {
			p := r.send(broadcast, 0)
			c.run(crossing)
			c.must("a broadcast", p.reaches(c.rbridges))
			want(c, "its crossings of the preferred link", p.encapsulated[preferred], 1)
		}
		preferred.setCarrier(false)
		c.run(2 * time.Second)
	}
}

// RFC 7780, 3.4: of equal parents, tree 1 takes the lowest and tree 2 the next.
func TestTreesOfOneRootTakeDifferentParents(t *testing.T) {
	c := newRing(t, 4)
	root, opposite := c.rbridges[3], c.rbridges[1]
	root.config.NicknameCount, root.config.MulticastMultipath = 4, true
	root.configure()
	c.run(3 * time.Second)
	for position, tree := range opposite.Status().Trees {
		want(c, "the parent", tree.Upstream[tree.Root].Sender, c.rbridges[position%2*2].system)
	}
	want(c, "the trees", len(opposite.Status().Trees), 4)
	c.wantBroadcasts(c.rbridges...)
}
