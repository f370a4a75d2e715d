// Package dot1d declares BRIDGE-MIB (RFC 4188).
package dot1d

import "bridgemibd/mib/internal/dot1"

var (
	dot1dBase   = dot1.Bridge.Sub(1)
	dot1dStp    = dot1.Bridge.Sub(2)
	dot1dTp     = dot1.Bridge.Sub(4)
	dot1dStatic = dot1.Bridge.Sub(5)
)

// Module returns BRIDGE-MIB.
func Module() dot1.Module {
	return dot1.Module{
		Name: "BRIDGE-MIB",
		ID:   dot1.Bridge,
		Tables: []dot1.Table{
			baseScalars, basePortTable, stpScalars, stpPortTable, tpScalars, tpFdbTable, tpPortTable, staticTable,
		},
	}
}
