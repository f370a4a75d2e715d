package bridge

import (
	"fmt"
	"math"
	"slices"
)

// editSTP asks for a value and retains it.
func (d *Draft) editSTP(edit func(*STPSettings)) {
	edit(&d.settings.STP)
	edit(&d.after.STP.Wanted)
	d.after.STP.takeWanted()
}

func (d *Draft) editPortSTP(port *Port, edit func(*PortSTPSettings)) {
	d.settings.editPort(port.Name, func(p *PortSettings) { edit(&p.STP) })
	stp := &d.port(port).STP
	edit(&stp.Wanted)
	stp.takeWanted()
}

// takeWanted makes the state read as it is wanted.
func (s *SpanningTree) takeWanted() {
	take := func(timer *Centiseconds, seconds *uint8) {
		if seconds != nil {
			*timer = Centiseconds(*seconds) * Second
		}
	}
	s.Priority = valueOr(s.Wanted.Priority, s.Priority)
	s.Rapid.Version, s.Rapid.TxHoldCount = valueOr(s.Wanted.Version, s.Rapid.Version), valueOr(s.Wanted.TxHoldCount, s.Rapid.TxHoldCount)
	take(&s.Own.MaxAge, s.Wanted.MaxAgeSeconds)
	take(&s.Own.HelloTime, s.Wanted.HelloTimeSeconds)
	take(&s.Own.ForwardDelay, s.Wanted.ForwardDelaySeconds)
}

func (p *PortSTP) takeWanted() {
	p.Priority = valueOr(p.Wanted.Priority, p.Priority)
	p.Rapid.AdminEdge = valueOr(p.Wanted.Edge, p.Rapid.AdminEdge)
	p.Rapid.AdminPointToPoint = valueOr(p.Wanted.PointToPoint, p.Rapid.AdminPointToPoint)
	p.Rapid.AdminPathCost = valueOr(p.Wanted.PathCost, p.Rapid.AdminPathCost)
	if cost := valueOr(p.Wanted.PathCost, automaticPathCost); cost != automaticPathCost {
		p.PathCost = cost
	}
}

// SetPriority sets the first two octets of the bridge ID.
func (d *Draft) SetPriority(priority uint16) {
	d.editSTP(func(s *STPSettings) { s.Priority = &priority })
}

// SetMaxAge sets the bridge's own timer to a whole number of seconds.
func (d *Draft) SetMaxAge(age Centiseconds) {
	d.editSTP(func(s *STPSettings) { s.MaxAgeSeconds = new(uint8(age.Seconds())) })
}

// SetHelloTime sets the bridge's own timer to a whole number of seconds.
func (d *Draft) SetHelloTime(interval Centiseconds) {
	d.editSTP(func(s *STPSettings) { s.HelloTimeSeconds = new(uint8(interval.Seconds())) })
}

// SetForwardDelay sets the bridge's own timer to a whole number of seconds.
func (d *Draft) SetForwardDelay(delay Centiseconds) {
	d.editSTP(func(s *STPSettings) { s.ForwardDelaySeconds = new(uint8(delay.Seconds())) })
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
	d.editPortSTP(port, func(s *PortSTPSettings) { s.Priority = &priority })
	return nil
}

// SetPathCost sets a port's path cost. Only mstpd takes automaticPathCost.
// Three objects set it, and a form has them all: one that reads as before yields to one that does not.
func (d *Draft) SetPathCost(port *Port, cost uint32) error {
	old := d.before.PortByIfIndex(port.IfIndex).STP
	asRead := []uint32{old.PathCost, min(old.PathCost, math.MaxUint16), old.Rapid.AdminPathCost}
	if earlier := d.port(port).STP.Wanted.PathCost; earlier != nil && *earlier != cost {
		if slices.Contains(asRead, cost) && !slices.Contains(asRead, *earlier) {
			return nil
		}
		if !slices.Contains(asRead, *earlier) {
			return fmt.Errorf("the request gives %s two different path costs", port.Name)
		}
	}
	if d.after.STP.Mode != STPUserSpace {
		if err := CheckKernelPathCost(cost); err != nil {
			return err
		}
	}
	d.editPortSTP(port, func(s *PortSTPSettings) { s.PathCost = &cost })
	return nil
}

// CheckKernelPathCost refuses a cost that only mstpd can take.
func CheckKernelPathCost(cost uint32) error {
	const highest = 65535
	if cost > highest {
		return fmt.Errorf("the kernel's spanning tree takes a path cost of at most %d", highest)
	}
	return nil
}

func (d *Draft) restoreSTP(scope Scope) {
	if scope.Bridge {
		d.after.STP.Wanted = d.settings.STP
		d.after.STP.takeWanted()
		// mstpd overwrites the kernel's ageing time with its own, which a restart resets.
		if seconds := d.settings.AgeingSeconds; seconds != nil && d.after.STP.Rapid.Known {
			d.after.AgeingTime = Centiseconds(*seconds) * Second
		}
	}
	for _, port := range d.after.Ports {
		if scope.Ports[port.Name] {
			port.STP.Wanted = d.settings.Ports[port.Name].STP
			port.STP.takeWanted()
		}
	}
}

// WantsAgeingTime reports whether the change asks for After.AgeingTime, even if that seems to be in effect.
func (c Change) WantsAgeingTime() bool {
	seconds := c.After.Settings.AgeingSeconds
	if c.Restored != nil {
		return seconds != nil && c.Restored.Bridge
	}
	return seconds != nil && seconds != c.Before.Settings.AgeingSeconds // each edit makes a new pointer
}
