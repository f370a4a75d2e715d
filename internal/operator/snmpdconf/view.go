package snmpdconf

import (
	"strconv"
	"strings"

	"bridgemibd/agentx"
)

// Family is a line of a view (RFC 3415, vacmViewTreeFamilyTable).
type Family struct {
	Line     Line
	Subtree  agentx.OID
	Excluded bool
	mask     []byte
}

// View is a set of OIDs.
type View []Family

// knownNames are those that configurations use and that could lead to the bridge MIBs.
var knownNames = map[string]string{
	"iso": "1", "org": "1.3", "dod": "1.3.6", "internet": "1.3.6.1", "mgmt": "1.3.6.1.2", "mib-2": "1.3.6.1.2.1",
	"dot1dBridge": "1.3.6.1.2.1.17", "rbridgeMIB": "1.3.6.1.2.1.214",
}

// ParseOID reads an OID as a configuration spells it. It returns nil for a name that lies elsewhere.
func ParseOID(text string) (oid agentx.OID) {
	if _, name, qualified := strings.Cut(text, "::"); qualified {
		text = name
	}
	for field := range strings.SplitSeq(strings.TrimPrefix(text, "."), ".") {
		if known, named := knownNames[field]; named {
			oid, field = nil, known
		}
		more, err := agentx.ParseOID(field)
		if err != nil {
			return nil
		}
		oid = append(oid, more...)
	}
	return oid
}

func (c *Config) view(name string) (view View) {
	if name == "_all_" {
		return View{{Subtree: agentx.OID{1}}}
	}
	for _, line := range c.All("view") {
		family := Family{Line: line, Subtree: ParseOID(line.Word(2)), Excluded: line.Word(1) == "excluded"}
		if line.Word(0) != name || family.Subtree == nil || !family.Excluded && line.Word(1) != "included" {
			continue
		}
		for _, octet := range strings.FieldsFunc(line.Word(3), func(r rune) bool { return r == '.' || r == ':' }) {
			bits, _ := strconv.ParseUint(strings.TrimPrefix(octet, "0x"), 16, 8)
			family.mask = append(family.mask, byte(bits))
		}
		view = append(view, family)
	}
	return view
}

// Covers reports whether the family applies to an OID.
func (f Family) Covers(oid agentx.OID) bool {
	for at, subID := range f.Subtree {
		wild := at/8 < len(f.mask) && f.mask[at/8]&(0x80>>(at%8)) == 0
		if at >= len(oid) || !wild && oid[at] != subID {
			return false
		}
	}
	return true
}

// Shows reports whether an OID is in the view: the longest family that covers it decides, then the greatest.
func (v View) Shows(oid agentx.OID) bool {
	best := Family{Excluded: true}
	for _, f := range v {
		if f.Covers(oid) && (len(f.Subtree) > len(best.Subtree) || len(f.Subtree) == len(best.Subtree) && f.Subtree.Compare(best.Subtree) >= 0) {
			best = f
		}
	}
	return !best.Excluded
}
