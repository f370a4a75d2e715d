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
	NoRBridge        bool
	// TRILLSocket is where a TRILL engine connects. If empty, none can.
	TRILLSocket string
	// Mstpctl is mstpd's control program: a path, or a name to look up in PATH.
	Mstpctl string

	Version string
	Logger  *slog.Logger
}
