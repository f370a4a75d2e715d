// Package mstpderr holds the kinds of failure that package mstpd's errors wrap.
package mstpderr

import "errors"

// The kinds of failure.
var (
	ErrNoProgram = errors.New("cannot run mstpctl")
	ErrStopped   = errors.New("mstpd is not running")
	ErrUnmanaged = errors.New("mstpd does not manage the bridge")
	ErrSilent    = errors.New("mstpd does not answer in time")
	ErrRefused   = errors.New("mstpctl failed")
	ErrNonsense  = errors.New("mstpctl's output is not understood")
)

// Kind returns the kind that an error wraps, or nil.
func Kind(err error) error {
	for _, kind := range []error{ErrNoProgram, ErrStopped, ErrUnmanaged, ErrSilent, ErrRefused, ErrNonsense} {
		if errors.Is(err, kind) {
			return kind
		}
	}
	return nil
}
