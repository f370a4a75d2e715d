package mib

import (
	"fmt"
	"strconv"
	"strings"

	"bridgemibd/agentx"
)

// Object describes a declared column or scalar.
type Object struct {
	Module string
	Name   string
	OID    agentx.OID
	Type   agentx.Type
	// Range limits a number or a string's length; nil means the type's own limits.
	Range  *Range
	Labels Labels

	Writable bool
	Retained bool
	// Absent objects are never served; Note says why.
	Absent bool
	Source string
	Note   string

	index        []IndexPart
	formatOctets func([]byte) string
}

// Range is an inclusive interval.
type Range struct{ Min, Max int64 }

func (r *Range) admits(value int64) bool { return r == nil || r.Min <= value && value <= r.Max }

// String spells the range as the SMI does.
func (r *Range) String() string {
	if r.Min == r.Max {
		return strconv.FormatInt(r.Min, 10)
	}
	return fmt.Sprintf("%d..%d", r.Min, r.Max)
}

// IndexNames lists the INDEX clause, which is empty for a scalar.
func (o *Object) IndexNames() []string {
	var names []string
	for _, part := range o.index {
		if part.name != "" {
			names = append(names, part.name)
		}
	}
	return names
}

// FormatName spells the name of one of the object's instances, such as dot1qPvid.3.
func (o *Object) FormatName(instance agentx.OID) string {
	if len(instance) <= len(o.OID) {
		return o.Name
	}
	return o.Name + "." + formatIndex(o.index, instance[len(o.OID):])
}

// FormatValue spells any value for people, decoded if it fits the object's syntax.
func (o *Object) FormatValue(value agentx.Value) string {
	fits := o.checkSyntax(value) == nil
	switch value.Type {
	case agentx.OctetString, agentx.Opaque, agentx.IPAddress:
		if fits && o.formatOctets != nil {
			return o.formatOctets(value.Octets)
		}
		return fmt.Sprintf("0x%.64x", value.Octets)
	case agentx.ObjectIdentifier:
		return value.OID.String()
	case agentx.Null, agentx.NoSuchObject, agentx.NoSuchInstance, agentx.EndOfMIBView:
		return "(none)"
	case agentx.Counter64:
		return strconv.FormatUint(uint64(value.Number), 10)
	default:
		if label, named := o.Labels[value.Number]; fits && named {
			return fmt.Sprintf("%s(%d)", label, value.Number)
		}
		return strconv.FormatInt(value.Number, 10)
	}
}

// checkSyntax makes the tests of RFC 3416, 4.2.5, steps 3 to 6.
func (o *Object) checkSyntax(value agentx.Value) error {
	switch {
	case value.Type != o.Type:
		return Refuse(agentx.WrongType, "the value must be of type %v, not %v", o.Type, value.Type)
	case value.Type == agentx.OctetString:
		if !o.Range.admits(int64(len(value.Octets))) {
			return Refuse(agentx.WrongLength, "the length must be %v, not %d", o.Range, len(value.Octets))
		}
	case !o.Range.admits(value.Number):
		return Refuse(agentx.WrongValue, "the value must be in %v", o.Range)
	case o.Labels != nil && o.Labels[value.Number] == "":
		return Refuse(agentx.WrongValue, "%d is not one of the enumerated values", value.Number)
	}
	return nil
}

func (labels Labels) formatBits(octets []byte) string {
	var names []string
	for position := range int64(len(octets) * 8) {
		if octets[position/8]&(0x80>>(position%8)) != 0 {
			names = append(names, fmt.Sprintf("%s(%d)", labels[position], position))
		}
	}
	return "{" + strings.Join(names, ", ") + "}"
}
