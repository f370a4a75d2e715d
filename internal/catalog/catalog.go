// Package catalog says which MIB modules the agent serves.
package catalog

import (
	"time"

	"bridgemibd/agentx"
	"bridgemibd/bridge"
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
	// Uptime gives snmpd's sysUpTime at an instant. If nil, every instant is 0.
	Uptime func(time.Time) uint32
}

// Modules returns the modules to serve.
func Modules(options Options) []Module {
	uptime := options.Uptime
	if uptime == nil {
		uptime = func(time.Time) uint32 { return 0 }
	}
	modules := []Module{dot1d.Module(), pbridge.Module(), qbridge.Module(uptime), rstp.Module()}
	if !options.NoRBridge {
		modules = append(modules, rbridge.Module())
	}
	return modules
}

// NewTree joins the modules to serve.
func NewTree(options Options) *Tree { return mib.NewTree(Modules(options)...) }

// Subtrees returns what the agent registers with snmpd.
func Subtrees(options Options) []agentx.OID {
	subtrees := []agentx.OID{dot1d.Module().ID}
	if !options.NoRBridge {
		subtrees = append(subtrees, rbridge.Module().ID)
	}
	return subtrees
}
