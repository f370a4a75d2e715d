// Package daemon assembles the agent from the kernel's mirror, the store, the MIB tree, the AgentX
// session and the features. It serves each bridge in a context, runs SETs and restores settings.
package daemon

import (
	"bridgemibd/agentx"
	"bridgemibd/bridge/kernel"
	"bridgemibd/internal/feature"
)

// Options are the command line's choices.
type Options struct {
	feature.Config
	AgentX agentx.Address
	// Bridge is served in the default context. If empty, the agent chooses.
	Bridge           string
	Numbering        kernel.Numbering
	HideOwnAddresses bool
	Version          string
}
