// Package release judges the running kernel: its age, and the modules that it has.
package release

import (
	"fmt"
	"slices"

	"golang.org/x/sys/unix"
)

// Problem says why the running kernel is not supported, or nothing.
func Problem() string { return problemOf(Running()) }

// Running names the running kernel, as "uname -r" does.
func Running() string {
	var system unix.Utsname
	_ = unix.Uname(&system) // fails only for a bad pointer
	return unix.ByteSliceToString(system.Release[:])
}

func problemOf(release string) string {
	var major, minor int
	if _, err := fmt.Sscanf(release, "%d.%d", &major, &minor); err != nil || slices.Compare([]int{major, minor}, []int{5, 10}) >= 0 {
		return ""
	}
	return fmt.Sprintf("Linux %s is older than 5.10, the oldest that bridgemibd supports; values may be missing and SETs may fail", release)
}
