// Package rig builds campuses of real RBridges in the lab, and follows frames across them.
package rig

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"bridgemibd/internal/test/lab"
)

// Campus is some switches, their hosts, and a ledger of what each host has received.
type Campus struct {
	T        lab.T
	Switches []*Switch
	// EngineFlags shorten the holding time to 3 s, unless they are changed before Start.
	EngineFlags []string
	ledger
}

// Switch has the bridge br0. Its first port leads to the host "h" + Name.
type Switch struct {
	*lab.Lab
	Name   string
	Engine *lab.Engine
	SNMP   *lab.Client

	t lab.T
}

// New returns switches on which nothing runs yet. A later one has the higher ID.
func New(t lab.T, bridgeOptions string, names ...string) *Campus {
	t.Helper()
	c := &Campus{T: t, EngineFlags: []string{"--holding-seconds", "3"}}
	for i, name := range names {
		s := &Switch{Name: name, t: t}
		if i == 0 {
			s.Lab = lab.New(t)
		} else {
			s.Lab = c.Switches[0].Neighbour()
		}
		s.Engine, c.Switches = s.NewEngine(), append(c.Switches, s)
		s.AddBridge("br0", bridgeOptions)
		c.AddHosts(s.Lab, "br0", "h"+name)
	}
	return c
}

// AddHosts adds hosts that the ledger follows.
func (c *Campus) AddHosts(l *lab.Lab, bridge string, names ...string) {
	c.T.Helper()
	c.hosts = append(c.hosts, l.AddHosts(bridge, names...)...)
}

// Host returns a host by its name.
func (c *Campus) Host(name string) *lab.Host { return c.Switches[0].Host(name) }

// Cable joins two switches. The port of a that leads to b is "ab". The second switch wins the link's election.
func (c *Campus) Cable(a, b *Switch, mtu int) {
	c.T.Helper()
	lab.Cable(lab.End{Lab: a.Lab, Bridge: "br0", Port: a.Name + b.Name}, lab.End{Lab: b.Lab, Bridge: "br0", Port: b.Name + a.Name})
	a.Runf("ip link set dev %s mtu %d", a.Name+b.Name, mtu)
	b.Runf("ip link set dev %s mtu %d", b.Name+a.Name, mtu)
}

// Start starts each switch's engine, and once all have closed their ports, its snmpd and its agent.
func (c *Campus) Start() {
	c.T.Helper()
	for _, s := range c.Switches {
		c.StartEngine(s)
	}
	for _, s := range c.Switches {
		s.Engine.AwaitLog("the agent does not serve this engine")
	}
	for _, s := range c.Switches {
		s.SNMP = s.Start("--trill-socket", s.Engine.Socket)
	}
}

// StartEngine starts one engine.
func (c *Campus) StartEngine(s *Switch) {
	c.T.Helper()
	s.Engine.Start(slices.Concat([]string{"--bridge", "br0"}, c.EngineFlags)...)
}

// Settle waits, as Watch does, until each switch has a route to every other and no port is inhibited.
func (c *Campus) Settle() {
	c.T.Helper()
	c.Watch(func() error {
		for _, s := range c.Switches {
			if err := s.settled(len(c.Switches) - 1); err != nil {
				return fmt.Errorf("%s: %w", s.Name, err)
			}
		}
		return nil
	})
}

func (s *Switch) settled(others int) error {
	routes, err := s.SNMP.TryWalk("rbridgeUniFibHopCount")
	reached := map[uint32]bool{}
	for _, route := range routes {
		reached[route.OID[len(route.OID)-3]] = true
	}
	if err != nil || len(reached) < others {
		return fmt.Errorf("it has the routes %v (%v)", routes.Lines(), err) //nolint:errorlint // it may be nil
	}
	states, err := s.SNMP.TryWalk("rbridgeBasePortState")
	if text := strings.Join(states.Lines(), " "); strings.Contains(text, "Inhibited") {
		return fmt.Errorf("it has the states %s", text)
	}
	return err
}

// Nickname waits until the switch has exactly one, and returns it.
func (s *Switch) Nickname() (name int) {
	s.t.Helper()
	lab.Eventually(s.t, func() error {
		rows := s.SNMP.Walk("rbridgeBaseNicknameType")
		if len(rows) != 1 {
			return fmt.Errorf("%s has the nicknames %v", s.Name, rows.Lines())
		}
		name = int(rows[0].OID[len(rows[0].OID)-1])
		return nil
	})
	return name
}

// At writes a varbind of a port: At("rbridgeBasePortState", "ab", "=disabled").
func (s *Switch) At(object, port, rest string) string {
	return object + "." + strconv.Itoa(s.PortNumber(port)) + rest
}

// Route writes the row of a route that begins at a neighbour.
func (s *Switch) Route(to int, via *Switch, hops int) string {
	return fmt.Sprintf("rbridgeUniFibHopCount.%d.%d.%d=%d", to, s.PortNumber(s.Name+via.Name), via.Nickname(), hops)
}

// Address returns that of a port, or of the bridge.
func (s *Switch) Address(device string) string { return s.Sysfs(device + "/address") }
