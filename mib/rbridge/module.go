// Package rbridge declares RBRIDGE-MIB (RFC 6850).
package rbridge

import "bridgemibd/mib/internal/dot1"

// Module returns RBRIDGE-MIB.
func Module() dot1.Module { return dot1.Module{Name: "RBRIDGE-MIB", ID: dot1.MIB2.Sub(214)} }
