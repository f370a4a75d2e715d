package trill

import (
	"bufio"
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"slices"
	"sync"

	"bridgemibd/internal/support/nudge"
)

const (
	// maxLine is the longest line from an engine, with its newline.
	maxLine = 64 << 10
	// maxWaitingErrors is how many complaints are kept for an engine that does not read.
	maxWaitingErrors = 64
)

var errLongLine = fmt.Errorf("the line is longer than %d bytes", maxLine)

// line is what the engine wrote, or the reason that it was not kept.
type line struct {
	number uint64
	text   []byte
	err    error
}

func (l line) decode(ports portNumbers) (message, error) {
	if l.err != nil {
		return nil, l.err
	}
	return decode(l.text, ports)
}

// readLines sends all lines but blank ones, and closes the channel when the input or the context ends.
func readLines(ctx context.Context, input io.Reader, lines chan<- line) {
	defer close(lines)
	reader := bufio.NewReaderSize(input, maxLine)
	for number := uint64(1); ; number++ {
		text, err := reader.ReadSlice('\n')
		next := line{number: number, text: bytes.Clone(bytes.TrimSpace(text))}
		for errors.Is(err, bufio.ErrBufferFull) {
			next.text, next.err = nil, errLongLine
			_, err = reader.ReadSlice('\n')
		}
		if len(next.text) > 0 || next.err != nil {
			select {
			case lines <- next:
			case <-ctx.Done():
				return
			}
		}
		if err != nil {
			return
		}
	}
}

// reply is a line to the engine.
type reply struct {
	Type    string          `json:"type"`
	ID      uint64          `json:"id,omitzero"`
	Config  json.RawMessage `json:"config,omitzero"`
	Line    uint64          `json:"line,omitzero"`
	Message string          `json:"message,omitzero"`
}

const (
	replyConfig = "config"
	replyCheck  = "check"
	replyError  = "error"
)

// outbox keeps an engine that does not read from holding anyone up, in bounded memory.
type outbox struct {
	// wake is closed when nothing more will be added.
	wake chan struct{}

	mu      sync.Mutex
	waiting []reply
}

func newOutbox() *outbox { return &outbox{wake: make(chan struct{}, 1)} }

// add never blocks. A configuration or a check replaces one that still waits, and errors beyond the limit are dropped.
func (o *outbox) add(r reply) {
	o.mu.Lock()
	defer o.mu.Unlock()
	if r.Type == replyError && len(o.waiting) >= maxWaitingErrors {
		return
	}
	if r.Type != replyError {
		o.waiting = slices.DeleteFunc(o.waiting, func(older reply) bool { return older.Type == r.Type })
	}
	o.waiting = append(o.waiting, r)
	nudge.Send(o.wake)
}

func (o *outbox) close() { close(o.wake) }

// writeTo returns once the outbox is closed and empty, or the output fails.
func (o *outbox) writeTo(output io.Writer) {
	encoder := json.NewEncoder(output)
	for range o.wake {
		o.mu.Lock()
		batch := o.waiting
		o.waiting = nil
		o.mu.Unlock()
		for _, r := range batch {
			if encoder.Encode(r) != nil {
				return
			}
		}
	}
}
