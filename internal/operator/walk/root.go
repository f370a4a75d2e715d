// Package walk reads and spells the names and values of the walk command.
package walk

import (
	"fmt"
	"net"
	"slices"
	"strings"

	"bridgemibd/agentx"
	"bridgemibd/internal/catalog"
	"bridgemibd/mib"
)

const (
	mib2           = "1.3.6.1.2.1."
	lagMIB         = "1.2.840.10006.300.43"
	maxSuggestions = 5
)

// ParseRoot reads an OID, or the name of an object, table or group and perhaps part of an index.
// Names may have any case and a MODULE:: before them, and a MAC address in an index may have colons.
// ports is called only if an object's index has something else, which may be a port's name.
func ParseRoot(tree *catalog.Tree, text string, ports func() Ports) (agentx.OID, error) {
	if text == "" || strings.ContainsAny(text[:1], ".0123456789") {
		return agentx.ParseOID(text)
	}
	if _, name, qualified := strings.Cut(text, "::"); qualified {
		text = name
	}
	fields := strings.Split(text, ".")
	root, err := lookUp(names(tree), fields[0])
	if err != nil {
		return nil, err
	}
	object := tree.Object(root)
	for position, rest := 0, fields[1:]; len(rest) > 0; position++ {
		field, taken := rest[0], 1
		if address, err := net.ParseMAC(field); err == nil && strings.ContainsAny(field, ":-") {
			root = mib.AppendOctets(root, address)
		} else if number, err := agentx.ParseOID(field); err == nil {
			root = append(root, number...)
		} else if number, length := ports().numberOf(object, position, rest); length > 0 {
			root, taken = append(root, number), length
		} else {
			return nil, fmt.Errorf("%q in the index of %s is neither a number, nor a MAC address, nor a port that belongs there; another bridge's needs --bridge", field, fields[0])
		}
		rest = rest[taken:]
	}
	return root, nil
}

func names(tree *catalog.Tree) map[string]string {
	oids := map[string]string{}
	add := func(root string, below map[string]string) {
		for name, oid := range below {
			oids[name] = root + oid
			if stem, isTable := strings.CutSuffix(name, "Table"); isTable {
				oids[stem+"Entry"] = root + oid + ".1"
			}
		}
	}
	add(mib2, branches)
	add(lagMIB, lagBranches)
	for _, object := range tree.Objects() {
		oids[object.Name] = object.OID.String()
	}
	return oids
}

// Names lists the names that contain a text, in any case.
func Names(tree *catalog.Tree, part string) []string { return containing(names(tree), part) }

func containing(oids map[string]string, part string) (found []string) {
	for name := range oids {
		if strings.Contains(strings.ToLower(name), strings.ToLower(part)) {
			found = append(found, name)
		}
	}
	slices.Sort(found)
	return found
}

func lookUp(oids map[string]string, wanted string) (agentx.OID, error) {
	similar := containing(oids, wanted)
	for _, name := range similar {
		if strings.EqualFold(name, wanted) {
			return agentx.ParseOID(oids[name])
		}
	}
	if len(similar) == 0 {
		return nil, fmt.Errorf("no object, table or group is named %q; walk with no name to see all", wanted)
	}
	return nil, fmt.Errorf("no object, table or group is named %q; try %s", wanted, strings.Join(similar[:min(len(similar), maxSuggestions)], ", "))
}
