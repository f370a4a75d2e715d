package rig

import (
	"strings"

	"bridgemibd/internal/test/lab"
)

// Writable returns each instance that the RFCs let a manager write, with the value that it reads.
func Writable(snmp *lab.Client) (assignments []string) {
	for _, root := range []string{"dot1dBridge", "rbridgeMIB"} {
		for _, v := range snmp.Walk(root) {
			if object, _, _ := v.OID.Object(); strings.HasPrefix(object.Access, "read-") && object.Access != "read-only" {
				assignments = append(assignments, v.String())
			}
		}
	}
	return assignments
}
