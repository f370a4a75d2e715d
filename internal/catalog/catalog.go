// Package catalog says which MIB modules the agent serves.
package catalog

import (
	"slices"
	"time"

	"bridgemibd/agentx"
	"bridgemibd/bridge"
	"bridgemibd/internal/catalog/hostmib"
	"bridgemibd/mib"
	"bridgemibd/mib/dot1d"
	"bridgemibd/mib/pbridge"
	"bridgemibd/mib/qbridge"
	"bridgemibd/mib/rbridge"
	"bridgemibd/mib/rstp"
)

// Tree is the served objects in OID order.
type Tree = mib.Tree[*bridge.Bridge, *bridge.Draft]

// Reader looks instances up in one bridge.
type Reader = mib.Reader[*bridge.Bridge, *bridge.Draft]

// Module is a MIB module.
type Module = mib.Module[*bridge.Bridge, *bridge.Draft]

// Options choose the modules.
type Options struct {
	NoRBridge bool
	// NoRBridgeVLANs leaves out RBRIDGE-MIB's rows for each VLAN, which mean nothing without an engine.
	NoRBridgeVLANs bool
	// Uptime gives snmpd's sysUpTime at an instant. If nil, every instant is 0.
	Uptime func(time.Time) uint32
}

var rbridgeVlan = rbridge.Module().ID.Sub(1, 3)

// Modules returns the modules to serve.
func Modules(options Options) []Module {
	uptime := options.Uptime
	if uptime == nil {
		uptime = func(time.Time) uint32 { return 0 }
	}
	modules := []Module{dot1d.Module(), pbridge.Module(), qbridge.Module(uptime), rstp.Module()}
	if !options.NoRBridge {
		trill := rbridge.Module()
		if options.NoRBridgeVLANs {
			trill.Tables = slices.DeleteFunc(slices.Clone(trill.Tables), func(table mib.Table[*bridge.Bridge, *bridge.Draft]) bool {
				return mib.NewTree(Module{Tables: []mib.Table[*bridge.Bridge, *bridge.Draft]{table}}).Objects()[0].OID.HasPrefix(rbridgeVlan)
			})
		}
		modules = append(modules, trill)
	}
	return modules
}

// NewTree joins the bridge MIBs, and any other modules.
func NewTree(options Options, others ...Module) *Tree {
	return mib.NewTree(append(Modules(options), others...)...)
}

// Everything declares every object of every profile and context, for looking names up.
func Everything() *Tree { return NewTree(Options{}, hostmib.AllModules(&hostmib.Source{})...) }

// Subtrees returns what the agent registers with snmpd.
func Subtrees(options Options) []agentx.OID {
	subtrees := []agentx.OID{dot1d.Module().ID}
	if !options.NoRBridge {
		subtrees = append(subtrees, rbridge.Module().ID)
	}
	return subtrees
}
