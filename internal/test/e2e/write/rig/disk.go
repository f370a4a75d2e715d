package rig

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"

	"golang.org/x/sys/unix"

	"bridgemibd/internal/test/lab"
)

// StoreFile returns the path of the agent's store.
func StoreFile(l *lab.Lab) string { return filepath.Join(l.Agent.StateDir, "settings.json") }

// NoStore is what ReadStore returns if there is no file.
const NoStore = "absent"

// ReadStore returns the store as the agent sees it.
func ReadStore(l *lab.Lab) (text string) {
	l.Do(func() error {
		contents, err := os.ReadFile(StoreFile(l))
		if text = string(contents); errors.Is(err, os.ErrNotExist) {
			text, err = NoStore, nil
		}
		return err
	})
	return text
}

// WriteStore replaces the store, as an editor would.
func WriteStore(l *lab.Lab, text string) {
	l.Do(func() error {
		return errors.Join(os.MkdirAll(l.Agent.StateDir, 0o700), os.WriteFile(StoreFile(l), []byte(text), 0o600))
	})
}

// State runs `bridgemibd state` on the lab's store.
func State(l *lab.Lab, args ...string) lab.Result {
	return l.Agent.Exec(append([]string{"state", "--state-dir", l.Agent.StateDir}, args...)...)
}

// Disk is a small file system that holds the state directory, in the lab's own mount namespace.
type Disk struct{ lab *lab.Lab }

// MountDisk must be called before the agent starts.
func MountDisk(l *lab.Lab) Disk {
	l.Do(func() error {
		return errors.Join(os.Mkdir(l.Agent.StateDir, 0o700), unix.Mount("disk", l.Agent.StateDir, "tmpfs", 0, "size=256k"))
	})
	return Disk{l}
}

func (d Disk) filler() string { return filepath.Join(d.lab.Agent.StateDir, "filler") }

// Fill leaves no free block.
func (d Disk) Fill() {
	d.lab.Do(func() error {
		if err := os.WriteFile(d.filler(), make([]byte, 1<<20), 0o600); !errors.Is(err, unix.ENOSPC) {
			return errors.Join(errors.New("the disk did not fill up"), err)
		}
		return nil
	})
}

// Empty undoes Fill.
func (d Disk) Empty() { d.lab.Do(func() error { return os.Remove(d.filler()) }) }

// Protect makes the disk read-only.
func (d Disk) Protect() { d.remount(unix.MS_RDONLY) }

// Unprotect undoes Protect.
func (d Disk) Unprotect() { d.remount(0) }

func (d Disk) remount(flags uintptr) {
	d.lab.Do(func() error { return unix.Mount("", d.lab.Agent.StateDir, "", unix.MS_REMOUNT|flags, "") })
}

// StallStore makes whoever opens the store wait until resume is called, as a slow disk would. It takes a lease on the file.
func StallStore(l *lab.Lab) (resume func()) {
	var file *os.File
	l.Do(func() (err error) {
		if file, err = os.Open(StoreFile(l)); err != nil {
			return err
		}
		if _, err = unix.FcntlInt(file.Fd(), unix.F_SETLEASE, unix.F_WRLCK); err != nil {
			return fmt.Errorf("leasing the store: %w", err)
		}
		return nil
	})
	return func() {
		l.Do(func() error {
			_, err := unix.FcntlInt(file.Fd(), unix.F_SETLEASE, unix.F_UNLCK)
			return errors.Join(err, file.Close())
		})
	}
}
