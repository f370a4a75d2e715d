// Package persist keeps the retained settings of all bridges in one JSON file.
package persist

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/google/renameio/v2"

	"bridgemibd/bridge"
)

const fileName = "settings.json"

// maxSize keeps a file that is no store from exhausting memory. 100,000 static entries take half of it.
const maxSize = 32e6

// Bridges holds settings by bridge name.
type Bridges map[string]*bridge.Settings

// ErrHeld means that another process holds the store.
var ErrHeld = errors.New("another process holds the store")

// Path returns the store's file in a state directory.
func Path(dir string) string { return filepath.Join(dir, fileName) }

// Read returns what is stored, without holding the store. No file means no settings.
func Read(dir string) (Bridges, error) {
	contents, err := readFile(dir)
	if err != nil {
		return nil, err
	}
	return decodeFile(dir, contents)
}

// readFile returns nil, as opposed to empty contents, if there is no file.
func readFile(dir string) ([]byte, error) {
	file, err := os.Open(Path(dir))
	var contents []byte
	if err == nil {
		defer file.Close()
		if info, err := file.Stat(); err == nil && info.Size() > maxSize {
			return nil, fmt.Errorf("%s has %d MB, and a store can have at most %d; restore it from a backup, or move it away", Path(dir), info.Size()/1e6, int(maxSize/1e6))
		}
		contents, err = io.ReadAll(io.LimitReader(file, maxSize)) // a device has no size
	}
	if errors.Is(err, fs.ErrNotExist) {
		// A link to a volume that is not mounted is not the same as no settings.
		if target, err := os.Readlink(Path(dir)); err == nil {
			return nil, fmt.Errorf("%s is a link to %q, which does not exist; restore that, or remove the link", Path(dir), target)
		}
		return nil, nil
	}
	if err != nil {
		return nil, fmt.Errorf("cannot read the store: %w", err)
	}
	return append([]byte{}, contents...), nil
}

// Store is a state directory that this process alone may write. It is for one goroutine at a time.
type Store struct {
	// dir carries the lock, so that a read-only disk can be held too.
	dir *os.File
	// contents is the file as last loaded or saved, and bridges what it says.
	contents []byte
	bridges  Bridges
}

// Open creates the directory if need be, and holds it until Close or the end of the process.
func Open(dir string) (*Store, error) {
	handle, err := hold(dir)
	if err != nil {
		return nil, err
	}
	return &Store{dir: handle}, nil
}

// Close lets another process hold the store.
func (s *Store) Close() error { return s.dir.Close() }

// Load returns what is stored now, and whether someone has changed it since the last Load or Save.
func (s *Store) Load() (bridges Bridges, changed bool, err error) {
	var contents []byte
	if err = s.keepHolding(); err == nil {
		contents, err = readFile(s.dir.Name())
	}
	if err == nil && s.bridges != nil && sameFile(contents, s.contents) {
		return s.bridges, false, nil
	}
	if s.bridges = nil; err == nil {
		s.contents = contents
		s.bridges, err = decodeFile(s.dir.Name(), contents)
	}
	return s.bridges, true, err
}

func sameFile(a, b []byte) bool { return (a == nil) == (b == nil) && bytes.Equal(a, b) }

// Save replaces the file atomically and durably, and returns the way back. It
// refuses to replace a file that did not load, or that has changed since.
func (s *Store) Save(bridges Bridges) (undo func() error, err error) {
	oldContents, oldBridges := s.contents, s.bridges
	if _, changed, err := s.Load(); err != nil {
		return nil, err
	} else if changed {
		s.bridges = nil // the caller's next Load must still report the change
		return nil, fmt.Errorf("%s was changed by someone else; try again", Path(s.dir.Name()))
	}
	contents, err := Encode(bridges)
	if err != nil {
		return nil, err
	}
	if len(contents) > maxSize {
		return nil, fmt.Errorf("the store would have more than %d MB; forget some settings", int(maxSize/1e6))
	}
	undo = func() error { return s.replace(oldContents, oldBridges) }
	if err := s.replace(contents, bridges); err != nil {
		return nil, errors.Join(err, undo())
	}
	return undo, nil
}

// replace removes the file if contents is nil.
func (s *Store) replace(contents []byte, bridges Bridges) (err error) {
	path := Path(s.dir.Name())
	if target, err := filepath.EvalSymlinks(path); err == nil {
		path = target // a link to another volume stays one
	}
	switch {
	case sameFile(contents, s.contents):
		s.bridges = bridges
		return nil
	case contents == nil:
		err = os.Remove(path)
	default:
		err = renameio.WriteFile(path, contents, 0o600, renameio.WithTempDir(filepath.Dir(path)))
	}
	if err == nil {
		s.contents, s.bridges = contents, bridges
		err = syncDir(filepath.Dir(path))
	}
	if err != nil {
		return fmt.Errorf("cannot write %s: %w", path, err)
	}
	return nil
}
