// Package rstp declares RSTP-MIB (RFC 4318).
package rstp

import "bridgemibd/mib/internal/dot1"

// Module returns RSTP-MIB.
func Module() dot1.Module { return dot1.Module{Name: "RSTP-MIB", ID: dot1.MIB2.Sub(134)} }
