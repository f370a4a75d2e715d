package bridge

import (
	"errors"
	"fmt"
	"slices"
)

// MaxPriority is the highest user priority, and one less than the most traffic classes.
const MaxPriority = 7

// PriorityMap gives a value for each user priority.
type PriorityMap [MaxPriority + 1]uint8

var unchangedPriorities = PriorityMap{0, 1, 2, 3, 4, 5, 6, 7}

// TrafficClasses are a port's egress queues. A higher class is served first.
type TrafficClasses struct {
	Count uint8       `json:"count"`
	Of    PriorityMap `json:"ofPriority"`
}

// OneClass is a port that treats all priorities alike.
var OneClass = TrafficClasses{Count: 1}

func (c TrafficClasses) String() string {
	if c == OneClass {
		return "1"
	}
	return fmt.Sprintf("%d %v", c.Count, c.Of)
}

// recommendedClasses is 802.1D's mapping, by the number of classes. Priorities 1 and 2 rank below 0.
var recommendedClasses = [...]PriorityMap{
	2: {0, 0, 0, 0, 1, 1, 1, 1},
	3: {0, 0, 0, 0, 1, 1, 2, 2},
	4: {1, 0, 0, 1, 2, 2, 3, 3},
	5: {1, 0, 0, 1, 2, 3, 4, 4},
	6: {1, 0, 0, 2, 3, 4, 5, 5},
	7: {1, 0, 0, 2, 3, 4, 5, 6},
	8: {2, 0, 1, 3, 4, 5, 6, 7},
}

// PrioritySettings is what SNMP has changed of a bridge's handling of priorities.
type PrioritySettings struct {
	ClassesDisabled bool `json:"classesDisabled,omitzero"`
}

// PortPrioritySettings is what SNMP has changed of a port's handling of priorities.
type PortPrioritySettings struct {
	// Default is the priority of untagged frames.
	Default     uint8           `json:"default,omitzero"`
	Regenerated *PriorityMap    `json:"regenerated,omitzero"`
	Classes     *TrafficClasses `json:"classes,omitzero"`
}

// Regeneration gives the priority with which a tagged frame goes on, by the one that it came with.
func (p PortPrioritySettings) Regeneration() PriorityMap {
	return valueOr(p.Regenerated, unchangedPriorities)
}

func (p PortPrioritySettings) validate() error {
	regenerated, classes := p.Regeneration(), valueOr(p.Classes, OneClass)
	if max(p.Default, slices.Max(regenerated[:])) > MaxPriority {
		return fmt.Errorf("a priority must be from 0 to %d", MaxPriority)
	}
	if classes.Count > MaxPriority+1 || slices.Max(classes.Of[:]) >= classes.Count {
		return fmt.Errorf("there must be 1 to %d traffic classes, numbered from 0", MaxPriority+1)
	}
	return nil
}

// Queue is a port's root queueing discipline.
type Queue struct {
	TrafficClasses
	// Foreign names the discipline if someone other than the agent has installed one.
	Foreign string
}

// Queues reads queueing disciplines, for which the mirror gets no events.
type Queues interface {
	// Of is at most a second old.
	Of(ifIndex int32) Queue
	// Available reports whether the kernel can give a port several classes.
	Available() bool
}

// ErrNoTrafficClasses is why a bridge without HasTrafficClasses refuses to handle priorities.
var ErrNoTrafficClasses = errors.New("the kernel has no prio qdisc (CONFIG_NET_SCH_PRIO)")

// HasTrafficClasses reports whether priorities can be mapped to several queues.
func (b *Bridge) HasTrafficClasses() bool { return b.Queues != nil && b.Queues.Available() }

func (b *Bridge) queue(port *Port) Queue {
	if b.Queues == nil {
		return Queue{TrafficClasses: OneClass}
	}
	return b.Queues.Of(port.IfIndex)
}

// TrafficClasses returns the classes that a port has, or that it gets back when classes are enabled again.
func (b *Bridge) TrafficClasses(port *Port) TrafficClasses {
	queue := b.queue(port)
	if (b.Settings.Priority.ClassesDisabled || b.reclassified[port.Name]) && queue.Foreign == "" {
		return valueOr(b.Settings.Ports[port.Name].Priority.Classes, OneClass)
	}
	return queue.TrafficClasses
}

// WantedClasses returns the classes that the settings call for on a port.
func (b *Bridge) WantedClasses(port *Port) TrafficClasses {
	if b.Settings.Priority.ClassesDisabled {
		return OneClass
	}
	return valueOr(b.Settings.Ports[port.Name].Priority.Classes, OneClass)
}

// Reclassifies reports whether a SET writes a port's handling of priorities or
// protocols, if only with the value that is retained already.
func (c Change) Reclassifies(port *Port) bool { return c.After.reclassified[port.Name] }
