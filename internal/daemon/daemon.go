package daemon

import (
	"context"
	"log/slog"
	"os"
	"sync"
	"sync/atomic"
	"time"

	"bridgemibd/agentx"
	"bridgemibd/bridge/kernel"
	"bridgemibd/internal/feature"
	"bridgemibd/internal/linux/systemd"
)

type daemon struct {
	options  Options
	log      *slog.Logger
	trees    trees
	subagent *agentx.Subagent
	mirror   *kernel.Mirror
	views    *views
	store    *store
	restorer *restorer
	watchers *watchers
	devices  *deviceOwners
	features []feature.Hooks
	// writing is held by whoever changes a bridge or the store.
	writing writeLock
	// looking is set while a look for drift holds that lock.
	looking atomic.Bool
	// warned holds the settings that warnOfBypassed has logged, by bridge.
	warnedMu sync.Mutex
	warned   map[string][]string
}

// assemble builds the agent and reads the bridges. It changes nothing and serves nobody,
// but if it is to be serving, it starts to keep notes for its successor.
func assemble(ctx context.Context, options Options, settings *store, serving bool) (*daemon, error) {
	d := &daemon{options: options, log: options.Logger, store: settings, writing: make(writeLock, 1), warned: map[string][]string{}}
	var config agentx.Config
	d.trees, config = newTrees(options, func(at time.Time) uint32 { return d.subagent.Uptime(at) })
	config.Address, config.Description = options.AgentX, "bridgemibd "+options.Version
	config.Handler, config.Logger = newHandler(d), d.log
	d.subagent = agentx.NewSubagent(config)

	d.views = newViews(options, settings.bridges, d.subagent.SetContexts)
	d.watchers = &watchers{daemon: d, readers: map[*reader]bool{}}
	d.restorer, d.devices = newRestorer(d), newDeviceOwners(d)
	d.features = []feature.Hooks{d.restorer.hooks(), d.trees.hooks(), newDriftWatch(d), d.devices.hooks(), d.watchers.hooks()}
	options.Protected = options.Protect
	for _, newFeature := range features {
		d.features = append(d.features, newFeature(host{d}, options.Config)...)
	}
	d.views.features = d.features

	var err error
	d.mirror, err = kernel.Start(ctx, kernel.Config{
		Numbering: options.Numbering, Logger: d.log, StateDir: options.StateDir, KeepsNumbers: serving, Publish: d.views.takeKernelChanges,
	})
	if err != nil {
		return nil, err
	}
	for _, f := range d.features {
		if f.Look != nil {
			f.Look(ctx)
		}
	}
	return d, nil
}

// Run serves until the context ends. Each signal on reload reads the store again and applies it.
func Run(ctx context.Context, options Options, reload <-chan os.Signal) error {
	settings, err := openStore(ctx, options)
	if err != nil {
		return err
	}
	defer settings.close()
	if settings.problem != nil {
		options.Logger.Error("serving reads only", "reason", settings.problem)
	}
	d, err := assemble(ctx, options, settings, true)
	if ctx.Err() != nil && err != nil {
		return nil
	} else if err != nil {
		return err
	}
	defer d.mirror.Close()
	d.log.Info("starting", "version", options.Version, "bridges", len(d.views.all()), "read_only", options.ReadOnly)
	if d.views.get("") == nil {
		d.log.Info("no bridge for the default context yet; waiting for one")
	}

	ctx, stop := context.WithCancel(ctx)
	var workers sync.WaitGroup
	defer workers.Wait()
	defer stop()
	for _, f := range d.features {
		if f.Start != nil {
			if err := f.Start(ctx); err != nil {
				return err
			}
		}
	}
	d.restoreAll(ctx)
	for _, f := range d.features {
		if f.Run != nil {
			workers.Go(func() { f.Run(ctx) })
		}
	}
	workers.Go(func() { d.serveControl(ctx) })
	workers.Go(func() { d.subagent.Run(ctx) })
	workers.Go(func() { systemd.Report(ctx, d.log, d.mirror.Stalled, d.subagent.Stalled) })
	for {
		select {
		case <-reload:
			d.reload(ctx)
			d.logResources(ctx)
		case <-ctx.Done():
			d.log.Info("stopping")
			return nil
		}
	}
}

// writeLock is a mutex that can be waited for with a context.
type writeLock chan struct{}

func (w writeLock) lock(ctx context.Context) bool {
	select {
	case w <- struct{}{}:
		return true
	case <-ctx.Done():
		return false
	}
}

func (w writeLock) unlock() { <-w }
