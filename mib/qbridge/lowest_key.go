package qbridge

import "cmp"

// lowestKey returns the lowest key that is not below from. The maps that it is used on are small.
func lowestKey[M ~map[K]V, K cmp.Ordered, V any](m M, from K) (lowest K, found bool) {
	for key := range m {
		if key >= from && (!found || key < lowest) {
			lowest, found = key, true
		}
	}
	return lowest, found
}
