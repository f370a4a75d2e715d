package dot1

import "bridgemibd/bridge"

// FrameCounts finds a row's frame counters. Its methods are getters.
type FrameCounts[R any] func(*bridge.Bridge, R) (bridge.Frames, bool)

// PortFrames are a port device's counters.
var PortFrames FrameCounts[*bridge.Port] = func(b *bridge.Bridge, port *bridge.Port) (bridge.Frames, bool) {
	return b.Counters.PortFrames(port.IfIndex)
}

// Known is false for a row that has just gone, which must not read as a counter reset.
func (f FrameCounts[R]) Known(b *bridge.Bridge, row R) bool {
	_, known := f(b, row)
	return known
}

// In counts the frames received.
func (f FrameCounts[R]) In(b *bridge.Bridge, row R) uint64 {
	frames, _ := f(b, row)
	return frames.In
}

// Out counts the frames sent.
func (f FrameCounts[R]) Out(b *bridge.Bridge, row R) uint64 {
	frames, _ := f(b, row)
	return frames.Out
}

// InOverflows counts the times that a 32-bit In has wrapped.
func (f FrameCounts[R]) InOverflows(b *bridge.Bridge, row R) uint64 { return f.In(b, row) >> 32 }

// OutOverflows counts the times that a 32-bit Out has wrapped.
func (f FrameCounts[R]) OutOverflows(b *bridge.Bridge, row R) uint64 { return f.Out(b, row) >> 32 }
