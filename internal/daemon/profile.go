package daemon

import (
	"path"
	"slices"

	"bridgemibd/bridge"
	"bridgemibd/bridge/kernel"
	"bridgemibd/internal/feature"
)

// Profile is all in which the classic behaviour and that of a managed switch differ.
type Profile struct {
	Numbering        kernel.Numbering
	HideOwnAddresses bool
	Manner           bridge.Manner
	// ServesInterfaces adds the modules of package hostmib.
	ServesInterfaces bool
	// Terse leaves out the rows for each VLAN that only an RBridge must have, unless an engine can attach.
	Terse bool
	// Protect names the ports that no SET may cut off, perhaps with feature.GatewayPorts among them.
	Protect []string
	// Ephemeral are patterns of the names that are used again for other things.
	Ephemeral Patterns
}

// Switch is what managers expect of a switch. The zero Profile is the classic one.
func Switch() Profile {
	return Profile{
		Numbering: kernel.Automatic, HideOwnAddresses: true, ServesInterfaces: true, Terse: true,
		Manner:    bridge.Manner{PadsPortLists: true, MovesNativeVLAN: true, NamesDatabaseByUplink: true},
		Protect:   []string{feature.GatewayPorts},
		Ephemeral: Patterns{"tap*", "vnet*", "veth*", "fwpr*", "fwln*", "fwbr*", "br-????????????"},
	}
}

// Patterns are in the shell's syntax.
type Patterns []string

// Match reports whether any pattern matches the whole name.
func (p Patterns) Match(name string) bool {
	return slices.ContainsFunc(p, func(pattern string) bool {
		matched, _ := path.Match(pattern, name) // the flag refuses a malformed one
		return matched
	})
}
