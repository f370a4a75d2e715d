// Package daemon assembles the agent from the kernel's mirror, the store, the MIB tree, the AgentX
// session and the features. It serves each bridge in a context, runs SETs and restores settings.
package daemon

import (
	"bridgemibd/agentx"
	"bridgemibd/internal/catalog/hostmib"
	"bridgemibd/internal/feature"
)

// Options are the command line's choices.
type Options struct {
	feature.Config
	AgentX agentx.Address
	// Bridge is served in the default context. If empty, the agent chooses.
	Bridge string
	Profile
	// Enforce undoes drift, which is otherwise only logged.
	Enforce bool
	// System gives snmpd's system group, for a profile that serves it in the bridges' contexts.
	System  func() hostmib.System
	Version string
}

// HasContext reports whether a bridge is served in the context of its name.
func (o Options) HasContext(name string) bool { return !o.Ephemeral.Match(name) || name == o.Bridge }
