package engine

import (
	"context"
	"log/slog"
	"sync"

	"bridgemibd/bridge"
	"bridgemibd/bridge/kernel"
	"bridgemibd/internal/support/nudge"
)

// watcher keeps the latest snapshot of each bridge, with the kernel's own port numbers.
type watcher struct {
	*kernel.Mirror
	changed chan struct{}

	mu      sync.Mutex
	bridges map[string]*bridge.Bridge
}

func watch(ctx context.Context, log *slog.Logger) (w *watcher, err error) {
	w = &watcher{changed: make(chan struct{}, 1), bridges: map[string]*bridge.Bridge{}}
	w.Mirror, err = kernel.Start(ctx, kernel.Config{Numbering: kernel.ByKernel, Logger: log, Publish: w.publish})
	return w, err
}

func (w *watcher) publish(changed []*bridge.Bridge, gone []string) {
	w.mu.Lock()
	defer w.mu.Unlock()
	for _, name := range gone {
		delete(w.bridges, name)
	}
	for _, b := range changed {
		w.bridges[b.Name] = b
	}
	nudge.Send(w.changed)
}

// Bridge returns a bridge, or nil.
func (w *watcher) Bridge(name string) *bridge.Bridge {
	w.mu.Lock()
	defer w.mu.Unlock()
	return w.bridges[name]
}
