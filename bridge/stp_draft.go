package bridge

import (
	"errors"
	"fmt"
)

// STPSettings is what SNMP has changed of a bridge's spanning tree.
type STPSettings struct {
	Priority            *uint16 `json:"priority,omitzero"`
	MaxAgeSeconds       *uint8  `json:"maxAgeSeconds,omitzero"`
	HelloTimeSeconds    *uint8  `json:"helloTimeSeconds,omitzero"`
	ForwardDelaySeconds *uint8  `json:"forwardDelaySeconds,omitzero"`
}

// PortSTPSettings is what SNMP has changed of a port's spanning tree.
type PortSTPSettings struct {
	Priority *uint8  `json:"priority,omitzero"`
	PathCost *uint32 `json:"pathCost,omitzero"`
}

// PortPriorityStep is the granularity of the kernel's six bits of port priority.
const PortPriorityStep = 4

const maxKernelPathCost = 65535

func (s *STPSettings) validate() error {
	if valueOr(s.MaxAgeSeconds, 1) == 0 || valueOr(s.HelloTimeSeconds, 1) == 0 || valueOr(s.ForwardDelaySeconds, 1) == 0 {
		return errors.New("a spanning-tree timer cannot be 0")
	}
	return nil
}

func (s *PortSTPSettings) validate() error {
	if valueOr(s.Priority, 0)%PortPriorityStep != 0 {
		return fmt.Errorf("the priority must be a multiple of %d", PortPriorityStep)
	}
	return nil
}

// SetPriority sets the first two octets of the bridge ID.
func (d *Draft) SetPriority(priority uint16) error {
	d.after.STP.Priority, d.settings.STP.Priority = priority, &priority
	return nil
}

// SetMaxAge sets the bridge's own timer to a whole number of seconds.
func (d *Draft) SetMaxAge(age Centiseconds) error {
	d.after.STP.Own.MaxAge, d.settings.STP.MaxAgeSeconds = age, new(uint8(age.Seconds()))
	return nil
}

// SetHelloTime sets the bridge's own timer to a whole number of seconds.
func (d *Draft) SetHelloTime(interval Centiseconds) error {
	d.after.STP.Own.HelloTime, d.settings.STP.HelloTimeSeconds = interval, new(uint8(interval.Seconds()))
	return nil
}

// SetForwardDelay sets the bridge's own timer to a whole number of seconds.
func (d *Draft) SetForwardDelay(delay Centiseconds) error {
	d.after.STP.Own.ForwardDelay, d.settings.STP.ForwardDelaySeconds = delay, new(uint8(delay.Seconds()))
	return nil
}

// CheckForwardDelay holds 802.1D's relation between forward delay and max age.
// The kernel does not, so a relation that the draft leaves as it was passes.
func (d *Draft) CheckForwardDelay() error {
	before, after := d.before.STP.Configured(), d.after.STP.Configured()
	changed := before.ForwardDelay != after.ForwardDelay || before.MaxAge != after.MaxAge
	if changed && 2*after.ForwardDelay < after.MaxAge+2*Second {
		return fmt.Errorf("a max age of %d s needs a forward delay of at least %d s; set both in one request",
			after.MaxAge.Seconds(), (after.MaxAge.Seconds()+3)/2)
	}
	return nil
}

// CheckHelloTime is CheckForwardDelay for the relation between hello time and max age.
func (d *Draft) CheckHelloTime() error {
	before, after := d.before.STP.Configured(), d.after.STP.Configured()
	changed := before.HelloTime != after.HelloTime || before.MaxAge != after.MaxAge
	if least := 2 * (after.HelloTime + Second); changed && after.MaxAge < least {
		return fmt.Errorf("a hello time of %d s needs a max age of at least %d s; set both in one request",
			after.HelloTime.Seconds(), least.Seconds())
	}
	return nil
}

// SetPortPriority sets a port's priority to a multiple of PortPriorityStep.
func (d *Draft) SetPortPriority(port *Port, priority uint8) error {
	d.port(port).STP.Priority = priority
	d.settings.editPort(port.Name, func(p *PortSettings) { p.STP.Priority = &priority })
	return nil
}

// SetPathCost sets a port's path cost.
func (d *Draft) SetPathCost(port *Port, cost uint32) error {
	if cost > maxKernelPathCost {
		return fmt.Errorf("the kernel's spanning tree takes a path cost of at most %d", maxKernelPathCost)
	}
	d.port(port).STP.PathCost = cost
	d.settings.editPort(port.Name, func(p *PortSettings) { p.STP.PathCost = &cost })
	return nil
}

// CheckPathCost refuses a cost that another edit has overridden.
func (d *Draft) CheckPathCost(port *Port, cost uint32) error {
	if d.port(port).STP.PathCost != cost {
		return fmt.Errorf("the request gives %s two different path costs", port.Name)
	}
	return nil
}

func (d *Draft) restoreSTP(scope Scope) {
	stp, retained := &d.after.STP, d.settings.STP
	if !stp.Known() {
		return
	}
	if scope.Bridge {
		restoreTimer := func(timer *Centiseconds, seconds *uint8) {
			if seconds != nil {
				*timer = Centiseconds(*seconds) * Second
			}
		}
		stp.Priority = valueOr(retained.Priority, stp.Priority)
		restoreTimer(&stp.Own.MaxAge, retained.MaxAgeSeconds)
		restoreTimer(&stp.Own.HelloTime, retained.HelloTimeSeconds)
		restoreTimer(&stp.Own.ForwardDelay, retained.ForwardDelaySeconds)
	}
	for _, port := range d.after.Ports {
		if retained := d.settings.Ports[port.Name].STP; scope.Ports[port.Name] {
			port.STP.Priority = valueOr(retained.Priority, port.STP.Priority)
			port.STP.PathCost = valueOr(retained.PathCost, port.STP.PathCost)
		}
	}
}
