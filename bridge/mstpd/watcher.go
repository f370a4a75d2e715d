package mstpd

import (
	"context"
	"errors"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"bridgemibd/internal/support/mstpderr"
	"bridgemibd/internal/support/nudge"
)

const (
	// pollInterval lets newRoot leave within a second.
	pollInterval = 750 * time.Millisecond
	// pollGap keeps a flapping port from running mstpctl without pause.
	pollGap = 100 * time.Millisecond
	// maxAge is how long a reading is served to a request that does not wait for the next.
	maxAge = 2 * time.Second
)

// watcher follows one bridge.
type watcher struct {
	identity
	config        Config
	ledger        *ledger
	wake, dropped chan struct{}
	following     atomic.Bool
	kernel        atomic.Pointer[kernelState]
	view          atomic.Pointer[view]
	// latest is the last good reading, and asking is when the one in progress began.
	latest atomic.Pointer[status]
	asking atomic.Pointer[time.Time]
	rest   rest
	*instanceFinder

	planning sync.Mutex // guards planned
	planned  plannedReading

	// reading guards what follows. It is held while mstpctl reads, so that readings are taken in order.
	reading sync.Mutex
	history history
	failure error
	// mstpd is the latest that has been found.
	mstpd instance
	// afresh is set from when mstpd is known to have let go of the bridge until the next good reading.
	afresh bool

	publishing sync.Mutex // guards reported, and replacing the view
	// reported holds the kinds of failure that are logged for this outage.
	reported []error
}

func newWatcher(config Config, ledger *ledger, finder *instanceFinder, id identity, kernel kernelState) *watcher {
	w := &watcher{identity: id, config: config, ledger: ledger, instanceFinder: finder, wake: make(chan struct{}, 1), dropped: make(chan struct{})}
	w.kernel.Store(&kernel)
	w.view.Store(blankView(0, kernel))
	return w
}

func (w *watcher) takeKernelState(kernel kernelState) {
	if kernel.differs(*w.kernel.Swap(&kernel)) {
		w.rest.stir(stirTime)
		nudge.Send(w.wake)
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
			if w.mayRest() {
				// Watchers that wake together wake the process once.
				next.Reset(time.Until(time.Now().Truncate(pollInterval).Add(pollInterval)))
				continue
			}
		case <-w.wake:
		}
		next.Reset(pollInterval)
		_, _ = w.read(ctx) // a failure is logged, and shows in the view
		w.ledger.catchUp()
		time.Sleep(pollGap)
	}
}

// read takes a reading and has it published.
func (w *watcher) read(ctx context.Context) (*status, error) {
	asked := time.Now()
	w.reading.Lock()
	defer w.reading.Unlock()
	began, kernel := time.Now(), *w.kernel.Load()
	if errors.Is(w.failure, mstpderr.ErrSilent) && began.Sub(asked) > pollGap {
		return nil, w.failure // the wait for the lock was already a wait for mstpd
	}
	defer w.rest.noteReading(began)
	w.asking.Store(&began)
	s, err := w.ask(ctx)
	if w.asking.Store(nil); ctx.Err() != nil {
		return nil, ctx.Err()
	}
	if w.failure = err; errors.Is(err, mstpderr.ErrSilent) {
		w.withdraw(w.view.Load())
		return nil, err
	} else if err != nil {
		w.publish(blankView(w.history.elections, kernel), err)
		return nil, err
	}

	returned := w.history.last == nil || w.afresh
	if w.history.last != nil && w.afresh {
		w.config.Logger.Info("mstpd has started the bridge's spanning tree afresh", "bridge", w.name)
	}
	w.history.take(s, began, w.afresh)
	w.afresh = false
	fresh := newView(&w.history, kernel)
	w.latest.Store(s)
	w.publish(fresh, nil)
	time.AfterFunc(maxAge-time.Since(began), func() {
		if since := w.asking.Load(); since != nil && time.Since(*since) > maxAge/2 { // or else the tree has rested
			w.withdraw(fresh)
		}
	})
	if returned && w.following.Load() {
		w.config.Returned(w.name)
	}
	return s, nil
}

// ask returns a reading in which no failed SET shows.
func (w *watcher) ask(ctx context.Context) (*status, error) {
	ctx, cancel := context.WithTimeout(ctx, timeout)
	defer cancel()
	for {
		debts, creditor := w.ledger.owed(w.ifIndex)
		s, err := w.askOneInstance(ctx)
		switch {
		case errors.Is(err, mstpderr.ErrUnmanaged):
			w.afresh = true
			return nil, err
		case errors.Is(err, mstpderr.ErrStopped) && w.mstpd == unknownInstance:
			// With no socket to go by, this is the only sign of a restart.
			w.afresh = true
			w.ledger.strike(w.ifIndex, debts...)
			return nil, err
		case err != nil || !w.ledger.owes(w.ifIndex):
			return s, err
		case creditor != s.mstpd:
			w.ledger.strike(w.ifIndex, debts...) // the change has ended with that mstpd
		default:
			if err := w.settle(ctx, debts, s); err != nil {
				return nil, err
			}
		}
	}
}

// askOneInstance reads again if mstpd is a new one, since the old may have given some of the answers.
func (w *watcher) askOneInstance(ctx context.Context) (*status, error) {
	if w.mstpd == unknownInstance {
		w.mstpd = findInstance()
	}
	for {
		s, err := control(w.config.Program).read(ctx, w.name)
		if err != nil {
			return nil, err
		}
		now := findInstance()
		if now == w.mstpd || now == unknownInstance {
			s.mstpd = w.mstpd
			return s, nil
		}
		w.mstpd, w.afresh = now, w.afresh || w.mstpd != unknownInstance
	}
}

func (w *watcher) publish(next *view, failure error) {
	w.publishing.Lock()
	defer w.publishing.Unlock()
	w.replaceView(next, failure)
}

// withdraw stops serving a view that no reading has replaced in time. Its
// counts stay, so that an election meanwhile still comes with its transitions.
func (w *watcher) withdraw(old *view) {
	w.publishing.Lock()
	defer w.publishing.Unlock()
	if w.view.Load() == old {
		w.replaceView(old.countsOnly(), errTooSlow)
	}
}

// replaceView logs one line for each kind of failure in an outage, and one at its end.
func (w *watcher) replaceView(next *view, failure error) {
	select {
	case <-w.dropped:
		return
	default:
	}
	switch kind := mstpderr.Kind(failure); {
	case failure != nil && !slices.Contains(w.reported, kind):
		w.reported = append(w.reported, kind)
		w.config.Logger.Warn("not serving the spanning tree, which stp_state 2 leaves to mstpd (retrying)", "bridge", w.name, "reason", failure)
	case failure == nil && w.reported != nil:
		w.reported = nil
		w.config.Logger.Info("mstpd answers; serving the spanning tree", "bridge", w.name)
	}
	if !next.equal(w.view.Swap(next)) {
		w.config.Changed(w.name)
	}
}
