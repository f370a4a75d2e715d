package simulation

import (
	"testing"
	"time"

	"bridgemibd/bridge"
	"bridgemibd/internal/rbridge/esadi"
	"bridgemibd/internal/rbridge/stations"
	"bridgemibd/internal/rbridge/wire"
)

func (r *rbridge) egress(address bridge.MAC) bridge.Nickname {
	return r.Stations.Egress(stations.Key{VLAN: 1, Address: address})
}

func TestAddressesAreForgotten(t *testing.T) {
	for name, test := range map[string]struct {
		cause       func(c *campus, edge *lan)
		kept, after time.Duration
	}{
		"with age":                   {func(*campus, *lan) {}, 298 * time.Second, 4 * time.Second},
		"after a loss of forwarding": {func(_ *campus, edge *lan) { edge.setCarrier(false) }, 13 * time.Second, 4 * time.Second},
		"with their RBridge":         {func(c *campus, _ *lan) { c.links[0].setCarrier(false) }, 0, time.Second},
		"with their VLAN": {func(c *campus, edge *lan) {
			c.rbridges[0].config.OwnVLANs = bridge.VLANSet{}
			edge.setCarrier(false)
		}, 0, time.Second},
	} {
		t.Run(name, func(t *testing.T) {
			c := newCampus(t, 1, 2)
			a, b := c.rbridges[0], c.rbridges[1]
			c.link(0, 1)
			edge := c.link(0)
			c.run(startUp)
			a.send(broadcast, 0)
			c.run(crossing)
			test.cause(c, edge)
			c.run(test.kept)
			want(c, "the egress", b.egress(a.host(0)), a.nickname())
			c.run(test.after)
			want(c, "the egress", b.egress(a.host(0)), 0)
		})
	}
}

func TestESADIKeepsAThousandAddressesInStepUnderLoss(t *testing.T) {
	c := newCampus(t, 1, 4)
	for i := range 4 {
		c.link(i, (i+1)%4)
	}
	a, far := c.rbridges[0], c.rbridges[2]
	var hosts learned
	for i := range 1000 {
		hosts = append(hosts, a.host(i))
	}
	a.SetLocals(hosts)
	c.loss = 0.05
	for i, r := range c.rbridges[:3] {
		r.config.ESADI = map[bridge.VID]esadi.Settings{1: {ESADIParameters: wire.ESADIParameters{Priority: uint8(100 - i), CSNPSeconds: 6}, Confidence: 255}}
		r.configure()
	}
	c.run(40 * time.Second)
	c.loss = 0
	rows := far.Stations.Rows()
	want(c, "the addresses", len(rows), 1000)
	want(c, "a claim", rows[stations.Key{VLAN: 1, Address: a.host(999)}].Claim, stations.Claim{Nickname: a.nickname(), Confidence: 254})
	want(c, "the DRB", far.Status().ESADIDRBs[1], a.system)
	want(c, "the addresses of one that takes no part", len(c.rbridges[3].Stations.Rows()), 0)

	a.SetLocals(hosts[:10])
	c.run(3 * time.Second)
	want(c, "the addresses that are left", len(far.Stations.Rows()), 10)
	a.config.ESADI = nil
	a.configure()
	c.run(3 * time.Second)
	want(c, "the addresses once it has left", len(far.Stations.Rows()), 0)
	want(c, "the DRB then", far.Status().ESADIDRBs[1], c.rbridges[1].system)
}
