package kernel

import (
	"cmp"
	"context"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"bridgemibd/internal/support/nudge"
)

// Reading a chip holds the kernel's routing lock, for seconds if its bus is slow. docs/hardware.md states what follows from these.
const (
	// refreshAge is when a table that somebody reads is read again, and staleAge when a request would rather wait.
	refreshAge, staleAge = 10 * time.Second, 15 * time.Second
	// firstWait is the longest that the first request after a pause waits, well inside a manager's second.
	firstWait = 600 * time.Millisecond
	// Reading takes at most one part in chipDutyCycle of the time, after a burst of chipBurst. A chip that needs more is slow.
	chipDutyCycle = 10
	chipBurst     = 400 * time.Millisecond
	// Requests more than visitGap apart belong to two visits of a poller, which may also be late by that much.
	visitGap = 30 * time.Second
	// usualPoll is when a poller is expected again, besides after the interval that it last kept.
	usualPoll, longestPoll = 5 * time.Minute, 65 * time.Minute
)

// chipSchedule decides when chips are read. It does no I/O.
type chipSchedule struct {
	// fresh spares the rows of a walk the lock and the clock.
	fresh atomic.Bool
	wake  chan struct{}

	mu sync.Mutex // guards the rest
	// began, ended and cost are those of the last whole reading. Cost leaves the pauses out.
	began, ended time.Time
	cost         time.Duration
	// running is when the reading in progress began, and demanded asks for one that has not begun.
	running  time.Time
	demanded bool
	// asked is set from a request for a reading until its end, when done is closed. Requests wait until waitEnds.
	asked    bool
	done     chan struct{}
	waitEnds time.Time
	// expected are the times at which a poller may come.
	lastRequest, lastVisit time.Time
	expected               []time.Time
}

func newChipSchedule() *chipSchedule {
	return &chipSchedule{wake: make(chan struct{}, 1), done: make(chan struct{})}
}

func (s *chipSchedule) slow() bool { return s.cost > chipBurst }

// request notes that somebody reads the tables, and reports whether it waited for a reading.
func (s *chipSchedule) request() (waited bool) {
	if s.fresh.Load() {
		return false
	}
	s.mu.Lock()
	now := time.Now()
	if now.Sub(s.lastRequest) > visitGap {
		s.expected = append(slices.DeleteFunc(s.expected, func(at time.Time) bool { return now.Sub(at) > visitGap }), now.Add(usualPoll))
		if interval := now.Sub(s.lastVisit); interval <= longestPoll {
			s.expected = append(s.expected, now.Add(interval))
		}
		s.lastVisit = now
	}
	s.lastRequest = now
	age := now.Sub(s.began)
	if age > refreshAge && !s.asked {
		s.asked, s.waitEnds = true, now.Add(firstWait)
	}
	done, patience, worthIt := s.done, s.waitEnds.Sub(now), age > staleAge && !s.slow()
	s.mu.Unlock()
	nudge.Send(s.wake)
	if !worthIt || patience <= 0 {
		return false
	}
	select {
	case <-done:
	case <-time.After(patience):
	}
	return true
}

// await is request for a caller who can wait for a slow chip. It reports false if the context ends first.
func (s *chipSchedule) await(ctx context.Context) bool {
	s.request()
	s.mu.Lock()
	// No table is fresher than while one reading follows another.
	rested := cmp.Or(s.running, time.Now()).Sub(s.ended)
	done, current := s.done, time.Since(s.began) <= staleAge || rested < chipDutyCycle*chipBurst
	s.mu.Unlock()
	if current {
		return true
	}
	select {
	case <-done:
		return true
	case <-ctx.Done():
		return false
	}
}

// demand asks for a reading that no request waits for.
func (s *chipSchedule) demand() {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.demanded = true
	nudge.Send(s.wake)
}

// nextReading returns when the next reading begins, or false if none is due.
func (s *chipSchedule) nextReading() (at time.Time, due bool) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if wanted := s.asked || s.demanded; wanted || !s.slow() {
		return at, wanted
	}
	// No request can wait for a slow chip, so it is read while a visit may go on, and ahead of the next.
	earliest := time.Now()
	if again := s.began.Add(refreshAge); again.After(earliest) {
		earliest = again
	}
	for _, visit := range append([]time.Time{s.lastRequest}, s.expected...) {
		start := visit.Add(-chipDutyCycle*s.cost - staleAge)
		if start.Before(earliest) {
			start = earliest
		}
		if start.Before(visit.Add(visitGap)) && (!due || start.Before(at)) {
			at, due = start, true
		}
	}
	return at, due
}

func (s *chipSchedule) begin() time.Time {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.running, s.demanded = time.Now(), false
	return s.running
}

// finish notes a whole reading.
func (s *chipSchedule) finish(began time.Time, cost time.Duration) {
	s.mu.Lock()
	defer s.mu.Unlock()
	close(s.done)
	s.began, s.cost, s.asked, s.done = began, cost, false, make(chan struct{})
	s.ended, s.running = time.Now(), time.Time{}
	if left := refreshAge - time.Since(began); left > 0 && !s.slow() && !s.fresh.Swap(true) {
		time.AfterFunc(left, func() { s.fresh.Store(false) })
	}
}

// run reads each of the devices in turn whenever that is due, until the context ends.
func (s *chipSchedule) run(ctx context.Context, devices func() []int32, read func(device int32)) {
	// paid is when the pauses so far make up for the readings so far.
	var paid time.Time
	for ctx.Err() == nil {
		if at, due := s.nextReading(); !due || time.Until(at) > 0 {
			var timer <-chan time.Time
			if due {
				timer = time.After(time.Until(at))
			}
			select {
			case <-ctx.Done():
			case <-s.wake:
			case <-timer:
			}
			continue
		}
		began, cost := s.begin(), time.Duration(0)
		for _, device := range devices() {
			select {
			case <-ctx.Done():
				return
			case <-time.After(time.Until(paid.Add(-chipDutyCycle * chipBurst))):
			}
			start := time.Now()
			read(device)
			took := time.Since(start)
			if cost += took; paid.Before(start) {
				paid = start
			}
			paid = paid.Add(chipDutyCycle * took)
		}
		s.finish(began, cost)
	}
}
