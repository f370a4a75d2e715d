package bridge

// Frames counts frames in both directions.
type Frames struct{ In, Out uint64 }

// Counters reads what the kernel sends no events for. A value is at most a
// second old; false means that the kernel has none, as for a port just deleted.
type Counters interface {
	PortFrames(ifIndex int32) (Frames, bool)
	VLANFrames(ifIndex int32, vid VID) (Frames, bool)
	ForwardTransitions(ifIndex int32) (uint64, bool)
}
