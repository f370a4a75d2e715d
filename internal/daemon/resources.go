package daemon

import (
	"context"
	"log/slog"
	"runtime"
)

// logResources lets a leak be looked for in a running agent, at debug level only.
func (d *daemon) logResources(ctx context.Context) {
	if !d.log.Enabled(ctx, slog.LevelDebug) {
		return
	}
	var memory runtime.MemStats
	runtime.GC()
	runtime.ReadMemStats(&memory)
	d.log.Debug("resources", "goroutines", runtime.NumGoroutine(), "heap_bytes", memory.HeapAlloc)
}
