package catalog

import (
	"slices"

	"bridgemibd/agentx"
	"bridgemibd/mib/dot1d"
	"bridgemibd/mib/rbridge"
)

// hostTables are dot1dTpFdbTable, dot1qFdbTable, dot1qTpFdbTable and rbridgeUniFdbTable.
var hostTables = []agentx.OID{
	dot1d.Module().ID.Sub(4, 3), dot1d.Module().ID.Sub(7, 1, 2, 1), dot1d.Module().ID.Sub(7, 1, 2, 2), rbridge.Module().ID.Sub(1, 2, 4),
}

// HasHosts reports whether a table of learned addresses reaches into the names from first to all below last.
func HasHosts(first, last agentx.OID) bool {
	return slices.ContainsFunc(hostTables, func(table agentx.OID) bool { return reaches(table, first, last) })
}

var dot1dStp = dot1d.Module().ID.Sub(2)

// HasTree is as HasHosts, for the instances of the spanning tree.
func HasTree(first, last agentx.OID) bool { return reaches(dot1dStp, first, last) }

func reaches(subtree, first, last agentx.OID) bool {
	return (first.Compare(subtree) < 0 || first.HasPrefix(subtree)) && (last.Compare(subtree) >= 0 || subtree.HasPrefix(last))
}
