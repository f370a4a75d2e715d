package priority

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync/atomic"

	"bridgemibd/bridge"
	"bridgemibd/internal/support/recent"
)

// Control is a bridge.Queues, and plans changes. The zero value is ready for use.
type Control struct {
	available atomic.Bool
	queues    recent.Values[bridge.Queue]
}

// Probe finds out what Available reports. It may make the kernel load a module, and changes nothing else.
func (c *Control) Probe() { c.available.Store(kernelHasPrio()) }

// Available reports whether the kernel has the prio qdisc.
func (c *Control) Available() bool { return c.available.Load() }

// Of returns a port's root qdisc.
func (c *Control) Of(ifIndex int32) bridge.Queue {
	if queue, known := c.queues.Get(ifIndex, readQueue); known {
		return queue
	}
	return bridge.Queue{TrafficClasses: bridge.OneClass}
}

// Plan returns traffic control's share of a change. With an error it still returns the other ports' steps.
func (c *Control) Plan(change bridge.Change) (steps []bridge.Step, err error) {
	queuedBefore, queuedAfter := hasQueues(change.Before), hasQueues(change.After)
	for i, port := range change.After.Ports {
		old := change.Before.Ports[i]
		before, after := wantedFilters(change.Before, old, queuedBefore), wantedFilters(change.After, port, queuedAfter)
		restored := change.Restored != nil && !change.Restored.OnlySTP && change.Restored.Ports[port.Name]
		// One port's queues need filters on all, so a restore looks beyond its scope.
		if !slices.Equal(before, after) || restored || change.Reclassifies(port) || len(after) > 0 && change.Restored != nil {
			share, refusal := c.planFilters(port, before, after)
			steps, err = append(steps, share...), errors.Join(err, refusal)
		}
		classes := change.After.WantedClasses(port)
		if classes != change.Before.WantedClasses(old) || restored || change.Reclassifies(port) && c.Of(port.IfIndex).Foreign == "" {
			share, refusal := c.planQueue(port, classes)
			steps, err = append(steps, share...), errors.Join(err, refusal)
		}
	}
	return steps, err
}

// Outdated returns the ports whose filters or queues may be wrong after a change, such as one by hand to the kernel or the store.
// after is nil for a bridge that is gone.
func Outdated(before, after *bridge.Bridge) (ports []*bridge.Port) {
	if len(before.Settings.Ports) == 0 || after != nil && sameClassifying(before, after) {
		return nil
	}
	queuedBefore, queuedAfter := hasQueues(before), after != nil && hasQueues(after)
	for _, old := range before.Ports {
		had := wantedFilters(before, old, queuedBefore)
		var port *bridge.Port
		if after != nil {
			port = after.PortByIfIndex(old.IfIndex)
		}
		if port == nil || port.Name != old.Name {
			if len(had) > 0 {
				ports = append(ports, old)
			}
		} else if !slices.Equal(had, wantedFilters(after, port, queuedAfter)) || before.WantedClasses(old) != after.WantedClasses(port) {
			ports = append(ports, old)
		}
	}
	return ports
}

func sameClassifying(before, after *bridge.Bridge) bool {
	return before.Settings == after.Settings && before.VLANAware == after.VLANAware && before.TagType == after.TagType &&
		slices.EqualFunc(before.Ports, after.Ports, func(p, q *bridge.Port) bool {
			return p.IfIndex == q.IfIndex && p.Name == q.Name && (p.PVID == 0) == (q.PVID == 0)
		})
}

// Mend returns the steps that make a device right for the bridge that it is now a port of, or with nil for none.
func (c *Control) Mend(b *bridge.Bridge, port *bridge.Port) ([]bridge.Step, error) {
	var filters []filter
	classes := bridge.OneClass
	if b != nil {
		filters, classes = wantedFilters(b, port, hasQueues(b)), b.WantedClasses(port)
	}
	filterSteps, filterErr := c.planFilters(port, nil, filters)
	queueSteps, queueErr := c.planQueue(port, classes)
	return append(filterSteps, queueSteps...), errors.Join(filterErr, queueErr)
}

func hasQueues(b *bridge.Bridge) bool {
	return slices.ContainsFunc(b.Ports, func(p *bridge.Port) bool { return b.WantedClasses(p) != bridge.OneClass })
}

func (c *Control) planQueue(port *bridge.Port, wanted bridge.TrafficClasses) ([]bridge.Step, error) {
	live, err := readQueue(port.IfIndex)
	switch {
	case err != nil:
		return nil, fmt.Errorf("%s: reading its qdisc: %w", port.Name, err)
	case live.Foreign != "" && wanted == bridge.OneClass:
		return nil, nil
	case live.Foreign != "":
		return nil, fmt.Errorf("%s: traffic classes would replace its %s qdisc; remove that with tc first", port.Name, live.Foreign)
	}
	return bridge.Assign(port.Name+": traffic classes", live.TrafficClasses, wanted, func(classes bridge.TrafficClasses) error {
		defer c.queues.Forget(port.IfIndex)
		return writeQueue(port.IfIndex, classes)
	}), nil
}

func (c *Control) planFilters(port *bridge.Port, before, after []filter) ([]bridge.Step, error) {
	live, err := readIngress(port.IfIndex)
	switch {
	case err != nil:
		return nil, fmt.Errorf("%s: reading its ingress filters: %w", port.Name, err)
	case live.holds(after):
		return nil, nil
	case len(after) > 0 && !c.Available():
		return nil, bridge.ErrNoTrafficClasses
	case len(after) > 0 && live.foreign:
		return nil, fmt.Errorf("%s has ingress filters that bridgemibd did not install, which its own would clash with; remove them with tc first", port.Name)
	case len(live.ours) == 0:
		before = nil
	}
	if lacking := lackingModules(after); len(lacking) > 0 {
		return nil, fmt.Errorf("%s: this kernel lacks %s", port.Name, strings.Join(lacking, ", "))
	}
	what := "install"
	if len(after) == 0 {
		what = "remove"
	}
	return []bridge.Step{{
		What: fmt.Sprintf("%s: %s the ingress filters for priorities and protocols", port.Name, what),
		Do: func() error {
			if err := writeIngress(port.IfIndex, after); err != nil {
				return errors.Join(err, writeIngress(port.IfIndex, before))
			}
			return nil
		},
		Undo: func() error { return writeIngress(port.IfIndex, before) },
	}}, nil
}
