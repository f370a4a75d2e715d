package mstpd

import (
	"sync"
	"time"

	"bridgemibd/internal/support/nudge"
)

const (
	// restingInterval is how soon a change by mstpctl is noticed in a tree that rests, and instanceInterval a new mstpd.
	restingInterval, instanceInterval = time.Minute, 6 * time.Second
	// stirTime is how long polling goes on after a change, and wantTime after a request.
	stirTime, wantTime = 5 * time.Second, 10 * time.Second
	// firstWait is the longest that the first request after a pause waits, well inside a manager's second.
	firstWait = 600 * time.Millisecond
)

// rest decides which polls a watcher can leave out.
type rest struct {
	mu sync.Mutex
	// busyUntil is when polling may end, and read when the last reading began. The reading after it closes next.
	busyUntil, read, checked time.Time
	next                     chan struct{}
	// waitEnds bounds the wait of all the requests that find the same old reading.
	waitEnds time.Time
}

func (r *rest) stir(lasting time.Duration) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if until := time.Now().Add(lasting); until.After(r.busyUntil) {
		r.busyUntil = until
	}
}

func (r *rest) noteReading(began time.Time) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.next != nil {
		close(r.next)
	}
	r.read, r.next = began, nil
}

func (w *watcher) want() (waited bool) {
	w.rest.stir(wantTime)
	w.rest.mu.Lock()
	now := time.Now()
	if now.Sub(w.rest.read) < maxAge || !w.following.Load() || !w.view.Load().tree.Rapid.Known {
		w.rest.mu.Unlock()
		return false
	}
	if w.rest.next == nil {
		w.rest.next, w.rest.waitEnds = make(chan struct{}), now.Add(firstWait)
		nudge.Send(w.wake)
	}
	next, patience := w.rest.next, w.rest.waitEnds.Sub(now)
	w.rest.mu.Unlock()
	select {
	case <-next:
	case <-time.After(patience):
	}
	return patience > 0
}

// mayRest is asked at each poll, so that the Config's Resting keeps up with what it overhears.
func (w *watcher) mayRest() bool {
	if w.config.Resting == nil || !w.config.Resting(w.name) {
		w.rest.stir(stirTime)
		return false
	}
	tree, latest := &w.view.Load().tree, w.latest.Load()
	w.rest.mu.Lock()
	defer w.rest.mu.Unlock()
	now := time.Now()
	if !tree.Rapid.Known || tree.Changing || latest == nil || w.ledger.owes(w.ifIndex) || now.Before(w.rest.busyUntil) || now.Sub(w.rest.read) > restingInterval {
		return false
	}
	if period := now.Truncate(instanceInterval); !period.Equal(w.rest.checked) {
		w.rest.checked = period
		return w.instance(period) == latest.mstpd
	}
	return true
}

// instanceFinder lets all watchers share one search for mstpd's socket in each period.
type instanceFinder struct {
	mu     sync.Mutex
	period time.Time
	found  instance
}

func (f *instanceFinder) instance(period time.Time) instance {
	f.mu.Lock()
	defer f.mu.Unlock()
	if !period.Equal(f.period) {
		f.period, f.found = period, findInstance()
	}
	return f.found
}
