package daemon

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"sync"
	"time"

	"bridgemibd/bridge"
	"bridgemibd/internal/control"
	"bridgemibd/internal/feature"
	"bridgemibd/internal/support/nudge"
)

const (
	// A reader that is more than maxStates behind in a bridge's states gets only their sum, and past maxSETs it loses SETs.
	maxStates, maxSETs = 16, 1024
	// watchDutyCycle bounds the time that goes into comparing large forwarding databases for one reader.
	watchDutyCycle = 10
	// chipWatchInterval keeps a switch chip's table wanted.
	chipWatchInterval = 5 * time.Second
)

// watchers serves "bridgemibd watch". Publishing only queues a state: each reader compares and writes at its own pace.
type watchers struct {
	daemon  *daemon
	mu      sync.Mutex // guards readers, and each one's queue
	readers map[*reader]bool
}

type reader struct {
	bridge string
	wake   chan struct{}
	queue  []queued
	lost   int
}

// queued is a change of state, or with neither state a SET.
type queued struct {
	transition
	event control.Event
}

func (w *watchers) hooks() feature.Hooks {
	return feature.Hooks{Observe: func(before, after *bridge.Bridge) {
		w.tell(queued{transition{before, after}, control.Event{Bridge: cmp.Or(after, before).Name}})
	}}
}

func (w *watchers) tell(item queued) {
	w.mu.Lock()
	defer w.mu.Unlock()
	for r := range w.readers {
		if r.bridge == "" || r.bridge == item.event.Bridge {
			item.event.Time = time.Now()
			r.add(item)
			nudge.Send(r.wake)
		}
	}
}

func (r *reader) add(item queued) {
	if item.before != nil && len(r.queue) >= maxStates {
		for i, earlier := range slices.Backward(r.queue) {
			if earlier.after == item.before {
				if r.queue[i].after = item.after; earlier.before == nil && item.after == nil {
					r.queue = slices.Delete(r.queue, i, i+1)
				}
				return
			}
		}
	}
	if len(r.queue) < maxSETs {
		r.queue = append(r.queue, item)
	} else {
		r.lost++
	}
}

func (w *watchers) take(r *reader) (events []control.Event) {
	w.mu.Lock()
	queue, lost := r.queue, r.lost
	r.queue, r.lost = nil, 0
	w.mu.Unlock()
	for _, item := range queue {
		if item.transition == (transition{}) {
			events = append(events, item.event)
			continue
		}
		for _, event := range control.Changes(item.before, item.after) {
			event.Time = item.event.Time
			events = append(events, event)
		}
	}
	if lost > 0 {
		events = append(events, control.Event{Time: time.Now(), Kind: "lost", Text: fmt.Sprintf("%d events were lost, since they were not read in time", lost)})
	}
	return events
}

func (w *watchers) watch(ctx context.Context, request control.WatchRequest, deliver func([]control.Event) error) error {
	if _, _, err := w.daemon.fresh(ctx, request.Bridge, nil); err != nil && request.Bridge != "" {
		return err
	}
	r := &reader{bridge: request.Bridge, wake: make(chan struct{}, 1)}
	subscribe := func(on bool) {
		w.mu.Lock()
		defer w.mu.Unlock()
		if w.readers[r] = true; !on {
			delete(w.readers, r)
		}
	}
	subscribe(true)
	defer subscribe(false)
	err := deliver(nil)
	for chips := time.Tick(chipWatchInterval); err == nil; {
		select {
		case <-ctx.Done():
			return ctx.Err()
		case <-chips:
			if slices.ContainsFunc(w.daemon.views.all(), (*bridge.Bridge).Offloaded) {
				w.daemon.mirror.WantHosts()
			}
		case <-r.wake:
			began := time.Now()
			events := w.take(r)
			rested := time.After(watchDutyCycle * time.Since(began))
			if len(events) > 0 {
				err = deliver(events)
			}
			select {
			case <-ctx.Done():
			case <-rested:
			}
		}
	}
	return err
}
