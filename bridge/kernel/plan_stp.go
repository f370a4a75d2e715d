package kernel

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/vishvananda/netlink/nl"
	"golang.org/x/sys/unix"

	"bridgemibd/bridge"
)

// planSTP sets the timers before the priority, so that a new root starts with its new timers.
func (m *Mirror) planSTP(change bridge.Change) []bridge.Step {
	after := &change.After.STP
	if after.Mode == bridge.STPUserSpace {
		return nil
	}
	steps := slices.Concat(
		m.planHiddenAgeing(change),
		m.planTimer(change, "max age", unix.IFLA_BR_MAX_AGE, after.Wanted.MaxAgeSeconds,
			func(t *bridge.Timers) *bridge.Centiseconds { return &t.MaxAge }),
		m.planTimer(change, "hello time", unix.IFLA_BR_HELLO_TIME, after.Wanted.HelloTimeSeconds,
			func(t *bridge.Timers) *bridge.Centiseconds { return &t.HelloTime }),
		m.planTimer(change, "forward delay", unix.IFLA_BR_FORWARD_DELAY, after.Wanted.ForwardDelaySeconds,
			func(t *bridge.Timers) *bridge.Centiseconds { return &t.ForwardDelay }),
		bridge.Assign("priority", change.Before.STP.Priority, after.Priority, func(priority uint16) error {
			return m.setBridgeAttribute(change.After.IfIndex, nl.NewRtAttr(unix.IFLA_BR_PRIORITY, nl.Uint16Attr(priority)))
		}),
	)
	for i, port := range change.After.Ports {
		before := &change.Before.Ports[i].STP
		steps = append(steps, bridge.Assign(port.Name+": priority", before.Priority, port.STP.Priority, func(priority uint8) error {
			value := nl.Uint16Attr(uint16(priority / bridge.PortPriorityStep))
			return m.setPortAttribute(port.IfIndex, nl.NewRtAttr(unix.IFLA_BRPORT_PRIORITY, value))
		})...)
		// Writing the present cost keeps the kernel from changing it with the link's speed.
		pin := port.STP.Wanted.PathCost != nil && *port.STP.Wanted.PathCost == port.STP.PathCost
		steps = append(steps, assignOrRepeat(port.Name+": path cost", before.PathCost, port.STP.PathCost, pin, func(cost uint32) error {
			if err := bridge.CheckKernelPathCost(cost); err != nil {
				return err // it was retained under mstpd
			}
			return m.setPortAttribute(port.IfIndex, uint32Attribute(unix.IFLA_BRPORT_COST, cost))
		})...)
	}
	return steps
}

// assignOrRepeat is bridge.Assign that, with repeat, also writes a value that seems to be in effect.
func assignOrRepeat[T comparable](what string, before, after T, repeat bool, set func(T) error) []bridge.Step {
	if repeat && before == after {
		return []bridge.Step{{What: fmt.Sprintf("%s %v", what, after), Do: func() error { return set(after) }, Reaffirms: true}}
	}
	return bridge.Assign(what, before, after, set)
}

// planHiddenAgeing covers a SET of the very ageing time that is reported during
// a topology change, when the report may be the shortened time.
func (m *Mirror) planHiddenAgeing(change bridge.Change) []bridge.Step {
	age := change.After.AgeingTime
	if change.Restored != nil || !change.WantsAgeingTime() || !change.Before.STP.Changing || age != change.Before.AgeingTime {
		return nil
	}
	return assignOrRepeat("ageing time", age, age, true, func(age bridge.Centiseconds) error {
		return m.setBridgeAttribute(change.After.IfIndex, uint32Attribute(unix.IFLA_BR_AGEING_TIME, uint32(age)))
	})
}

func (m *Mirror) planTimer(
	change bridge.Change, name string, attribute int, wanted *uint8, timer func(*bridge.Timers) *bridge.Centiseconds,
) []bridge.Step {
	ifIndex, before := change.After.IfIndex, &change.Before.STP
	old, next := *timer(&before.Own), *timer(&change.After.STP.Own)
	// Off the root, a local change to the timer goes unseen, so the remembered value may be wrong.
	repeat := wanted != nil && !before.IsRoot()
	steps := assignOrRepeat(name, old, next, repeat, func(value bridge.Centiseconds) error {
		// An unknown timer can only be put back to what it was reported as.
		err := m.setBridgeAttribute(ifIndex, uint32Attribute(attribute, uint32(cmp.Or(value, *timer(&before.InUse)))))
		if err == nil {
			m.remember(ifIndex, func(h *stpHistory) { *timer(&h.own) = value })
		}
		return err
	})
	if len(steps) > 0 && old == 0 && !before.IsRoot() {
		steps[0].What = fmt.Sprintf("%s unknown -> %v", name, next)
	}
	return steps
}
