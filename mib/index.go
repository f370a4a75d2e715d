package mib

import (
	"fmt"
	"math"
	"net"
	"slices"
	"strings"

	"bridgemibd/agentx"
)

// IndexPart is one object of a table's INDEX clause.
type IndexPart struct {
	name string
	// forms are the encodings that the part can take; only strings have several.
	forms []form
	isMAC bool
}

// form gives the range of each sub-identifier of an index of one length.
type form []digit

type digit struct {
	min, max uint32
	// pinned keeps GetNext from moving on to the digit's next value.
	pinned bool
}

// NumberIndex is an integer in a range.
func NumberIndex(name string, lowest, highest uint32) IndexPart {
	return IndexPart{name: name, forms: []form{{{min: lowest, max: highest}}}}
}

// MACIndex is a MacAddress.
func MACIndex(name string) IndexPart {
	return IndexPart{name: name, forms: []form{octetDigits(6)}, isMAC: true}
}

// StringIndex is a length-prefixed string that has one of the given lengths.
func StringIndex(name string, lengths ...uint32) IndexPart {
	part := IndexPart{name: name}
	for _, length := range lengths {
		part.forms = append(part.forms, append(form{{min: length, max: length}}, octetDigits(int(length))...))
	}
	return part
}

// TimeMarkIndex is a TimeFilter. GetNext stays at the mark that it was given,
// so that a walk passes the table once (RFC 4502, TimeFilter).
func TimeMarkIndex(name string) IndexPart {
	return IndexPart{name: name, forms: []form{{{max: math.MaxUint32, pinned: true}}}}
}

func octetDigits(count int) form { return slices.Repeat(form{{max: math.MaxUint8}}, count) }

// indexSpace is the set of all well-formed indexes of a table.
type indexSpace []form

func newIndexSpace(parts []IndexPart) indexSpace {
	space := indexSpace{nil}
	for _, part := range parts {
		var longer indexSpace
		for _, head := range space {
			for _, tail := range part.forms {
				longer = append(longer, slices.Concat(head, tail))
			}
		}
		space = longer
	}
	return space
}

func (space indexSpace) contains(index agentx.OID) bool {
	return slices.ContainsFunc(space, func(f form) bool {
		return len(f) == len(index) && f.validDigits(index) == len(f)
	})
}

// after writes to buffer the lowest well-formed index above any given suffix.
func (space indexSpace) after(buffer, suffix agentx.OID) (agentx.OID, bool) {
	best := buffer[:0]
	for _, f := range space {
		both, found := f.appendAfter(best, suffix)
		if candidate := both[len(best):]; found && (len(best) == 0 || candidate.Compare(best) < 0) {
			best = both[:copy(both, candidate)]
		}
	}
	return best, len(best) > 0
}

// validDigits counts the leading sub-identifiers that are in range.
func (f form) validDigits(suffix agentx.OID) int {
	count := 0
	for count < min(len(f), len(suffix)) && f[count].min <= suffix[count] && suffix[count] <= f[count].max {
		count++
	}
	return count
}

func (f form) appendAfter(out, suffix agentx.OID) (agentx.OID, bool) {
	kept := f.validDigits(suffix)
	if kept < len(f) && (kept == len(suffix) || suffix[kept] < f[kept].min) {
		out = append(out, suffix[:kept]...)
	} else {
		// Every index that starts with the valid digits is too low: carry.
		for kept > 0 && suffix[kept-1] == f[kept-1].max {
			kept--
		}
		if kept == 0 || f[kept-1].pinned {
			return out, false
		}
		out = append(out, suffix[:kept]...)
		out[len(out)-1]++
	}
	for _, d := range f[kept:] {
		out = append(out, d.min)
	}
	return out, true
}

// formatIndex spells an index for people: MAC addresses with colons, the rest dotted.
func formatIndex(parts []IndexPart, index agentx.OID) string {
	var fields []string
	for _, part := range parts {
		at := slices.IndexFunc(part.forms, func(f form) bool { return f.validDigits(index) == len(f) })
		if at < 0 {
			break
		}
		field := index[:len(part.forms[at])]
		index = index[len(field):]
		if part.isMAC {
			fields = append(fields, net.HardwareAddr(IndexOctets(nil, field)).String())
		} else {
			fields = append(fields, fmt.Sprint(field))
		}
	}
	if len(index) > 0 {
		fields = append(fields, index.String())
	}
	return strings.Join(fields, ".")
}

// IndexOctets appends to out the octets that part of a well-formed index spells.
func IndexOctets(out []byte, subIDs agentx.OID) []byte {
	for _, subID := range subIDs {
		out = append(out, byte(subID))
	}
	return out
}

// AppendOctets appends one sub-identifier for each octet.
func AppendOctets(index agentx.OID, octets []byte) agentx.OID {
	for _, octet := range octets {
		index = append(index, uint32(octet))
	}
	return index
}
