package hostmib

import (
	"bridgemibd/agentx"
	"bridgemibd/bridge"
	"bridgemibd/internal/linux/netdev"
	"bridgemibd/mib"
)

var (
	system      = mib2.Sub(1)
	interfaces  = mib2.Sub(2)
	ifEntry     = interfaces.Sub(2, 1)
	ifMIB       = mib2.Sub(31)
	ifXEntry    = ifMIB.Sub(1, 1, 1)
	ifStack     = ifMIB.Sub(1, 2)
	lagMIB      = agentx.OID{1, 2, 840, 10006, 300, 43}
	systemMIBID = agentx.OID{1, 3, 6, 1, 6, 3, 1}
)

// The columns that are taken over from snmpd. Whole ones need no unregistering as ports come and go.
const typeColumn, adminStatusColumn, aliasColumn = 3, 7, 18

// What to register for DefaultModules and for ContextModules.
var (
	DefaultSubtrees = []agentx.OID{ifEntry.Sub(typeColumn), ifEntry.Sub(adminStatusColumn), ifXEntry.Sub(aliasColumn), ifStack, lagMIB}
	ContextSubtrees = []agentx.OID{system, interfaces, ifMIB.Sub(1, 1)}
)

// DefaultModules go with snmpd's own objects, and have rows for every interface of the host.
func DefaultModules(s *Source) []module {
	all := deviceRows(func(*bridge.Bridge) []*netdev.Device { return s.now().devices })
	return []module{{Name: "IF-MIB", ID: ifMIB, Tables: []table{
		mib.NewTable(ifEntry, all, ifType, ifAdminStatus), mib.NewTable(ifXEntry, all, ifAlias), stackTable(s),
	}}, lagModule(s)}
}

// ContextModules make a bridge's context a switch of its own, whose interfaces are the bridge and its ports.
func ContextModules(s *Source) []module {
	return []module{systemModule(s), {Name: "IF-MIB", ID: ifMIB, Tables: contextTables(s)}}
}

// AllModules declares each object once, for looking names up.
func AllModules(s *Source) []module {
	return []module{systemModule(s), {Name: "IF-MIB", ID: ifMIB, Tables: append(contextTables(s), stackTable(s))}, lagModule(s)}
}
