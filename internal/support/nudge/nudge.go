// Package nudge wakes a goroutine without waiting for it.
package nudge

// Send leaves a signal in a channel of capacity 1, unless one is waiting there already.
func Send(to chan<- struct{}) {
	select {
	case to <- struct{}{}:
	default:
	}
}
