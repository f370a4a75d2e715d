// Package engine runs an RBridge on a Linux bridge: it ties the protocol to the kernel and to the agent.
//
// One goroutine runs the protocol, and waits for nothing but its inputs. Frames are forwarded by the goroutines
// that read them. The gate, the bridge's entries and the agent each have a goroutine that follows at its own pace.
package engine

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"sync"
	"sync/atomic"
	"time"

	"bridgemibd/bridge"
	"bridgemibd/internal/linux/systemd"
	"bridgemibd/internal/rbridge/agent"
	"bridgemibd/internal/rbridge/host"
	"bridgemibd/internal/rbridge/node"
	"bridgemibd/internal/rbridge/wire"
	"bridgemibd/internal/support/nudge"
)

// Options are the command line's choices.
type Options struct {
	// Socket is the agent's. Bridge may be empty, for the agent's default one.
	Socket, Bridge string
	RunDir         string
	Holding        time.Duration
	Logger         *slog.Logger
}

type engine struct {
	Options
	// stop ends the engine, with the error that Run returns.
	stop    context.CancelCauseFunc
	workers sync.WaitGroup
	kernel  *watcher
	agent   *agent.Client
	ifIndex int32

	tap    *host.Tap
	node   *node.Node
	wires  *wires
	keeper *keeper

	stationsChanged chan struct{}
	status          atomic.Pointer[node.Status]
	// lastPass is when the protocol last ran, or nil before it has begun.
	lastPass atomic.Pointer[time.Time]
}

// Run returns nil once the context ends or a release asks it to. Unless it fails before it has touched
// the bridge, it leaves every port closed.
func Run(ctx context.Context, options Options) error {
	ctx, stop := context.WithCancelCause(ctx)
	e := &engine{Options: options, stop: stop, stationsChanged: make(chan struct{}, 1)}
	var err error
	if e.kernel, err = watch(ctx, options.Logger); err != nil {
		stop(nil)
		return err
	}
	defer e.kernel.Close()
	defer e.workers.Wait()
	defer stop(nil)

	e.agent = agent.NewClient(options.Socket, options.Bridge, options.Logger)
	e.workers.Go(func() { systemd.Report(ctx, options.Logger, e.kernel.Stalled, e.stalled) })
	if err = e.run(ctx); err == nil {
		err = context.Cause(ctx)
	}
	if errors.Is(err, context.Canceled) {
		return nil
	}
	return err
}

func (e *engine) run(ctx context.Context) error {
	connect := sync.OnceFunc(func() { e.workers.Go(func() { e.agent.Run(ctx) }) })
	if e.Bridge == "" {
		if connect(); !e.awaitConfig(ctx) {
			return nil
		}
		e.Bridge = e.agent.Config().Bridge
	}
	b := e.kernel.Bridge(e.Bridge)
	if b == nil {
		return fmt.Errorf("there is no bridge %s", e.Bridge)
	}
	if err := host.Suitable(b); err != nil {
		return err
	}
	var err error
	if e.tap, err = host.OpenTap(b); err != nil {
		return err
	}
	defer e.tap.Close()
	e.ifIndex, e.Logger = b.IfIndex, e.Logger.With("bridge", b.Name)
	closeControl, err := e.serveControl(ctx)
	if err != nil {
		return err
	}
	defer closeControl()

	if e.keeper, err = e.startKeeper(ctx, b); err != nil {
		return err
	}
	defer e.keeper.shut()
	if err := e.tap.Join(); err != nil {
		return err
	}
	// Without its configuration it could open a trunk, so it waits with the ports closed.
	if connect(); !e.awaitConfig(ctx) {
		return nil
	}
	return e.serve(ctx, wire.SystemIDOf(b.Address))
}

func (e *engine) awaitConfig(ctx context.Context) bool {
	for e.agent.Config() == nil {
		select {
		case <-e.agent.Configured:
		case <-e.kernel.changed:
			if e.keeper != nil {
				if b, err := e.currentBridge(); err != nil {
					e.stop(err)
				} else {
					e.keeper.want(b, nil, time.Time{})
				}
			}
		case <-ctx.Done():
			return false
		}
	}
	return true
}

func (e *engine) serve(ctx context.Context, system wire.SystemID) error {
	e.wires = newWires(e.tap, e.Logger)
	defer e.wires.close()
	e.node = node.New(node.Options{
		System: system, Holding: e.Holding, Send: e.wires.sendControl, Output: e.wires,
		StationsChanged: func() { nudge.Send(e.stationsChanged) },
	})
	entries, err := host.NewEntries(e.tap)
	if err != nil {
		return err
	}
	e.workers.Go(func() { e.followStations(ctx, entries) })
	e.workers.Go(func() { e.stop(e.tap.Read(e.node.Plane.Ingress)) })
	e.Logger.Info("running as an RBridge", "system", system)
	return e.loop(ctx)
}

// currentBridge returns the latest snapshot, or why the engine cannot go on.
func (e *engine) currentBridge() (*bridge.Bridge, error) {
	b := e.kernel.Bridge(e.Bridge)
	if b == nil || b.IfIndex != e.ifIndex {
		return nil, fmt.Errorf("%s was deleted or renamed; its ports stay closed until \"rbridged release %[1]s\"", e.Bridge)
	}
	return b, host.Suitable(b)
}

func (e *engine) stalled() time.Duration {
	if last := e.lastPass.Load(); last != nil {
		return time.Since(*last)
	}
	return 0
}

// followStations tells the bridge and the agent of the remote addresses. It rests for longer than it works.
func (e *engine) followStations(ctx context.Context, entries *host.Entries) {
	defer entries.Close()
	for failures := 0; ; {
		select {
		case <-e.stationsChanged:
		case <-ctx.Done():
			return
		}
		began, rest := time.Now(), 5*time.Millisecond
		rows := e.node.Stations.Rows()
		e.agent.SetStations(rows)
		if b := e.kernel.Bridge(e.Bridge); b == nil {
			return
		} else if err := entries.Set(rows, b.VLANAware); err == nil {
			failures = 0
		} else {
			// The first may only mean that the tap has yet to join a new VLAN.
			if failures++; failures == 2 {
				e.Logger.Warn("frames to some remote addresses are flooded on the local ports too (retrying)", "error", err)
			}
			rest = time.Second
			nudge.Send(e.stationsChanged)
		}
		select {
		case <-time.After(max(rest, min(4*time.Since(began), time.Second))):
		case <-ctx.Done():
		}
	}
}
