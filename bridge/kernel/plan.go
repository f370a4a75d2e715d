package kernel

import (
	"encoding/binary"
	"slices"
	"strconv"

	"github.com/vishvananda/netlink/nl"
	"golang.org/x/sys/unix"

	"bridgemibd/bridge"
)

// Plan returns the kernel's share of a change. Ports are shut and taken out of
// VLANs first, and put into VLANs and opened last, so that no state on the way
// forwards a frame that neither the old nor the new state would.
func (m *Mirror) Plan(change bridge.Change) []bridge.Step {
	var closing, tuning, opening []bridge.Step
	for i, after := range change.After.Ports {
		before := change.Before.Ports[i]
		enabling := bridge.Assign(after.Name+": enabled", before.Enabled, after.Enabled, func(enabled bool) error {
			return m.setEnabled(after.IfIndex, enabled)
		})
		if after.Enabled {
			opening = append(opening, enabling...)
		} else {
			closing = append(closing, enabling...)
		}
		tuning = append(tuning, bridge.Assign(after.Name+": learning", before.Learning, after.Learning, func(on bool) error {
			return m.setPortFlag(after.IfIndex, unix.IFLA_BRPORT_LEARNING, on)
		})...)
		tuning = append(tuning, bridge.Assign(after.Name+": alias", quoted(before.Alias), quoted(after.Alias), func(alias quoted) error {
			request := newRequest(unix.RTM_SETLINK, 0, linkHeader(unix.AF_UNSPEC, after.IfIndex), nl.NewRtAttr(unix.IFLA_IFALIAS, []byte(alias)))
			return m.commands.execute(request, nil)
		})...)
	}
	leaving, joining := m.planVLANs(change)
	releasing, pinning := m.planEntriesAroundVLANs(change)
	return slices.Concat(releasing, closing, leaving, tuning, m.planAgeing(change), m.planSTP(change), joining, pinning, m.planConfirmation(change), opening)
}

// quoted is text from outside, as a step's description shows it.
type quoted string

func (q quoted) String() string { return strconv.Quote(string(q)) }

func (m *Mirror) planAgeing(change bridge.Change) []bridge.Step {
	ifIndex := change.After.IfIndex
	return bridge.Assign("ageing time", change.Before.AgeingTime, change.After.AgeingTime, func(age bridge.Centiseconds) error {
		err := m.setBridgeAttribute(ifIndex, uint32Attribute(unix.IFLA_BR_AGEING_TIME, uint32(age)))
		if err == nil {
			m.remember(ifIndex, func(h *stpHistory) { h.ageingTime = age })
		}
		return err
	})
}

// remember notes a value that was just set, and that the kernel may not show.
func (m *Mirror) remember(ifIndex int32, note func(*stpHistory)) {
	m.mu.Lock()
	defer m.mu.Unlock()
	if b := m.state.bridges[ifIndex]; b != nil {
		note(&b.stp)
		m.state.touchPorts(b)
	}
}

func (m *Mirror) setEnabled(ifIndex int32, enabled bool) error {
	head := linkHeader(unix.AF_UNSPEC, ifIndex)
	if enabled {
		binary.NativeEndian.PutUint32(head[8:], unix.IFF_UP)
	}
	binary.NativeEndian.PutUint32(head[12:], unix.IFF_UP)
	return m.commands.execute(newRequest(unix.RTM_SETLINK, 0, head), nil)
}

// setBridgeAttribute sends nothing else, since the kernel can refuse even an attribute's present value.
func (m *Mirror) setBridgeAttribute(ifIndex int32, attribute *nl.RtAttr) error {
	info := nested(unix.IFLA_LINKINFO, nl.NewRtAttr(unix.IFLA_INFO_KIND, nl.ZeroTerminated("bridge")), nested(unix.IFLA_INFO_DATA, attribute))
	return m.commands.execute(newRequest(unix.RTM_NEWLINK, 0, linkHeader(unix.AF_UNSPEC, ifIndex), info), nil)
}

func (m *Mirror) setPortAttribute(ifIndex int32, attribute *nl.RtAttr) error {
	return m.commands.execute(newRequest(unix.RTM_SETLINK, 0, linkHeader(unix.AF_BRIDGE, ifIndex), nested(unix.IFLA_PROTINFO, attribute)), nil)
}

func (m *Mirror) setPortFlag(ifIndex int32, kind int, on bool) error {
	value := []byte{0}
	if on {
		value[0] = 1
	}
	return m.setPortAttribute(ifIndex, nl.NewRtAttr(kind, value))
}
