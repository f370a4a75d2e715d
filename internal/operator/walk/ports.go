package walk

import (
	"slices"
	"strconv"
	"strings"

	"bridgemibd/mib"
)

// Ports holds the names of a bridge's ports, and of all interfaces.
type Ports struct{ ByNumber, ByIfIndex map[uint32]string }

// namesFor returns the names that go with an index or an object, or nil if that stands for no port.
func (p Ports) namesFor(name string) map[uint32]string {
	switch {
	case slices.Contains([]string{
		"ifIndex", "ifStackHigherLayer", "ifStackLowerLayer", "dot1dBasePortIfIndex",
		"dot3adAggIndex", "dot3adAggPortIndex", "dot3adAggPortListPorts", "dot3adAggPortSelectedAggID", "dot3adAggPortAttachedAggID",
	}, name):
		return p.ByIfIndex
	case strings.HasPrefix(name, "dot3ad") || strings.HasSuffix(name, "DesignatedPort"): // LACP's and STP's own numbers
		return nil
	case strings.HasSuffix(name, "Port") || strings.HasSuffix(name, "Ports") && name != "dot1dBaseNumPorts" && name != "rbridgeBaseNumPorts",
		strings.HasSuffix(name, "AllowedToGoTo"), strings.HasSuffix(name, "Learnt"):
		return p.ByNumber
	}
	return nil
}

func spell(names map[uint32]string, number string) string {
	if parsed, err := strconv.ParseUint(number, 10, 32); err == nil && names[uint32(parsed)] != "" {
		return names[uint32(parsed)]
	}
	return number
}

// Spell puts names in place of the numbers of ports, in an instance's index and its decoded value.
func (p Ports) Spell(object *mib.Object, instance Instance) Instance {
	parts := strings.Split(instance.Index, ".")
	for i, name := range object.IndexNames() {
		if i < len(parts) {
			parts[i] = spell(p.namesFor(name), parts[i])
		}
	}
	instance.Index = strings.Join(parts, ".")
	names := p.namesFor(object.Name)
	if list, isList := strings.CutPrefix(instance.Text, "{"); !isList {
		instance.Text = spell(names, instance.Text)
	} else if names != nil {
		members := strings.Split(strings.TrimSuffix(list, "}"), ",")
		for i, member := range members {
			members[i] = spell(names, member)
		}
		instance.Text = "{" + strings.Join(members, ",") + "}"
	}
	return instance
}

// numberOf reads a name at the start of some fields, for the index at a position. It takes several fields for a name such as bond0.10.
func (p Ports) numberOf(object *mib.Object, position int, fields []string) (number uint32, taken int) {
	if object == nil || position >= len(object.IndexNames()) {
		return 0, 0
	}
	for taken = len(fields); taken > 0; taken-- {
		for number, name := range p.namesFor(object.IndexNames()[position]) {
			if name == strings.Join(fields[:taken], ".") {
				return number, taken
			}
		}
	}
	return 0, 0
}
