package daemon

import (
	"slices"
	"time"

	"bridgemibd/agentx"
	"bridgemibd/bridge"
	"bridgemibd/internal/catalog"
	"bridgemibd/internal/catalog/hostmib"
	"bridgemibd/internal/feature"
	"bridgemibd/mib"
)

// trees are what each kind of context serves.
type trees struct {
	inDefault, inNamed *catalog.Tree
	// withoutBridge is what the default context serves while it has no bridge: snmpd's columns must not go with that.
	withoutBridge *catalog.Tree
	host          *hostmib.Source
}

// newTrees also returns what to register for them.
func newTrees(options Options, uptime func(time.Time) uint32) (trees, agentx.Config) {
	served := catalog.Options{NoRBridge: options.NoRBridge, NoRBridgeVLANs: options.Terse && options.TRILLSocket == "", Uptime: uptime}
	config := agentx.Config{Subtrees: catalog.Subtrees(served)}
	config.ID = config.Subtrees[0]
	for _, module := range catalog.Modules(served) {
		config.Capabilities = append(config.Capabilities, agentx.Capability{ID: module.ID, Description: module.Name + " (bridgemibd)"})
	}
	t := trees{host: &hostmib.Source{Uptime: uptime, System: options.System}}
	if !options.ServesInterfaces {
		tree := catalog.NewTree(served)
		t.inDefault, t.inNamed, t.withoutBridge = tree, tree, mib.NewTree[*bridge.Bridge]()
		return t, config
	}
	hostWide := hostmib.DefaultModules(t.host)
	t.inDefault, t.withoutBridge = catalog.NewTree(served, hostWide...), mib.NewTree(hostWide...)
	t.inNamed = catalog.NewTree(served, hostmib.ContextModules(t.host)...)
	config.InDefaultContext, config.InNamedContexts = hostmib.DefaultSubtrees, hostmib.ContextSubtrees
	return t, config
}

func (t trees) of(context string) *catalog.Tree {
	if context == "" {
		return t.inDefault
	}
	return t.inNamed
}

// hooks keep the interfaces from lagging behind a bridge's ports.
func (t trees) hooks() feature.Hooks {
	return feature.Hooks{Observe: func(before, after *bridge.Bridge) {
		if before == nil || after == nil || !slices.EqualFunc(before.Ports, after.Ports, func(p, q *bridge.Port) bool {
			return p == q || p.IfIndex == q.IfIndex && p.Name == q.Name && p.Enabled == q.Enabled && p.Carrier == q.Carrier
		}) {
			t.host.Forget()
		}
	}}
}
