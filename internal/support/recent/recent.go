// Package recent caches, for each port, a value that the kernel sends no events for.
package recent

import (
	"sync"
	"time"
)

// maxAge leaves room within the promised second for the answer's way to the manager.
const maxAge = 900 * time.Millisecond

// Values forgets all that it holds when the oldest is too old. The zero value is ready for use.
type Values[T any] struct {
	mu     sync.Mutex
	values map[int32]T
}

// Get fetches the value unless it is known. It reports false if that fails.
func (r *Values[T]) Get(ifIndex int32, fetch func(int32) (T, error)) (T, bool) {
	r.mu.Lock()
	if r.values == nil {
		r.values = map[int32]T{}
		// A timer, because on some machines reading the clock would add a system call to each row of a walk.
		time.AfterFunc(maxAge, r.forgetAll)
	}
	values := r.values
	value, known := values[ifIndex]
	r.mu.Unlock()
	if known {
		return value, true
	}
	value, err := fetch(ifIndex)
	if err != nil {
		return value, false
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	values[ifIndex] = value
	return value, true
}

// Forget makes the next Get fetch.
func (r *Values[T]) Forget(ifIndex int32) {
	r.mu.Lock()
	defer r.mu.Unlock()
	delete(r.values, ifIndex)
}

func (r *Values[T]) forgetAll() {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.values = nil
}
