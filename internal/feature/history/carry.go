package history

import (
	"cmp"
	"maps"
	"time"

	"bridgemibd/bridge"
	"bridgemibd/internal/linux/bootfile"
)

// carry adds a bridge's past to the counts that this process has started from zero.
type carry struct {
	past
	// treeJoined is set once the tree is known, when Changes and Forwards become what to add.
	// startedAt is then the time of the last change as this process first had it.
	treeJoined bool
	startedAt  time.Time
	// rootsJoined is set after the first overlay, from which the history of roots goes on by itself.
	rootsJoined bool
}

func (c *carry) overlay(b *bridge.Bridge) {
	b.CopyPorts()
	maps.DeleteFunc(c.Ports, func(ifIndex int32, _ portPast) bool { return c.rootsJoined && b.PortByIfIndex(ifIndex) == nil })
	c.overlayTree(b)
	if b.CarrierChanged.IsZero() {
		b.CarrierChanged = c.CarrierChanged.Time()
	}
	for _, port := range b.Ports {
		if port.CarrierChanged.IsZero() {
			port.CarrierChanged = c.Ports[port.IfIndex].CarrierChanged.Time()
		}
	}
	c.overlayGARP(b)
	if !c.rootsJoined && b.Campus != nil {
		campus := *b.Campus
		for ifIndex, port := range c.Ports {
			if port.Root != (bridge.ID{}) {
				campus.Roots = campus.Roots.Recalling(ifIndex, port.Root, port.RootChanges)
			}
		}
		campus.Roots = campus.Roots.Follow(b)
		b.Campus = &campus
	}
	c.rootsJoined = true
}

func (c *carry) overlayTree(b *bridge.Bridge) {
	// As within one run, counts do not cross from the kernel's tree to mstpd's or back.
	if (b.STP.Mode == bridge.STPUserSpace) != (c.Tree.Mode == bridge.STPUserSpace) || !b.STP.Known() {
		return
	}
	if !c.treeJoined {
		c.joinTree(b)
	}
	b.STP.Changes += c.Tree.Changes
	if b.STP.Mode != bridge.STPUserSpace && b.STP.LastChange.Equal(c.startedAt) {
		b.STP.LastChange = c.Tree.LastChange.Time()
	}
	for _, port := range b.Ports {
		if port.STP.Rapid.Known {
			port.STP.Rapid.ForwardTransitions += c.Ports[port.IfIndex].Forwards
		}
	}
}

// joinTree takes off what mstpd still counts itself. What is left is what it lost in its own restarts.
func (c *carry) joinTree(b *bridge.Bridge) {
	c.treeJoined, c.startedAt = true, b.STP.LastChange
	if c.missedAChange(b) {
		c.Tree.Changes, c.Tree.LastChange = c.Tree.Changes+1, bootfile.InstantOf(time.Now())
	}
	c.Tree.Changes -= min(c.Tree.Changes, b.STP.Changes)
	for _, port := range b.Ports {
		if earlier, found := c.Ports[port.IfIndex]; found {
			earlier.Forwards -= min(earlier.Forwards, port.STP.Rapid.ForwardTransitions)
			c.Ports[port.IfIndex] = earlier
		}
	}
}

func (c *carry) overlayGARP(b *bridge.Bridge) {
	var sum *bridge.Registrations
	for _, app := range bridge.GARPApplications() {
		for ifIndex, port := range c.Ports {
			if !b.RunsGARP(app) { // disabling the protocol clears its counts
				port.GARP[app] = bridge.GARPHeard{}
				c.Ports[ifIndex] = port
			}
			if port.GARP[app] == (bridge.GARPHeard{}) {
				continue
			}
			if sum == nil {
				sum = cloneRegistrations(b.Registrations)
			}
			heard := sum.Heard[app][ifIndex]
			heard.FailedRegistrations += port.GARP[app].FailedRegistrations
			heard.LastOrigin = cmp.Or(heard.LastOrigin, port.GARP[app].LastOrigin)
			sum.Heard[app][ifIndex] = heard
		}
	}
	b.Registrations = cmp.Or(sum, b.Registrations)
}

func cloneRegistrations(original *bridge.Registrations) *bridge.Registrations {
	clone := &bridge.Registrations{}
	for app := range clone.Heard {
		if clone.Heard[app] = map[int32]bridge.GARPHeard{}; original != nil {
			maps.Copy(clone.Heard[app], original.Heard[app])
		}
	}
	return clone
}
