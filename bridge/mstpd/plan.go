package mstpd

import (
	"errors"
	"fmt"
	"slices"

	"bridgemibd/bridge"
)

const (
	// mstpd takes priorities as 0 to 15, in these steps.
	priorityStep     = 4096
	portPriorityStep = 16
	onlyHelloTime    = 2 * bridge.Second
	// commonTree is the ID of the only tree that the MIBs describe.
	commonTree = "0"
)

// command is one run of mstpctl, with the one that takes it back, if any does.
type command struct {
	what     string
	do, undo []string
}

func asksAnything(change bridge.Change) bool {
	return change.After.STP.Wanted != bridge.STPSettings{} || change.WantsAgeingTime() ||
		slices.ContainsFunc(change.After.Ports, func(p *bridge.Port) bool { return p.STP.Migrate || p.STP.Wanted != bridge.PortSTPSettings{} })
}

type planner struct {
	bridge   string
	commands []command
	refusals []error
}

// planCommands returns the way from a reading to what a change asks for, less what mstpd would refuse.
func planCommands(change bridge.Change, now *status) ([]command, error) {
	p, wanted := &planner{bridge: change.After.Name}, change.After.STP.Wanted
	p.timers(now.tree.Own, wanted)
	if change.WantsAgeingTime() {
		// mstpd writes its own ageing time to the kernel after a topology change.
		assign(p, "mstpd's ageing time", now.ageingTime, &change.After.AgeingTime, inSeconds, "setageing", p.bridge)
	}
	assign(p, "transmit hold count", now.tree.Rapid.TxHoldCount, wanted.TxHoldCount, plain, "settxholdcount", p.bridge)
	// MSTP reads as RSTP, so writing back what was read must not end it.
	if version := now.tree.Rapid.Version; version != bridge.VersionMSTP || wanted.Version != nil && *wanted.Version == bridge.VersionSTP {
		assign(p, "protocol version", version, wanted.Version, plain, "setforcevers", p.bridge)
	}
	assignPriority(p, "priority", now.tree.Priority, wanted.Priority, priorityStep, "settreeprio", p.bridge, commonTree)
	for _, port := range change.After.Ports {
		p.port(port, now)
	}
	// These come last because they cannot be taken back.
	for _, port := range change.After.Ports {
		if port.STP.Migrate {
			p.commands = append(p.commands, command{what: port.Name + ": try RSTP again", do: []string{"portmcheck", p.bridge, port.Name}})
		}
	}
	return p.commands, errors.Join(p.refusals...)
}

// timers keeps 2 × (forward delay − 1 s) ≥ max age after each command, as mstpd demands.
func (p *planner) timers(now bridge.Timers, wanted bridge.STPSettings) {
	timer := func(seconds *uint8, otherwise bridge.Centiseconds) bridge.Centiseconds {
		if seconds == nil {
			return otherwise
		}
		return bridge.Centiseconds(*seconds) * bridge.Second
	}
	if hello := timer(wanted.HelloTimeSeconds, now.HelloTime); hello == now.HelloTime || hello == onlyHelloTime {
		assign(p, "hello time", now.HelloTime, &hello, inSeconds, "sethello", p.bridge)
	} else {
		p.refuse("hello time %v: mstpd takes only %v", hello, onlyHelloTime)
	}
	age, delay := timer(wanted.MaxAgeSeconds, now.MaxAge), timer(wanted.ForwardDelaySeconds, now.ForwardDelay)
	if (age != now.MaxAge || delay != now.ForwardDelay) && 2*delay < age+2*bridge.Second {
		p.refuse("max age %v: mstpd needs a forward delay of at least %d s for that, not %v", age, (age.Seconds()+3)/2, delay)
		return
	}
	setDelay := func() { assign(p, "forward delay", now.ForwardDelay, &delay, inSeconds, "setfdelay", p.bridge) }
	if delay > now.ForwardDelay {
		setDelay()
	}
	assign(p, "max age", now.MaxAge, &age, inSeconds, "setmaxage", p.bridge)
	if delay < now.ForwardDelay {
		setDelay()
	}
}

func (p *planner) port(port *bridge.Port, s *status) {
	name, wanted := port.Name, port.STP.Wanted
	status, known := s.ports[name]
	if !known {
		if wanted != (bridge.PortSTPSettings{}) {
			p.refuse("%s: mstpd does not know the port", name)
		}
		return
	}
	now := status.stp
	assignPriority(p, name+": priority", now.Priority, wanted.Priority, portPriorityStep, "settreeportprio", p.bridge, name, commonTree)
	assign(p, name+": path cost", now.Rapid.AdminPathCost, wanted.PathCost, plain, "setportpathcost", p.bridge, name)
	assign(p, name+": edge", now.Rapid.AdminEdge, wanted.Edge, yesOrNo, "setportadminedge", p.bridge, name)
	assign(p, name+": point-to-point", now.Rapid.AdminPointToPoint, wanted.PointToPoint, plain, "setportp2p", p.bridge, name)
}

func (p *planner) refuse(format string, args ...any) {
	p.refusals = append(p.refusals, fmt.Errorf(format, args...))
}

// assign adds the command whose last word is the wanted value, unless none is wanted or it is in effect.
func assign[T comparable](p *planner, what string, now T, wanted *T, spell func(T) string, words ...string) {
	if wanted != nil && *wanted != now {
		p.commands = append(p.commands, command{
			what: fmt.Sprintf("%s %v -> %v", what, now, *wanted),
			do:   append(slices.Clone(words), spell(*wanted)), undo: append(words, spell(now)),
		})
	}
}

func assignPriority[T uint8 | uint16](p *planner, what string, now T, wanted *T, step T, words ...string) {
	if wanted != nil && *wanted%step != 0 {
		p.refuse("%s %d: mstpd takes only multiples of %d", what, *wanted, step)
		return
	}
	assign(p, what, now, wanted, func(priority T) string { return plain(priority / step) }, words...)
}

func plain[T any](value T) string { return fmt.Sprint(value) }

func inSeconds(time bridge.Centiseconds) string { return plain(time.Seconds()) }

func yesOrNo(yes bool) string {
	if yes {
		return "yes"
	}
	return "no"
}
