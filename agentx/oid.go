package agentx

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// OID is an object identifier.
type OID []uint32

// ParseOID reads dotted notation, with or without a leading dot.
func ParseOID(text string) (OID, error) {
	var oid OID
	for part := range strings.SplitSeq(strings.TrimPrefix(text, "."), ".") {
		subID, err := strconv.ParseUint(part, 10, 32)
		if err != nil {
			return nil, fmt.Errorf("%q is not an OID: %q is not a number from 0 to 4294967295", text, part)
		}
		oid = append(oid, uint32(subID))
	}
	return oid, nil
}

// Sub returns a new OID below o.
func (o OID) Sub(subIDs ...uint32) OID { return slices.Concat(o, subIDs) }

// Compare orders OIDs as SNMP does.
func (o OID) Compare(other OID) int { return slices.Compare(o, other) }

// HasPrefix reports whether o is prefix or lies below it.
func (o OID) HasPrefix(prefix OID) bool {
	return len(o) >= len(prefix) && slices.Equal(o[:len(prefix)], prefix)
}

// String returns dotted notation with no leading dot.
func (o OID) String() string {
	var text []byte
	for i, subID := range o {
		if i > 0 {
			text = append(text, '.')
		}
		text = strconv.AppendUint(text, uint64(subID), 10)
	}
	return string(text)
}
