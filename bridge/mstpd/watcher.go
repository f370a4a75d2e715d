package mstpd

import (
	"context"
	"errors"
	"sync"
	"sync/atomic"
	"time"
)

const (
	// pollInterval lets newRoot leave within a second.
	pollInterval = 750 * time.Millisecond
	// pollGap keeps a flapping port from running mstpctl without pause.
	pollGap = 100 * time.Millisecond
	// maxAge is how long a reading is served.
	maxAge = 2 * time.Second
)

// watcher follows one bridge.
type watcher struct {
	config        Config
	name          string
	wake, dropped chan struct{}
	following     atomic.Bool
	kernel        atomic.Pointer[kernelState]
	view          atomic.Pointer[view]

	planning sync.Mutex // guards planned
	planned  plannedReading

	// mu guards the rest. It is held while mstpctl reads, so that readings are taken in order.
	mu      sync.Mutex
	history history
	// readAt is when the latest reading began, and failure is its error.
	readAt  time.Time
	failure error
}

func newWatcher(config Config, name string, kernel kernelState) *watcher {
	w := &watcher{config: config, name: name, wake: make(chan struct{}, 1), dropped: make(chan struct{})}
	w.kernel.Store(&kernel)
	w.view.Store(newView(nil, kernel))
	return w
}

func (w *watcher) takeKernelState(kernel kernelState) {
	if kernel.differs(*w.kernel.Swap(&kernel)) {
		signal(w.wake)
	}
}

func (w *watcher) follow(ctx context.Context) {
	next := time.NewTimer(0)
	defer next.Stop()
	for {
		select {
		case <-ctx.Done():
			return
		case <-w.dropped:
			return
		case <-next.C:
		case <-w.wake:
		}
		next.Reset(pollInterval)
		_, _ = w.read(ctx, w.patience()) // a failure is logged, and shows in the view
		time.Sleep(pollGap)
	}
}

// patience ends a reading when the one being served expires. If the agent
// itself was held up, mstpd still gets a fair chance.
func (w *watcher) patience() time.Duration {
	w.mu.Lock()
	defer w.mu.Unlock()
	if w.failure != nil || w.readAt.IsZero() {
		return timeout
	}
	return max(maxAge-time.Since(w.readAt), maxAge/4)
}

// read takes a reading and has it published.
func (w *watcher) read(ctx context.Context, patience time.Duration) (*status, error) {
	asked := time.Now()
	w.mu.Lock()
	defer w.mu.Unlock()
	began, kernel := time.Now(), *w.kernel.Load()
	if errors.Is(w.failure, errSilent) && began.Sub(asked) > pollGap {
		return nil, w.failure // the wait for the lock was already a wait for mstpd
	}
	limited, cancel := context.WithTimeout(ctx, patience)
	defer cancel()
	s, err := control(w.config.Program).read(limited, w.name)
	select {
	case <-ctx.Done():
		return nil, ctx.Err()
	case <-w.dropped: // a failure would be no news
		return s, err
	default:
	}
	w.report(err)
	next, returned := newView(nil, kernel), false
	if err == nil {
		returned = w.history.last == nil || w.failure != nil
		if w.history.take(s, began) && !returned {
			returned = true
			w.config.Logger.Info("mstpd has started the bridge's spanning tree afresh", "bridge", w.name)
		}
		next = newView(&w.history, kernel)
	}
	w.readAt, w.failure = began, err
	if !next.equal(w.view.Swap(next)) {
		w.config.Changed(w.name)
	}
	if returned && w.following.Load() {
		w.config.Returned(w.name)
	}
	return s, err
}

// report logs one line when a failure begins, turns into another kind, or ends.
func (w *watcher) report(err error) {
	switch {
	case err != nil && !errors.Is(w.failure, kindOf(err)):
		w.config.Logger.Warn("not serving the spanning tree, which stp_state 2 leaves to mstpd (retrying)", "bridge", w.name, "reason", err)
	case err == nil && w.failure != nil:
		w.config.Logger.Info("mstpd answers; serving the spanning tree", "bridge", w.name)
	}
}
