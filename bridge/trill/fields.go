package trill

import (
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"bridgemibd/bridge"
)

// fields are the members of one line's object that have yet to be read. They
// remember the first error, so that decoding reads straight down.
type fields struct {
	raw   map[string]json.RawMessage
	ports portNumbers
	err   error
}

// portNumbers maps the names of the bridge's ports to their numbers.
type portNumbers map[string]bridge.PortNumber

func parseFields(line []byte, ports portNumbers) *fields {
	f := &fields{ports: ports}
	if err := json.Unmarshal(line, &f.raw); err != nil || f.raw == nil {
		f.fail("the line is not one JSON object")
	}
	return f
}

func (f *fields) fail(format string, args ...any) {
	if f.err == nil {
		f.err = fmt.Errorf(format, args...)
	}
}

// finish refuses what nobody read, which is likely a mistyped name.
func (f *fields) finish() error {
	if len(f.raw) > 0 {
		f.fail("%.40q is not a field of this message", slices.Min(slices.Collect(maps.Keys(f.raw))))
	}
	return f.err
}

// take consumes a field. null counts as absent.
func (f *fields) take(name string) (json.RawMessage, bool) {
	raw, present := f.raw[name]
	delete(f.raw, name)
	return raw, present && string(raw) != "null"
}

// syntax turns a JSON value into a Go one.
type syntax[T any] func(json.RawMessage) (T, error)

func optional[T any](f *fields, name string, parse syntax[T]) *T {
	raw, present := f.take(name)
	if !present {
		return nil
	}
	value, err := parse(raw)
	if err != nil {
		f.fail("%s: %.200s", name, err)
	}
	return &value
}

// orZero is optional for a field whose absence means its zero value.
func orZero[T any](f *fields, name string, parse syntax[T]) (value T) {
	if given := optional(f, name, parse); given != nil {
		return *given
	}
	return value
}

func required[T any](f *fields, name string, parse syntax[T]) (value T) {
	if given := optional(f, name, parse); given != nil {
		return *given
	}
	f.fail("%s is missing", name)
	return value
}

func between[T ~uint8 | ~uint16 | ~uint32 | ~uint64](lowest, highest T) syntax[T] {
	return func(raw json.RawMessage) (T, error) {
		number, err := strconv.ParseUint(string(raw), 10, 64)
		if err != nil || number < uint64(lowest) || number > uint64(highest) {
			return 0, fmt.Errorf("must be a whole number from %d to %d", lowest, highest)
		}
		return T(number), nil
	}
}

var (
	octet    = between[uint8](0, math.MaxUint8)
	gauge    = between[uint32](0, math.MaxUint32)
	counter  = between[uint64](0, math.MaxUint64)
	vlanID   = between(1, bridge.MaxVID)
	nickname = between(1, bridge.MaxNickname)
)

func truth(raw json.RawMessage) (value bool, err error) {
	if json.Unmarshal(raw, &value) != nil {
		err = errors.New("must be true or false")
	}
	return value, err
}

func text(raw json.RawMessage) (value string, err error) {
	if json.Unmarshal(raw, &value) != nil {
		err = errors.New("must be a string")
	}
	return value, err
}

// spelled is the syntax of a string that T can read.
func spelled[T any, P interface {
	*T
	UnmarshalText([]byte) error
}](raw json.RawMessage) (value T, err error) {
	spelling, err := text(raw)
	if err == nil {
		err = P(&value).UnmarshalText([]byte(spelling))
	}
	return value, err
}

func hostAddress(raw json.RawMessage) (bridge.MAC, error) {
	address, err := spelled[bridge.MAC](raw)
	if err == nil && !address.IsHost() {
		err = errors.New("must be a unicast address")
	}
	return address, err
}

// oneOf numbers its words from 1, as the MIB's enumerations do.
func oneOf[T ~uint8](words ...string) syntax[T] {
	return func(raw json.RawMessage) (T, error) {
		word, _ := text(raw)
		if at := slices.Index(words, word); at >= 0 {
			return T(at + 1), nil
		}
		return 0, fmt.Errorf("must be one of %s", strings.Join(words, ", "))
	}
}

func (f *fields) port(raw json.RawMessage) (bridge.PortNumber, error) {
	name, err := text(raw)
	number, found := f.ports[name]
	if err == nil && !found {
		err = fmt.Errorf("the bridge has no port %.40q", name)
	}
	return number, err
}

func (f *fields) portList(raw json.RawMessage) ([]bridge.PortNumber, error) {
	var names []json.RawMessage
	if json.Unmarshal(raw, &names) != nil {
		return nil, errors.New("must be a list of port names")
	}
	numbers := make([]bridge.PortNumber, len(names))
	for i, name := range names {
		var err error
		if numbers[i], err = f.port(name); err != nil {
			return nil, err
		}
	}
	slices.Sort(numbers)
	return slices.Clone(slices.Compact(numbers)), nil // the clone frees what repeats took
}
