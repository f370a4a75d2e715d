package daemon

import (
	"context"
	"log/slog"
	"os"
	"sync"
	"time"

	"bridgemibd/agentx"
	"bridgemibd/bridge/kernel"
	"bridgemibd/internal/catalog"
	"bridgemibd/internal/feature"
	"bridgemibd/internal/linux/systemd"
)

type daemon struct {
	options  Options
	log      *slog.Logger
	tree     *catalog.Tree
	subagent *agentx.Subagent
	mirror   *kernel.Mirror
	views    *views
	store    *store
	restorer *restorer
	features []feature.Hooks
	// writing is held by whoever changes a bridge or the store.
	writing writeLock
	// warned holds the settings that warnOfBypassed has logged, by bridge.
	warnedMu sync.Mutex
	warned   map[string][]string
}

// assemble builds the agent and reads the bridges. It changes nothing and serves nobody.
func assemble(ctx context.Context, options Options, settings *store) (*daemon, error) {
	d := &daemon{options: options, log: options.Logger, store: settings, writing: make(writeLock, 1), warned: map[string][]string{}}
	served := catalog.Options{NoRBridge: options.NoRBridge, Uptime: func(at time.Time) uint32 { return d.subagent.Uptime(at) }}
	d.tree = catalog.NewTree(served)
	config := agentx.Config{
		Address: options.AgentX, Description: "bridgemibd " + options.Version, Subtrees: catalog.Subtrees(served),
		Handler: &handler{daemon: d, reader: d.tree.Reader(nil)}, Logger: d.log,
	}
	for _, module := range catalog.Modules(served) {
		config.Capabilities = append(config.Capabilities, agentx.Capability{ID: module.ID, Description: module.Name + " (bridgemibd)"})
	}
	config.ID = config.Subtrees[0]
	d.subagent = agentx.NewSubagent(config)

	d.views = newViews(options, settings.bridges, d.subagent.SetContexts)
	d.restorer = newRestorer(d)
	d.features = []feature.Hooks{d.restorer.hooks()}
	for _, newFeature := range features {
		d.features = append(d.features, newFeature(host{d}, options.Config)...)
	}
	d.views.features = d.features

	var err error
	d.mirror, err = kernel.Start(ctx, kernel.Config{
		Numbering: options.Numbering, Logger: d.log, StateDir: options.StateDir, Publish: d.views.takeKernelChanges,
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
	d, err := assemble(ctx, options, settings)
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
