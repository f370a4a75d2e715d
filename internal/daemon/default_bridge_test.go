package daemon

import (
	"log/slog"
	"testing"

	"bridgemibd/bridge"
)

func TestTheDefaultBridge(t *testing.T) {
	made := func(name string, ifIndex int32, vlanAware bool, physicalPorts int) *bridge.Bridge {
		b := &bridge.Bridge{Name: name, IfIndex: ifIndex, VLANAware: vlanAware}
		for range physicalPorts {
			b.Ports = append(b.Ports, &bridge.Port{Physical: true})
		}
		return b
	}
	docker, containers := made("docker0", 2, false, 0), made("br-1f", 3, true, 0)
	lan, wan, trunk := made("lan", 4, false, 4), made("a-wan", 5, false, 1), made("vmbr0", 6, true, 1)
	type moment struct {
		bridges []*bridge.Bridge
		want    string
	}
	at := func(want string, bridges ...*bridge.Bridge) moment { return moment{bridges, want} }
	for name, history := range map[string][]moment{
		"VLAN-aware first":          {at("vmbr0", lan, trunk, docker)},
		"then most physical ports":  {at("lan", wan, docker, lan)},
		"never an empty one first":  {at("a-wan", containers, wan)},
		"nor for having been first": {at("br-1f", containers), at("a-wan", containers, wan)},
		"then name":                 {at("br0", docker, made("br0", 9, false, 0))},
		"waits for a bridge":        {at(""), at("docker0", docker)},
		"containers never displace": {at("docker0", docker), at("docker0", docker, containers), at("docker0", docker)},
		"the switch comes up late":  {at("docker0", docker), at("lan", docker, lan), at("lan", docker, lan, trunk)},
		"a rename is followed":      {at("lan", lan, wan), at("z", made("z", 4, false, 4), wan)},
		"a rebuild is waited for":   {at("lan", lan, docker), at("", docker), at("lan", docker, made("lan", 20, false, 0))},
		"a stand-in gives way":      {at("lan", lan, wan), at("a-wan", wan), at("a-wan", wan, trunk), at("lan", wan, lan)},
	} {
		chooser := defaultChooser{log: slog.New(slog.DiscardHandler)}
		for i, m := range history {
			if got := chooser.choose(m.bridges); got != m.want {
				t.Errorf("%s, step %d: %q, want %q", name, i+1, got, m.want)
			}
		}
	}
}
