package simulation

import (
	"testing"
	"time"

	"bridgemibd/bridge"
	"bridgemibd/internal/rbridge/link"
	"bridgemibd/internal/rbridge/wire"
)

// wantOpen checks the VLANs that each port of the link passes.
func (c *campus) wantOpen(l *lan, wanted ...string) {
	c.t.Helper()
	for i, p := range l.ports {
		want(c, "what "+p.config().Address.String()+" passes", p.status().Open().String(), wanted[i])
	}
}

func tagged(vids ...bridge.VID) func(*link.Config) {
	return func(config *link.Config) { config.VLANs.Member = vlans(append(vids, 1)...) }
}

func TestTheDRBAppointsOthersForWhatItCannotServe(t *testing.T) {
	c := newCampus(t, 1, 3)
	l := c.link(0, 1, 2)
	l.ports[0].edit(tagged(10, 20))
	l.ports[1].edit(tagged(10))
	c.runWatched(startUp)
	c.wantOpen(l, "20", "10", "1")

	l.ports[2].edit(func(config *link.Config) { config.Trunk = true })
	c.runWatched(startUp)
	c.wantOpen(l, "20", "1,10", "")
	want(c, "the DRB's losses", c.rbridges[2].Status().Losses[1], 1)

	l.ports[2].edit(func(config *link.Config) { config.Trunk = false; tagged(10, 20)(config) })
	c.runWatched(time.Second)
	c.wantOpen(l, "", "", "")
	c.runWatched(startUp)
	c.wantOpen(l, "", "", "1,10,20")
}

func TestANewcomerDoesNotInterruptTheForwarder(t *testing.T) {
	c := newCampus(t, 1, 2)
	l := c.link(0, 1)
	c.run(startUp)
	c.rbridges[0].boot()
	for range 100 {
		c.run(100 * time.Millisecond)
		c.wantOpen(l, "", "1")
	}
}

// The lower RBridge never hears the higher, so both are the DRB (RFC 8139, appendix A).
func TestAClaimInhibitsTheOtherForwarder(t *testing.T) {
	c := newCampus(t, 1, 2)
	c.link(0, 1).edit(func(config *link.Config) { config.Trunk = true })
	l := c.link(0, 1)
	l.watch = func(from *port, frame []byte) []byte {
		if from == l.ports[1] && wire.EtherType(frame) == wire.TypeISIS {
			return nil
		}
		return frame
	}
	c.runWatched(3 * holding)
	c.wantOpen(l, "1", "")
	want(c, "what is inhibited", l.ports[1].status().Inhibited.String(), "1")
}

func TestALinkThatMapsVLANsHasOneForwarder(t *testing.T) {
	c := newCampus(t, 1, 2)
	l := c.link(0, 1)
	l.ports[0].edit(tagged(20))
	l.ports[1].edit(tagged(10))
	c.run(startUp)
	c.wantOpen(l, "20", "1,10")
	l.watch = func(_ *port, frame []byte) []byte {
		if tag, rest := untag(frame); tag.VID() != 0 {
			return withTag(rest, tag.In(30-tag.VID()))
		}
		return frame
	}
	c.run(2 * startUp)
	c.wantOpen(l, "", "1,10")
	want(c, "what is mapped", l.ports[0].status().Mapped.String(), "10,20")
}

func TestTwoPortsOfOneRBridgeOnALink(t *testing.T) {
	c := newCampus(t, 1, 2)
	l, cable := c.link(0, 0, 1, 1), c.link(1, 1)
	c.runWatched(startUp)
	c.wantOpen(l, "", "", "", "1")
	c.wantOpen(cable, "", "1")
	c.wantBroadcasts(c.rbridges...)
	l.ports[3].edit(func(config *link.Config) { config.Up = false })
	c.runWatched(2 * startUp)
	c.wantOpen(l, "", "", "1", "")
	c.wantBroadcasts(c.rbridges...)
}

func TestAPortWithAnothersAddressIsSuspended(t *testing.T) {
	c := newCampus(t, 1, 2)
	l := c.link(0, 1).edit(func(config *link.Config) { config.Address = bridge.MAC{2} })
	c.runWatched(2 * startUp)
	c.wantOpen(l, "", "1")
	want(c, "suspended", l.ports[0].status().Suspended, true)
	c.rbridges[1].frozen = true
	c.run(2 * startUp)
	want(c, "what it passes once the other is gone", l.ports[0].status().Open().String(), "1")
}

func TestAppointmentsInTheLinksOwnLSPsCount(t *testing.T) {
	c := newCampus(t, 1, 2)
	l := c.link(0, 1)
	l.ports[0].edit(tagged(10))
	// The test speaks for the DRB, and keeps it from appointing in Hellos and from disowning the LSP.
	drb := l.ports[1]
	l.watch = func(from *port, frame []byte) []byte {
		_, plain := untag(frame)
		if h, err := wire.DecodeHello(plain[wire.EthernetSize:]); err == nil && from == drb {
			h.Appointments = nil
			return append(frame[:wire.EthernetSize], h.Encode()...)
		} else if header, _, _ := wire.DecodeHeader(plain[wire.EthernetSize:]); from == drb && header.Scope == wire.CircuitScope {
			return nil
		}
		return frame
	}
	c.run(startUp)
	c.wantOpen(l, "", "1")
	name := c.rbridges[0].nickname()
	c.carry(l, nil, isis(drb.config().Address, wire.LSP{
		Summary: wire.Summary{ID: drb.rbridge.system.Node(0).Fragment(0), Sequence: 1, Lifetime: 100}, Scope: wire.CircuitScope,
		Body: []byte{0, 251, 0, 11, 0, 0, 1, 0, 18, 0, 4, byte(name >> 8), byte(name), 0, 10},
	}.Encode()))
	c.run(time.Second)
	c.wantOpen(l, "10", "1")
}

func isis(source bridge.MAC, pdu []byte) []byte {
	return append(wire.AppendEthernet(nil, wire.AllISISRBridges, source, 0, wire.TypeISIS), pdu...)
}

func TestALinkBelowTheCampusMTUIsNotUsed(t *testing.T) {
	c := newRing(t, 3)
	short := c.links[0]
	short.ports[0].edit(func(config *link.Config) { config.MTU = 1600 })
	c.run(holding)
	want(c, "the tested size", short.ports[1].status().Neighbours[0].MTU, 9000)
	c.run(time.Minute)
	want(c, "the tested size", short.ports[1].status().Neighbours[0].MTU, 1524)
	for _, r := range c.rbridges {
		want(c, "the campus MTU while one desires no more", r.Status().CampusMTU, 1470)
		r.config.DesiredMTU = 2000
		r.configure()
		c.run(time.Second)
	}
	c.run(holding)
	want(c, "failed", short.ports[1].status().Neighbours[0].Failed, true)
	want(c, "the hops around it", c.rbridges[0].Status().Routes[c.rbridges[1].nickname()].Distance, 2)
	c.wantBroadcasts(c.rbridges...)
}

func TestAPortThatComesUpWaitsForItsSibling(t *testing.T) {
	c := newCampus(t, 1, 2)
	l := c.link(0, 0, 1)
	l.ports[0].edit(func(config *link.Config) { tagged(10)(config); config.Up = false })
	l.ports[1].edit(tagged(10))
	c.run(2 * startUp)
	c.wantOpen(l, "", "10", "1")
	l.watch = func(from *port, frame []byte) []byte {
		if from == l.ports[1] {
			return nil
		}
		return frame
	}
	l.ports[0].edit(func(config *link.Config) { config.Up = true })
	for range 30 {
		c.run(100 * time.Millisecond)
		want(c, "what the newcomer passes", l.ports[0].status().Open().String(), "")
	}
}
