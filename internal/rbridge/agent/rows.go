package agent

import (
	"encoding/json"
	"fmt"
	"strings"

	"bridgemibd/bridge"
	"bridgemibd/internal/rbridge/node"
	"bridgemibd/internal/rbridge/route"
)

// rows maps each row's table and key to its values, both as members of a JSON object.
type rows map[rowKey]string

type rowKey struct {
	fields string
	// port is the one that the key names, if any.
	port string
}

func keyOf(table, name string, value int) rowKey {
	return rowKey{fields: fmt.Sprintf(`"table":"%s","%s":%d`, table, name, value)}
}

func portKey(table, port string) rowKey {
	return rowKey{fmt.Sprintf(`"table":"%s","port":%s`, table, quoted(port)), port}
}

func quoted(text string) string {
	encoded, _ := json.Marshal(text) // a string cannot fail
	return string(encoded)
}

func (c *Config) hasPort(name string) bool {
	_, has := c.Ports[name]
	return has
}

// statusRows leaves out the ports that the agent has yet to hear of.
func statusRows(s *node.Status, config *Config) rows {
	r := rows{{fields: `"table":"rbridge"`}: fmt.Sprintf(`"trillVersion":0,"activeTrees":%d,"maxTrees":%d,"desiredTrees":%d,"campusMtu":%d`,
		len(s.Trees), route.MaxTrees, s.TreesToUse, s.CampusMTU)}
	for _, n := range s.Nicknames {
		if n.Priority&bridge.ConfiguredNickname == 0 {
			r[keyOf("nickname", "nickname", int(n.Name))] = fmt.Sprintf(`"priority":%d,"treePriority":%d`, n.Priority, n.TreePriority)
		}
	}
	names := map[uint16]string{}
	for _, p := range s.Ports {
		if config.hasPort(p.Name) {
			names[p.ID] = p.Name
			r.addPort(p)
		}
	}
	r.addRoutes(s.Tables, names)
	for vid, losses := range s.Losses {
		r[keyOf("vlan", "vlan", int(vid))] = fmt.Sprintf(`"forwarderLosses":%d`, losses)
	}
	for vid, drb := range s.ESADIDRBs {
		r[keyOf("vlan", "vlan", int(vid))] = fmt.Sprintf(`"forwarderLosses":%d,"esadiDrb":"%s"`, s.Losses[vid], drb)
	}
	return r
}

func (r rows) addPort(p node.PortStatus) {
	state := "uninhibited"
	switch {
	case p.Suspended:
		state = "broken"
	case !p.Running:
		state = "disabled"
	case p.PortInhibited:
		state = "portInhibited"
	case !p.Inhibited.IsZero():
		state = "vlanInhibited"
	}
	values := fmt.Sprintf(`"state":"%s","forwarderVlans":"%s","inhibitedVlans":"%s","mappedVlans":"%s","stpRoot":"%s","stpRootChanges":%d`,
		state, p.Forwarder, p.Inhibited, p.Mapped, p.Root, p.RootChanges)
	if p.DesignatedVLAN.Valid() {
		values += fmt.Sprintf(`,"designatedVlan":%d`, p.DesignatedVLAN)
	}
	r[portKey("port", p.Name)] = values
	for _, n := range p.Neighbours {
		// A port that stands by hears the same neighbours, and tests none.
		if key := (rowKey{fields: fmt.Sprintf(`"table":"neighbor","mac":"%s"`, n.Address)}); r[key] == "" || n.Floods {
			r[key] = fmt.Sprintf(`"mtu":%d,"failedMtuTest":%t`, n.MTU, n.Failed)
		}
	}
}

func (r rows) addRoutes(t *route.Tables, names map[uint16]string) {
	for nickname, way := range t.Routes {
		for _, hop := range way.Hops {
			if port, known := names[hop.Port]; known && hop.Nickname != 0 {
				key := portKey("route", port)
				key.fields += fmt.Sprintf(`,"nickname":%d,"nextHop":%d`, nickname, hop.Nickname)
				r[key] = fmt.Sprintf(`"hops":%d`, way.Distance)
			}
		}
	}
	for i, tree := range t.Trees {
		var ports []string
		for _, id := range tree.Ports {
			if port, known := names[id]; known {
				ports = append(ports, quoted(port))
			}
		}
		r[keyOf("tree", "number", i+1)] = fmt.Sprintf(`"nickname":%d,"ingress":%t`, tree.Root, tree.Ingress)
		r[keyOf("flood", "nickname", int(tree.Root))] = `"ports":[` + strings.Join(ports, ",") + "]"
	}
}

func counterRows(s *node.Status, config *Config) rows {
	r := rows{}
	for _, p := range s.Ports {
		if c := p.Counters; config.hasPort(p.Name) {
			r[portKey("counters", p.Name)] = fmt.Sprintf(`"rpfFailures":%d,"hopCountDrops":%d,"optionDrops":%d,"inFrames":%d,"outFrames":%d`,
				c.RPFFailures.Load(), c.HopCountDrops.Load(), c.OptionDrops.Load(), c.In.Load(), c.Out.Load())
		}
	}
	return r
}
