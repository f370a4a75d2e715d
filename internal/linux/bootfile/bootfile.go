// Package bootfile helps to keep notes that must outlive the agent but not the
// kernel, such as what it has installed there. They are never synced.
package bootfile

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"strings"

	"golang.org/x/sys/unix"
)

// Kernel tells one boot, and one network namespace, from another. Notes from another are void.
func Kernel() (string, error) {
	boot, err := os.ReadFile("/proc/sys/kernel/random/boot_id")
	var namespace unix.Stat_t
	if err = errors.Join(err, unix.Stat("/proc/self/ns/net", &namespace)); err != nil {
		return "", fmt.Errorf("cannot tell this boot from the next: %w; the agent needs all of /proc", err)
	}
	return fmt.Sprintf("%s/%d/%d", strings.TrimSpace(string(boot)), namespace.Ino, namespaceCookie()), nil
}

// namespaceCookie is never reused, unlike an inode number. It is 0 before Linux 5.14.
func namespaceCookie() (cookie uint64) {
	if fd, err := unix.Socket(unix.AF_UNIX, unix.SOCK_DGRAM|unix.SOCK_CLOEXEC, 0); err == nil {
		cookie, _ = unix.GetsockoptUint64(fd, unix.SOL_SOCKET, unix.SO_NETNS_COOKIE)
		_ = unix.Close(fd)
	}
	return cookie
}

// Write replaces a file atomically. One temporary name will do, as the state directory has one agent.
func Write(path string, contents []byte) error {
	temporary := path + ".new"
	err := os.WriteFile(temporary, contents, 0o600)
	if err == nil {
		err = os.Rename(temporary, path)
	}
	if err != nil {
		_ = os.Remove(temporary) // there may be none
	}
	return err
}

// Remove removes a file, if it is there.
func Remove(path string) error {
	if err := os.Remove(path); !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	return nil
}
