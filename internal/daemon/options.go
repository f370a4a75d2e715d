// Package daemon assembles the agent: the kernel mirror, the store, the MIB
// tree and the AgentX session, and the features that hook into them.
package daemon

import (
	"log/slog"

	"bridgemibd/agentx"
	"bridgemibd/bridge/kernel"
)

// Options are the command line's choices.
type Options struct {
	AgentX   agentx.Address
	StateDir string
	// Bridge is served in the default context. If empty, the agent chooses.
	Bridge           string
	Numbering        kernel.Numbering
	ReadOnly         bool
	HideOwnAddresses bool

	Version string
	Logger  *slog.Logger
}
