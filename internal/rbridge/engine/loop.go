package engine

import (
	"context"
	"slices"
	"time"

	"bridgemibd/bridge"
	"bridgemibd/internal/rbridge/agent"
	"bridgemibd/internal/rbridge/clock"
	"bridgemibd/internal/rbridge/host"
	"bridgemibd/internal/rbridge/node"
)

// batch is how many frames of each queue are read before the timers get their turn.
const batch = 64

// inputs are what the node was last configured from.
type inputs struct {
	bridge *bridge.Bridge
	config *agent.Config
	// metrics are by ifIndex, for the ports that have a carrier.
	metrics map[int32]uint32
}

// loop runs the protocol.
func (e *engine) loop(ctx context.Context) error {
	start, timer := time.Now(), time.NewTimer(0)
	defer func() { e.node.Leave(time.Since(start)) }()
	var in inputs
	var open host.Openings
	var renewAt clock.Time
	for {
		began := time.Now()
		now, before := began.Sub(start), in.bridge
		if err := e.followInputs(now, &in); err != nil {
			return err
		}
		due := e.node.Advance(now)
		e.lastPass.Store(&began)

		changed := before == nil || !slices.Equal(before.Ports, in.bridge.Ports) || !sameSettings(before, in.bridge)
		if status, old := e.node.Status(), e.status.Load(); status != old {
			e.status.Store(status)
			e.agent.SetStatus(status)
			e.logChanges(old, status)
			next := openings(in.bridge, status)
			changed, open = changed || !next.Equal(open), next
		}
		if changed || now >= renewAt {
			// The last Hello is at most a third of the holding time old, so the lease ends before a neighbour gives us up.
			e.keeper.want(in.bridge, open, began.Add(e.Holding*3/5))
			renewAt = now + e.Holding/6
		}

		timer.Reset(min(due, renewAt) - time.Since(start))
		select {
		case <-ctx.Done():
			return nil
		case <-timer.C:
		case <-e.kernel.changed:
		case <-e.agent.Configured:
		case f := <-e.wires.urgent:
			e.receive(time.Since(start), f)
		case f := <-e.wires.bulk:
			e.receive(time.Since(start), f)
		}
		for _, queue := range []chan received{e.wires.urgent, e.wires.bulk} {
			for i, now := 0, time.Since(start); i < batch && len(queue) > 0; i++ {
				e.receive(now, <-queue)
			}
		}
	}
}

func (e *engine) receive(now clock.Time, f received) {
	if f.port == 0 {
		e.node.ReceiveESADI(now, f.tag.VID(), f.data)
	} else {
		e.node.Receive(now, f.port, f.tag, f.data)
	}
}

func sameSettings(a, b *bridge.Bridge) bool {
	return a.Up == b.Up && a.VLANAware == b.VLANAware && a.AgeingTime == b.AgeingTime && a.OwnVLANs.Equal(b.OwnVLANs) && a.SnoopsPerVLAN == b.SnoopsPerVLAN
}

func (e *engine) followInputs(now clock.Time, in *inputs) error {
	b, err := e.currentBridge()
	if err != nil {
		return err
	}
	old, config := in.bridge, e.agent.Config()
	in.bridge = b
	if old == nil || config != in.config || !slices.Equal(old.Ports, b.Ports) || !sameSettings(old, b) {
		in.config = config
		in.readMetrics()
		e.wires.follow(b.Ports, e.node.Plane)
		e.node.Configure(now, in.nodeConfig(e.wires.isOpen))
	}
	if old == nil || old.FDB != b.FDB || old.VLANAware != b.VLANAware {
		e.node.SetLocals(locals{b})
	}
	return nil
}

func (in *inputs) readMetrics() {
	old := in.metrics
	in.metrics = map[int32]uint32{}
	for _, port := range in.bridge.Ports {
		if metric, known := old[port.IfIndex]; port.Carrier && known {
			in.metrics[port.IfIndex] = metric
		} else if port.Carrier {
			in.metrics[port.IfIndex] = host.Metric(port.Name)
		}
	}
}

func openings(b *bridge.Bridge, status *node.Status) host.Openings {
	open := host.Openings{}
	for _, p := range status.Ports {
		if port, vlans := b.PortByName(p.Name), p.Open(); port != nil && !vlans.IsZero() {
			open[port.IfIndex] = vlans
		}
	}
	return open
}
