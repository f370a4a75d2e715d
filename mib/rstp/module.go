// Package rstp declares RSTP-MIB (RFC 4318), whose objects exist while mstpd answers for the bridge.
package rstp

import (
	"bridgemibd/bridge"
	"bridgemibd/mib/internal/dot1"
)

var dot1dStp = dot1.Bridge.Sub(2)

// source is for the object reference.
const source = "mstpd"

// Module returns RSTP-MIB.
func Module() dot1.Module {
	return dot1.Module{Name: "RSTP-MIB", ID: dot1.MIB2.Sub(134), Tables: []dot1.Table{scalars, extPortTable}}
}

func rapid(b *bridge.Bridge) bool { return b.STP.Rapid.Known }
