package persist

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"

	"golang.org/x/sys/unix"
)

// hold opens a state directory, and locks it until the file is closed.
func hold(dir string) (*os.File, error) {
	if err := createDir(filepath.Clean(dir)); err != nil {
		return nil, fmt.Errorf("cannot create the state directory: %w", err)
	}
	handle, err := os.Open(dir)
	if err != nil {
		return nil, fmt.Errorf("cannot open the state directory: %w", err)
	}
	if err := unix.Flock(int(handle.Fd()), unix.LOCK_EX|unix.LOCK_NB); err != nil {
		if errors.Is(err, unix.EWOULDBLOCK) {
			err = ErrHeld
		}
		return nil, errors.Join(fmt.Errorf("%s: %w", dir, err), handle.Close())
	}
	removeLeftovers(dir)
	return handle, nil
}

// keepHolding moves the lock if the directory was deleted, replaced or mounted over.
// Otherwise saves would go to a directory that is neither locked nor synced.
func (s *Store) keepHolding() error {
	held, err := s.dir.Stat()
	if err != nil {
		return err
	}
	if named, err := os.Stat(s.dir.Name()); err == nil && os.SameFile(held, named) {
		return nil
	}
	handle, err := hold(s.dir.Name())
	if err != nil {
		return err
	}
	handle, s.dir = s.dir, handle
	return handle.Close()
}

// createDir syncs each parent, or a power cut could take the new directory and the first settings with it.
func createDir(dir string) error {
	if _, err := os.Stat(dir); !errors.Is(err, fs.ErrNotExist) || dir == filepath.Dir(dir) {
		return err
	}
	if err := createDir(filepath.Dir(dir)); err != nil {
		return err
	}
	if err := os.MkdirAll(dir, 0o700); err != nil {
		return err
	}
	return syncDir(filepath.Dir(dir))
}

func syncDir(dir string) error {
	handle, err := os.Open(dir)
	if err != nil {
		return err
	}
	return errors.Join(handle.Sync(), handle.Close())
}

// removeLeftovers deletes the temporary files of saves that were killed.
func removeLeftovers(dir string) {
	entries, _ := os.ReadDir(dir) // they only waste space
	for _, entry := range entries {
		if random, ours := strings.CutPrefix(entry.Name(), "."+fileName); ours && random != "" && strings.Trim(random, "0123456789") == "" {
			_ = os.Remove(filepath.Join(dir, entry.Name()))
		}
	}
}
