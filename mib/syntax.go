package mib

import (
	"errors"
	"fmt"
	"net"
	"strconv"
	"unicode/utf8"

	"bridgemibd/agentx"
)

// Number is any Go type that a numeric column can read.
type Number interface {
	~int | ~int32 | ~int64 | ~uint8 | ~uint16 | ~uint32 | ~uint64
}

func number[S, D, R any, T Number](wire agentx.Type, subID uint32, name string, get func(S, R) T) *Field[S, D, R, T] {
	return &Field[S, D, R, T]{
		column: column[S, D, R]{
			subID: subID,
			info:  Object{Name: name, Type: wire},
			read: func(state S, row R, _ *buffers) agentx.Value {
				value := int64(get(state, row))
				if wire == agentx.Counter32 || wire == agentx.TimeTicks {
					value = int64(uint32(value))
				}
				return agentx.Value{Type: wire, Number: value}
			},
		},
		decode: func(value agentx.Value) (T, error) {
			if int64(T(value.Number)) != value.Number {
				return 0, fmt.Errorf("%d is out of range", value.Number)
			}
			return T(value.Number), nil
		},
	}
}

// Integer declares an Integer32.
func Integer[S State[D], D, R any, T Number](subID uint32, name string, get func(S, R) T) *Field[S, D, R, T] {
	return number[S, D](agentx.Integer, subID, name, get)
}

// Unsigned declares an Unsigned32 or a Gauge32.
func Unsigned[S State[D], D, R any, T Number](subID uint32, name string, get func(S, R) T) *Field[S, D, R, T] {
	return number[S, D](agentx.Gauge32, subID, name, get)
}

// Counter32 declares a counter that shows the low 32 bits of its value.
func Counter32[S State[D], D, R any, T Number](subID uint32, name string, get func(S, R) T) *Field[S, D, R, T] {
	return number[S, D](agentx.Counter32, subID, name, get)
}

// Counter64 declares a 64-bit counter.
func Counter64[S State[D], D, R any](subID uint32, name string, get func(S, R) uint64) *Field[S, D, R, uint64] {
	return number[S, D](agentx.Counter64, subID, name, get)
}

// TimeTicks declares a time in hundredths of a second.
func TimeTicks[S State[D], D, R any, T Number](subID uint32, name string, get func(S, R) T) *Field[S, D, R, T] {
	return number[S, D](agentx.TimeTicks, subID, name, get)
}

// Labels names the values of an enumeration, or the positions of BITS.
type Labels map[int64]string

// Enum declares an enumerated INTEGER.
func Enum[S State[D], D, R any, T Number](subID uint32, name string, labels Labels, get func(S, R) T) *Field[S, D, R, T] {
	field := Integer(subID, name, get)
	field.column.info.Labels = labels
	return field
}

// Switch declares an INTEGER whose value 1 means true and 2 false, with their labels.
func Switch[S State[D], D, R any](subID uint32, name, on, off string, get func(S, R) bool) *Field[S, D, R, bool] {
	enum := Enum(subID, name, Labels{1: on, 2: off}, func(state S, row R) int {
		if get(state, row) {
			return 1
		}
		return 2
	})
	return &Field[S, D, R, bool]{
		column: enum.column,
		decode: func(value agentx.Value) (bool, error) { return value.Number == 1, nil },
	}
}

// Truth declares a TruthValue.
func Truth[S State[D], D, R any](subID uint32, name string, get func(S, R) bool) *Field[S, D, R, bool] {
	return Switch(subID, name, "true", "false", get)
}

// Identifier declares a read-only OBJECT IDENTIFIER.
func Identifier[S State[D], D, R any](subID uint32, name string, get func(S, R) agentx.OID) *Field[S, D, R, agentx.OID] {
	return &Field[S, D, R, agentx.OID]{column: column[S, D, R]{
		subID: subID,
		info:  Object{Name: name, Type: agentx.ObjectIdentifier},
		read: func(state S, row R, _ *buffers) agentx.Value {
			return agentx.Value{Type: agentx.ObjectIdentifier, OID: get(state, row)}
		},
	}}
}

// Convention is a textual convention on OCTET STRING whose values have the Go type T.
type Convention[T any] struct {
	// Length is the fixed length, or 0 if it varies.
	Length int64
	Append func(out []byte, value T) []byte
	// Parse is handed octets of a permitted length. Its error is wrongValue.
	Parse func(octets []byte) (T, error)
	// Format spells octets of a permitted length for people.
	Format func(octets []byte) string
}

// Octets declares an OCTET STRING.
func Octets[S State[D], D, R, T any](subID uint32, name string, convention Convention[T], get func(S, R) T) *Field[S, D, R, T] {
	field := &Field[S, D, R, T]{
		column: column[S, D, R]{
			subID: subID,
			info:  Object{Name: name, Type: agentx.OctetString, formatOctets: convention.Format},
			read: func(state S, row R, buffers *buffers) agentx.Value {
				buffers.octets = convention.Append(buffers.octets[:0], get(state, row))
				return agentx.Value{Type: agentx.OctetString, Octets: buffers.octets}
			},
		},
		decode: func(value agentx.Value) (T, error) { return convention.Parse(value.Octets) },
	}
	if convention.Length > 0 {
		return field.Range(convention.Length, convention.Length)
	}
	return field
}

// MAC declares a MacAddress.
func MAC[S State[D], D, R any, T ~[6]byte](subID uint32, name string, get func(S, R) T) *Field[S, D, R, T] {
	return Octets(subID, name, Convention[T]{
		Length: 6,
		Append: func(out []byte, address T) []byte { return append(out, address[:]...) },
		Parse:  func(octets []byte) (T, error) { return T(octets), nil },
		Format: func(octets []byte) string { return net.HardwareAddr(octets).String() },
	}, get)
}

// Text declares an SnmpAdminString. It is always shown quoted, so that no
// value can pass for a log line or steer a terminal.
func Text[S State[D], D, R any](subID uint32, name string, get func(S, R) string) *Field[S, D, R, string] {
	return Octets(subID, name, Convention[string]{
		Append: func(out []byte, text string) []byte { return append(out, text...) },
		Parse: func(octets []byte) (string, error) {
			if !utf8.Valid(octets) {
				return "", errors.New("the text is not UTF-8")
			}
			return string(octets), nil
		},
		Format: func(octets []byte) string { return strconv.Quote(string(octets)) },
	}, get)
}

// Bits declares read-only BITS of up to eight positions. Position 0 is 0x80.
func Bits[S State[D], D, R any](subID uint32, name string, labels Labels, get func(S, R) uint8) *Field[S, D, R, uint8] {
	field := Octets(subID, name, Convention[uint8]{
		Append: func(out []byte, bits uint8) []byte { return append(out, bits) },
		Format: labels.formatBits,
	}, get)
	field.column.info.Labels = labels
	return field
}
