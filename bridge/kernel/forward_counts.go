package kernel

import "sync"

// forwardCounts carries each port's count of forward transitions on from the last that the kernel told.
// Recent kernels refuse to tell it for a port with some 1,500 VLANs, whose statistics outgrow a netlink attribute.
type forwardCounts struct {
	mu     sync.Mutex
	byPort map[int32]uint64
}

func newForwardCounts() *forwardCounts { return &forwardCounts{byPort: map[int32]uint64{}} }

func (f *forwardCounts) join(ifIndex int32) {
	f.mu.Lock()
	defer f.mu.Unlock()
	f.byPort[ifIndex] = 0
}

func (f *forwardCounts) leave(ifIndex int32) {
	f.mu.Lock()
	defer f.mu.Unlock()
	delete(f.byPort, ifIndex)
}

// update changes a port's count and returns it. It reports false for a device that is no port.
func (f *forwardCounts) update(ifIndex int32, change func(uint64) uint64) (uint64, bool) {
	f.mu.Lock()
	defer f.mu.Unlock()
	count, isPort := f.byPort[ifIndex]
	if isPort {
		count = change(count)
		f.byPort[ifIndex] = count
	}
	return count, isPort
}
