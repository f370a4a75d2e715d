// Package standard reads testdata/objects.tsv, the list of what the RFCs say about each object.
// Tests take their expectations from it; the product never does.
package standard

import (
	"slices"
	"strings"
)

// Object is one scalar, column or notification.
type Object struct {
	Module     string   // BRIDGE-MIB
	Name       string   // dot1dBasePort
	OID        []uint32 // without an instance
	WireType   string   // INTEGER, Gauge32, Counter32, Counter64, TimeTicks, OCTETS or OID; empty for a notification
	Convention string   // the textual convention, such as PortList or BITS, if any
	Ranges     []Range  // the allowed values, or for OCTETS the allowed lengths; empty if the type is the only limit
	Labels     []Label  // the members of an enumeration, or the named bits of BITS
	Access     string   // read-only, read-write, read-create, not-accessible or notification
	Index      []string // the names of the index objects; empty for a scalar
	Default    string   // DEFVAL, as the MIB spells it
	MustRetain bool     // the value must survive a restart
}

// Range is an interval that includes both ends.
type Range struct{ Min, Max int64 }

// Label is a named number.
type Label struct {
	Name   string
	Number int64
}

// Readable reports whether a GET may return the object.
func (o Object) Readable() bool { return strings.HasPrefix(o.Access, "read-") }

// Writable reports whether a SET may change the object.
func (o Object) Writable() bool { return o.Access == "read-write" || o.Access == "read-create" }

// Allows reports whether n is a legal value or, for OCTETS, a legal length.
func (o Object) Allows(n int64) bool {
	if len(o.Labels) > 0 && o.Convention != "BITS" {
		_, ok := o.LabelOf(n)
		return ok
	}
	return len(o.Ranges) == 0 || slices.ContainsFunc(o.Ranges, func(r Range) bool { return r.Min <= n && n <= r.Max })
}

// LabelOf returns the name of an enumeration's member, or of a bit.
func (o Object) LabelOf(n int64) (string, bool) {
	for _, label := range o.Labels {
		if label.Number == n {
			return label.Name, true
		}
	}
	return "", false
}

// NumberOf is the inverse of LabelOf.
func (o Object) NumberOf(name string) (int64, bool) {
	for _, label := range o.Labels {
		if label.Name == name {
			return label.Number, true
		}
	}
	return 0, false
}
