package kernel

import (
	"cmp"
	"slices"

	"github.com/vishvananda/netlink/nl"
	"golang.org/x/sys/unix"

	"bridgemibd/bridge"
)

func (m *Mirror) planSTP(change bridge.Change) []bridge.Step {
	if change.After.STP.Mode == bridge.STPUserSpace {
		return nil
	}
	steps := slices.Concat(
		m.planTimer(change, "max age", unix.IFLA_BR_MAX_AGE, func(t *bridge.Timers) *bridge.Centiseconds { return &t.MaxAge }),
		m.planTimer(change, "hello time", unix.IFLA_BR_HELLO_TIME, func(t *bridge.Timers) *bridge.Centiseconds { return &t.HelloTime }),
		m.planTimer(change, "forward delay", unix.IFLA_BR_FORWARD_DELAY, func(t *bridge.Timers) *bridge.Centiseconds { return &t.ForwardDelay }),
		bridge.Assign("priority", change.Before.STP.Priority, change.After.STP.Priority, func(priority uint16) error {
			return m.setBridgeAttribute(change.After.IfIndex, nl.NewRtAttr(unix.IFLA_BR_PRIORITY, nl.Uint16Attr(priority)))
		}),
	)
	for i, port := range change.After.Ports {
		before := change.Before.Ports[i].STP
		steps = append(steps, bridge.Assign(port.Name+": priority", before.Priority, port.STP.Priority, func(priority uint8) error {
			value := nl.Uint16Attr(uint16(priority / bridge.PortPriorityStep))
			return m.setPortAttribute(port.IfIndex, nl.NewRtAttr(unix.IFLA_BRPORT_PRIORITY, value))
		})...)
		steps = append(steps, bridge.Assign(port.Name+": path cost", before.PathCost, port.STP.PathCost, func(cost uint32) error {
			return m.setPortAttribute(port.IfIndex, uint32Attribute(unix.IFLA_BRPORT_COST, cost))
		})...)
	}
	return steps
}

func (m *Mirror) planTimer(change bridge.Change, name string, attribute int, timer func(*bridge.Timers) *bridge.Centiseconds) []bridge.Step {
	ifIndex, before := change.After.IfIndex, &change.Before.STP
	return bridge.Assign(name, *timer(&before.Own), *timer(&change.After.STP.Own), func(value bridge.Centiseconds) error {
		// An unknown timer can only be put back to what it was reported as.
		err := m.setBridgeAttribute(ifIndex, uint32Attribute(attribute, uint32(cmp.Or(value, *timer(&before.InUse)))))
		if err == nil {
			m.remember(ifIndex, func(h *stpHistory) { *timer(&h.own) = value })
		}
		return err
	})
}
