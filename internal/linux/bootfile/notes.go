package bootfile

import (
	"bytes"
	"context"
	"encoding/json"
	"log/slog"
	"os"
	"path/filepath"
	"reflect"
	"sync"
	"time"

	"golang.org/x/sys/unix"
)

// Notes is a file that holds one value for as long as the kernel runs. It is for one goroutine at a time.
type Notes[T any] struct {
	path string
	// written is what the file is known to hold.
	written []byte
}

type notesFile[T any] struct {
	Kernel string `json:"kernel"`
	Notes  T      `json:"notes"`
}

// NewNotes names a file in a directory. With no directory, nothing is kept.
func NewNotes[T any](dir, name string) *Notes[T] {
	if dir == "" {
		return &Notes[T]{}
	}
	return &Notes[T]{path: filepath.Join(dir, name)}
}

// Load returns the zero value for notes that are absent, unreadable or void.
func (n *Notes[T]) Load() (notes T) {
	if stored, current := n.LoadAny(); current {
		return stored
	}
	return notes
}

// LoadAny also returns the notes of another boot, and tells whether they are of this one.
func (n *Notes[T]) LoadAny() (notes T, current bool) {
	var file notesFile[T]
	contents, err := os.ReadFile(n.path)
	if n.written = contents; err != nil || json.Unmarshal(contents, &file) != nil {
		return notes, false
	}
	kernel, err := runningKernel()
	return file.Notes, err == nil && file.Kernel == kernel
}

var runningKernel = sync.OnceValues(Kernel)

// Save writes only what differs from the file, and leaves no file for an empty map.
func (n *Notes[T]) Save(notes T) error {
	kernel, err := runningKernel()
	if n.path == "" || err != nil {
		return err
	}
	var contents []byte
	if value := reflect.ValueOf(notes); value.Kind() != reflect.Map || value.Len() > 0 {
		contents, err = json.Marshal(notesFile[T]{kernel, notes})
	}
	switch {
	case err != nil || bytes.Equal(contents, n.written):
		return err
	case contents == nil:
		err = Remove(n.path)
	default:
		err = Write(n.path, contents)
	}
	if err == nil {
		n.written = contents
	}
	return err
}

// savePause spares a switch's flash when ports come and go without end.
const savePause = 2 * time.Second

// Keep saves what current returns after each signal on changed, and once more when the context ends.
// A failure is tried again with the next change: the notes only improve on a fresh start.
func (n *Notes[T]) Keep(ctx context.Context, log *slog.Logger, changed <-chan struct{}, current func() T) {
	for ended := false; !ended; {
		select {
		case <-changed:
		case <-ctx.Done():
			ended = true
		}
		if err := n.Save(current()); err != nil {
			log.Debug("cannot save notes for the next start", "file", n.path, "error", err)
		}
		select {
		case <-time.After(savePause):
		case <-ctx.Done():
		}
	}
}

// Instant is a time as the kernel's monotonic clock has it, which no setting of the date moves. 0 is the zero time.
type Instant int64

// origin is one reading of both clocks, so that a time has the same Instant whenever it is converted.
var origin = sync.OnceValues(func() (time.Time, Instant) {
	var now unix.Timespec
	_ = unix.ClockGettime(unix.CLOCK_MONOTONIC, &now) // every kernel has that clock
	return time.Now(), Instant(now.Nano())
})

// InstantOf converts a time that this process has read from the clock.
func InstantOf(t time.Time) Instant {
	if t.IsZero() {
		return 0
	}
	at, instant := origin()
	return instant + Instant(t.Sub(at))
}

// Time is the inverse of InstantOf, in any process of the same boot.
func (i Instant) Time() time.Time {
	if i == 0 {
		return time.Time{}
	}
	at, instant := origin()
	return at.Add(time.Duration(i - instant))
}
