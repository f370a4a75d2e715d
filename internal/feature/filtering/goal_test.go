package filtering

import (
	"errors"
	"slices"
	"strconv"
	"strings"
	"testing"

	"bridgemibd/bridge"
	"bridgemibd/bridge/kernel"
	"bridgemibd/internal/linux/nft"
)

// threePorts is a snooping bridge whose port pN has number and ifIndex N.
func threePorts(settings bridge.Settings, groupLimit uint32) *bridge.Bridge {
	b := &bridge.Bridge{
		Name: "br0", Up: true, Snooping: true, GroupLimit: groupLimit,
		Groups: bridge.NewGroups(), FDB: &bridge.FDB{}, Settings: &settings,
	}
	var ports []*bridge.Port
	for n := 1; n <= 3; n++ {
		ports = append(ports, &bridge.Port{
			Name: "p" + strconv.Itoa(n), IfIndex: int32(n), Number: bridge.PortNumber(n), MulticastFlood: true, RouterMode: bridge.RouterIfHeard,
		})
	}
	b.SetPorts(ports)
	b.SetFilters(&bridge.Filters{})
	return b
}

func TestRegistrations(t *testing.T) {
	ipv4, plain := bridge.MAC{1, 0, 0x5e, 1, 2, 3}, bridge.MAC{3, 0, 0, 0, 0, 1}
	forbidding := bridge.Settings{
		Static: bridge.StaticSettings{{StaticKey: bridge.StaticKey{Address: plain}, Ports: []string{}, Forbidden: []string{"p2"}}},
		Filter: bridge.FilterSettings{0: {All: bridge.ServicePorts{Forbidden: []string{"p2"}}}},
	}
	for name, c := range map[string]struct {
		settings      bridge.Settings
		limit         uint32
		service       bridge.Service
		group         bridge.MAC
		entries       int
		router, rules bool
	}{
		"layer 2":           {limit: 4096, group: plain, entries: 1, rules: true},
		"IPv4":              {limit: 4096, group: ipv4, entries: 32, rules: true},
		"IPv4 with no room": {limit: 32, group: ipv4, router: true, rules: true},
		"IPv6":              {limit: 4096, group: bridge.MAC{0x33, 0x33, 0, 1, 0, 3}, router: true, rules: true},
		"224.0.0.1":         {limit: 4096, group: bridge.MAC{1, 0, 0x5e, 0, 0, 1}, entries: 31},
		"broadcast":         {limit: 4096, group: bridge.MAC{0xff, 0xff, 0xff, 0xff, 0xff, 0xff}},
		"bridge protocol":   {limit: 4096, group: bridge.MAC{1, 0x80, 0xc2}},
		"all":               {service: bridge.AllGroups, router: true},
		"unregistered":      {service: bridge.UnregisteredGroups, router: true, rules: true},
		"forbidden group":   {settings: forbidding, limit: 4096, group: plain, rules: true},
		"forbidden service": {settings: forbidding, service: bridge.AllGroups, rules: true},
	} {
		registered := &bridge.GroupRegistrations{List: []bridge.GroupRegistration{{Service: c.service, Address: c.group, IfIndex: 2}}}
		g := goalOf(threePorts(c.settings, c.limit), registered)
		_, router := g.Routers[2]
		if rules := len(g.table.Chains) > 0; len(g.added) != c.entries || router != c.router || rules != c.rules {
			t.Errorf("%s: %d entries, router port %v, rules %v; want %d, %v, %v", name, len(g.added), router, rules, c.entries, c.router, c.rules)
		}
		for _, l := range g.added {
			if l.IP.IsValid() && bridge.GroupMAC(l.IP) != c.group {
				t.Errorf("%s: %v does not map to the address", name, l.IP)
			}
			g.b.Groups.Put(l)
		}
		if withdrawn := goalOf(g.outcome(), nil); !slices.Equal(withdrawn.released(), g.added) || withdrawn.routerMode(withdrawn.b.Ports[1]) != bridge.RouterIfHeard {
			t.Errorf("%s: withdrawing does not undo it", name)
		}
	}
}

// planHosts plans a SET of so many hosts on two ports each.
func planHosts(enforcer *Enforcer, count int) (*bridge.Bridge, error) {
	b := threePorts(bridge.Settings{}, 4096)
	b.IfIndex, b.Filters = 9, nil
	enforcer.Overlay(b)
	after := *b
	after.Settings = &bridge.Settings{}
	for i := range count {
		key := bridge.StaticKey{Address: bridge.MAC{2, 0, 0, 0, byte(i >> 8), byte(i)}}
		after.Settings.Static = append(after.Settings.Static, bridge.StaticEntry{StaticKey: key, Ports: []string{"p1", "p2"}})
	}
	_, err := enforcer.Plan(&kernel.Mirror{}, bridge.Change{Before: b, After: &after})
	return b, err
}

func TestRulesAreRefusedWithoutNftables(t *testing.T) {
	enforcer := newEnforcer(t.TempDir())
	enforcer.unsupported = true
	if b, err := planHosts(enforcer, 1); !errors.Is(err, nft.ErrUnsupported) || b.FiltersByReceivePort() {
		t.Errorf("error %v, capability %v", err, b.FiltersByReceivePort())
	}
}

func TestTooManyRulesAreRefused(t *testing.T) {
	if _, err := planHosts(newEnforcer(t.TempDir()), 3000); err == nil || !strings.Contains(err.Error(), "more than 20000") {
		t.Errorf("error %v", err)
	}
}
